/* Raw mode for the terminal on standard input. A process has only one, so the state is global. */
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

/* Call this after the process has been stopped and continued. The shell may have changed the
 * terminal's modes meanwhile, so the next terminal_claim() sets them again. */
void terminal_mark_stale(void);

/* If `fd` is a terminal, open it again as a private, non-blocking descriptor. Otherwise return
 * -1. */
int terminal_reopen(int fd, int access_mode);

/* If stdin, stdout or stderr is closed, reserve its descriptor. Call this before opening any file,
 * or that file could get the descriptor and receive the stream's output. */
void terminal_reserve_standard_streams(void);

#endif
