/* The UART lesson: read a line, and write it backwards. The driver is in console.c. */
#include "console.h"

#define LONGEST_LINE 80

/* A terminal shows only what the board sends, so each typed character is sent back. */
static uint32_t read_line(char line[LONGEST_LINE])
{
    uint32_t length = 0;

    while (length < LONGEST_LINE) {
        char character = get_char();

        if (character == '\n') {
            break;
        }
        put_char(character);
        line[length++] = character;
    }
    put_char('\n');
    return length;
}

int main(void)
{
    char line[LONGEST_LINE];

    console_init();
    put_text("Hello from the i.MX27. Type a line.\n> ");

    uint32_t length = read_line(line);

    put_text("Backwards: ");
    while (length > 0) {
        put_char(line[--length]);
    }
    put_char('\n');
    return 0;
}
