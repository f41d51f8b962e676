/* Batched output to a descriptor, without ever blocking.
 *
 * Standard output cannot be set to O_NONBLOCK, because that flag is shared with the shell and the
 * rest of the pipeline. Instead each write follows a poll(), and is small enough that it cannot
 * block. */
#include "output-buffer.h"

#include <errno.h>
#include <glib-unix.h>
#include <limits.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "util/units.h"

#define CAPACITY (16 * KIB)

/* A UART sends one byte at a time. This delay, too short to notice, collects many for one
 * write(). */
#define BATCH_DELAY_NS 1000000

struct OutputBuffer {
    int fd;
    const OutputEvents *events;
    void *opaque;
    Timer batch_timer;
    guint room_watch; /* while the reader lags; else 0 */
    bool writer_waits;
    bool broken;
    size_t length;
    uint8_t data[CAPACITY];
};

/* Returns how many bytes were written, which may be none. */
static size_t write_once(OutputBuffer *buffer, const uint8_t *data, size_t length)
{
    struct pollfd request = {.fd = buffer->fd, .events = POLLOUT};

    if (poll(&request, 1, 0) <= 0) {
        return 0;
    }
    ssize_t count = write(buffer->fd, data, MIN(length, PIPE_BUF));
    if (count < 0 && errno != EINTR && (errno != EAGAIN || request.revents & POLLHUP)) {
        buffer->broken = true;
        buffer->events->failed(buffer->opaque, errno);
    }
    return count < 0 ? 0 : (size_t)count;
}

static void write_what_fits(OutputBuffer *buffer)
{
    size_t done = 0;

    for (size_t count = 1; count > 0 && done < buffer->length; done += count) {
        count = write_once(buffer, buffer->data + done, buffer->length - done);
    }
    buffer->length = buffer->broken ? 0 : buffer->length - done;
    memmove(buffer->data, buffer->data + done, buffer->length);
}

static void flush(void *opaque);

static gboolean reader_made_room(int fd G_GNUC_UNUSED, GIOCondition condition G_GNUC_UNUSED,
                                 void *opaque)
{
    OutputBuffer *buffer = opaque;

    buffer->room_watch = 0;
    flush(buffer);
    return G_SOURCE_REMOVE;
}

static void flush(void *opaque)
{
    OutputBuffer *buffer = opaque;

    write_what_fits(buffer);
    if (buffer->length > 0) {
        buffer->room_watch = g_unix_fd_add(buffer->fd, G_IO_OUT, reader_made_room, buffer);
    }
    if (buffer->writer_waits && buffer->length < CAPACITY) {
        buffer->writer_waits = false;
        buffer->events->writable(buffer->opaque);
    }
    if (buffer->events->drained && output_buffer_is_drained(buffer)) {
        buffer->events->drained(buffer->opaque);
    }
}

void output_buffer_flush(OutputBuffer *buffer)
{
    if (!buffer->room_watch) {
        timer_cancel(&buffer->batch_timer);
        flush(buffer);
    }
}

size_t output_buffer_write(OutputBuffer *buffer, const void *data, size_t length)
{
    if (length > CAPACITY - buffer->length && !buffer->room_watch) {
        write_what_fits(buffer);
    }
    if (buffer->broken) {
        return length;
    }
    size_t taken = MIN(length, CAPACITY - buffer->length);

    memcpy(buffer->data + buffer->length, data, taken);
    buffer->length += taken;
    buffer->writer_waits |= taken < length;
    if (!buffer->room_watch && !timer_is_armed(&buffer->batch_timer)) {
        timer_arm_after(&buffer->batch_timer, BATCH_DELAY_NS);
    }
    return taken;
}

bool output_buffer_write_whole(OutputBuffer *buffer, const void *data, size_t length)
{
    if (length > CAPACITY - buffer->length) {
        buffer->writer_waits = true;
        return false;
    }
    return output_buffer_write(buffer, data, length) == length;
}

bool output_buffer_is_drained(const OutputBuffer *buffer)
{
    return buffer->length == 0 && !buffer->writer_waits;
}

OutputBuffer *output_buffer_new(int fd, Clocks *clocks, const OutputEvents *events, void *opaque)
{
    OutputBuffer *buffer = g_new0(OutputBuffer, 1);

    buffer->fd = fd;
    buffer->events = events;
    buffer->opaque = opaque;
    timer_init(&buffer->batch_timer, clocks, CLOCK_KIND_MONOTONIC, flush, buffer);
    return buffer;
}

void output_buffer_free(OutputBuffer *buffer)
{
    timer_cancel(&buffer->batch_timer);
    g_clear_handle_id(&buffer->room_watch, g_source_remove);
    g_free(buffer);
}
