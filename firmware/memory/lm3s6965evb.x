MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = DEFINED(_needs_no_data) ? 256K : 96K
  /* Written from outside: a job for the runner. */
  DATA  : ORIGIN = 0x00018000, LENGTH = 160K
  RAM   : ORIGIN = 0x20000000, LENGTH = 64K
}

_data_region_start = ORIGIN(DATA);
_data_region_end = ORIGIN(DATA) + LENGTH(DATA);
