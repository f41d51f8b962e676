/* Text in and out through UART1. There is no C library, so this is all that the lessons have. */
#ifndef CONSOLE_H
#define CONSOLE_H

#include <stdint.h>

void console_init(void);

/* Both wait until the UART is ready. */
void put_char(char character);
char get_char(void);

void put_text(const char *text);
void put_decimal(uint32_t value);
void put_hex(uint32_t value);

#endif
