/* A semihosted program's standard streams: the emulator's own, or a character back end. Nothing
 * here blocks; when a call says "not yet", the CPU is asked to retry later. */
#ifndef DEBUG_SEMIHOSTING_STREAMS_H
#define DEBUG_SEMIHOSTING_STREAMS_H

#include "machine/machine.h"

typedef struct Streams Streams;

/* Both may be NULL. `console` is the first serial port's, whose output is to stay in order. */
Streams *streams_new(Machine *machine, Chardev *chardev, Chardev *console);

/* After the guest's own exit, this waits for what it has written to leave. */
void streams_free(Streams *streams);

/* To STDOUT_FILENO or STDERR_FILENO. It takes all, or for now nothing. */
bool streams_write(Streams *streams, int fd, const uint8_t *data, size_t length);

/* Has all that was written left? */
bool streams_are_drained(Streams *streams);

/* False if there is nothing yet. A length of 0 on return is the end of the input. */
bool streams_read(Streams *streams, uint8_t *data, size_t *length);

#endif
