MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 256K
  RAM   : ORIGIN = 0x20000000, LENGTH = 16K
}

SECTIONS
{
  .text : { LONG(ORIGIN(RAM) + LENGTH(RAM)) KEEP(*(.reset)) *(.text* .rodata*) } > FLASH
  .data : { *(.data* .bss* COMMON) } > RAM
  /DISCARD/ : { *(.ARM.exidx*) }
}
