MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 64K
  /* Written from outside: a job for the runner, or in its last 32K the two model slots. */
  DATA  : ORIGIN = 0x00010000, LENGTH = 192K
  RAM   : ORIGIN = 0x20000000, LENGTH = 16K
}

_data_region_start = ORIGIN(DATA);
_data_region_end = ORIGIN(DATA) + LENGTH(DATA);
