#include <stdio.h>

#include "board.h"

void put_char(char character)
{
    putchar(character);
}

int main(void)
{
    program();
    return 0;
}
