/* The character back end on standard input and output, with QEMU's Ctrl-A keys. */
#ifndef HOST_CONSOLE_H
#define HOST_CONSOLE_H

#include "host/chardev.h"
#include "host/input-gate.h"
#include "host/main-loop.h"
#include "qemu-timer.h"

typedef struct Console Console;

/* Call this before opening any file, or the file could take the place of a closed stream. */
void console_reserve_standard_streams(void);

/* The terminal is left alone until console_start(). */
Console *console_new(MainLoop *loop, Clocks *clocks, InputGate *gate);
void console_free(Console *console);
Chardev *console_chardev(const Console *console);

/* Take over the terminal and read input. Call it again whenever the process has been stopped. */
void console_start(Console *console);

/* Run the main loop until all output has left, or the user will wait no longer. */
void console_drain(Console *console);

#endif
