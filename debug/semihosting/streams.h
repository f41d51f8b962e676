/* The standard input, output and error of a program that uses semihosting. They are either the
 * emulator's own, or one character back end. Reads and writes never block. If one cannot be done
 * yet it returns false, and the vCPU thread is woken later to try the call again. */
#ifndef DEBUG_SEMIHOSTING_STREAMS_H
#define DEBUG_SEMIHOSTING_STREAMS_H

#include "machine/machine.h"

typedef struct Streams Streams;

/* Without `chardev`, the emulator's own streams are used. `console` is the back end of the first
 * serial port, or NULL. It is flushed before each write, so that text which the guest prints in
 * both ways appears in order. */
Streams *streams_new(Machine *machine, Chardev *chardev, Chardev *console);

/* If the guest itself has ended the run, this first waits until its output has been written. */
void streams_free(Streams *streams);

/* `fd` is STDOUT_FILENO or STDERR_FILENO. Either accepts all the bytes, or accepts none and returns
 * false because an earlier write is still pending. */
bool streams_write(Streams *streams, int fd, const uint8_t *data, size_t length);

/* Tries to send any pending output, and returns whether none is left. */
bool streams_are_drained(Streams *streams);

/* Reads up to `*length` bytes, and sets `*length` to their number; 0 means the end of the input.
 * Returns false if no input has arrived yet. */
bool streams_read(Streams *streams, uint8_t *data, size_t *length);

#endif
