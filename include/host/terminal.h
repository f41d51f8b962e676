/* Raw mode for the terminal on standard input. A process has one terminal, so this has no handle.
 */
#ifndef HOST_TERMINAL_H
#define HOST_TERMINAL_H

#include <stdbool.h>

typedef enum TerminalStyle {
    TERMINAL_RAW,
    TERMINAL_RAW_WITH_SIGNALS, /* Ctrl-C and Ctrl-Z act on the emulator */
    TERMINAL_UNCHANGED,
} TerminalStyle;

/* Enter raw mode, if standard input is a terminal. False means that we are a background job, which
 * must neither change the terminal nor read from it. */
bool terminal_claim(TerminalStyle style);

/* Undo terminal_claim(). Safe in a signal handler. */
void terminal_restore(void);

/* After a stop, during which the shell may have set its own modes: make the next claim set ours. */
void terminal_mark_stale(void);

/* If `fd` is a terminal, open it anew as a non-blocking descriptor that nobody shares; else -1. */
int terminal_reopen(int fd, int access_mode);

/* Call this before opening any file, or the file could take the place of a closed stream. */
void terminal_reserve_standard_streams(void);

#endif
