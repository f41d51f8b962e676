/* Batched output to a descriptor, without ever blocking. Every call needs the device lock. */
#ifndef HOST_OUTPUT_BUFFER_H
#define HOST_OUTPUT_BUFFER_H

#include <stddef.h>

#include "qemu-timer.h"

typedef struct OutputBuffer OutputBuffer;

typedef struct OutputEvents {
    void (*writable)(void *opaque);           /* a short write may now be retried */
    void (*failed)(void *opaque, int reason); /* an errno; all further output is discarded */
    void (*drained)(void *opaque);            /* optional; it must not free the buffer */
} OutputEvents;

/* The descriptor may be a blocking one; its flags are left alone and it is not closed. */
OutputBuffer *output_buffer_new(int fd, Clocks *clocks, const OutputEvents *events, void *opaque);
void output_buffer_free(OutputBuffer *buffer);

/* Returns how many bytes were taken. */
size_t output_buffer_write(OutputBuffer *buffer, const void *data, size_t length);

/* Take either all of the data, which must be short, or none of it. */
bool output_buffer_write_whole(OutputBuffer *buffer, const void *data, size_t length);

/* Write the buffered output now, without waiting for more. */
void output_buffer_flush(OutputBuffer *buffer);
bool output_buffer_is_drained(const OutputBuffer *buffer);

#endif
