/* The standard streams of a program that uses semihosting. */
#include "streams.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "host/chardev/chardev-backend.h"

#define INPUT_SIZE 4096
#define RETRY_NS   (NS_PER_SECOND / 100)

struct Streams {
    Machine *machine;
    Chardev *chardev;
    Chardev *console;
    Timer retry_timer;

    GByteArray *output; /* the bytes of the latest write */
    size_t output_sent; /* how many of them the host has taken */
    int output_fd;

    GByteArray *input;
    uint32_t input_channel; /* of the input gate; not used with a chardev */
    bool input_ended;
};

static bool is_ready(int fd, int16_t events, int timeout_ms)
{
    return poll(&(struct pollfd){.fd = fd, .events = events}, 1, timeout_ms) > 0;
}

/* Returns how many bytes have been dealt with. At most PIPE_BUF are written, as a pipe that poll()
 * calls writable takes that many without blocking. After an error, such as a closed pipe, the bytes
 * are dropped. */
static size_t write_some(const Streams *streams, const uint8_t *data, size_t length, int timeout_ms)
{
    if (streams->chardev) {
        return chardev_write(streams->chardev, data, length);
    }
    if (!is_ready(streams->output_fd, POLLOUT, timeout_ms)) {
        return 0;
    }
    ssize_t count = write(streams->output_fd, data, MIN(length, PIPE_BUF));

    return count >= 0 ? (size_t)count : errno == EAGAIN || errno == EINTR ? 0 : length;
}

/* Sends the pending output. If some is left, arms the timer for another try and returns false. */
static bool drain(Streams *streams, int timeout_ms)
{
    while (streams->output_sent < streams->output->len) {
        size_t count = write_some(streams, streams->output->data + streams->output_sent,
                                  streams->output->len - streams->output_sent, timeout_ms);

        if (count == 0) {
            timer_arm_after(&streams->retry_timer, RETRY_NS);
            return false;
        }
        streams->output_sent += count;
    }
    return true;
}

bool streams_are_drained(Streams *streams)
{
    return drain(streams, 0);
}

static void retry(void *opaque)
{
    Streams *streams = opaque;

    drain(streams, 0);
    vcpu_retry_host_call(streams->machine->vcpu);
}

bool streams_write(Streams *streams, int fd, const uint8_t *data, size_t length)
{
    if (!drain(streams, 0)) {
        return false;
    }
    if (streams->console) {
        chardev_flush(streams->console);
    }
    g_byte_array_append(g_byte_array_set_size(streams->output, 0), data, (guint)length);
    streams->output_sent = 0;
    streams->output_fd = fd;
    drain(streams, 0);
    return true;
}

static size_t room_for_input(void *opaque)
{
    return INPUT_SIZE - MIN(((const Streams *)opaque)->input->len, INPUT_SIZE);
}

static void receive(void *opaque, const uint8_t *data, size_t length)
{
    Streams *streams = opaque;

    g_byte_array_append(streams->input, data, (guint)length);
    timer_arm(&streams->retry_timer, 0);
}

static void ignore_break(void *opaque G_GNUC_UNUSED)
{
}

/* Standard input goes through the input gate, and arrives here. An empty event means the end of the
 * input. */
static void receive_standard_input(void *opaque, const InputEvent *event)
{
    Streams *streams = opaque;

    g_byte_array_append(streams->input, event->data,
                        (guint)MIN(event->length, room_for_input(streams)));
    streams->input_ended = event->length == 0;
}

static void read_standard_input(Streams *streams)
{
    uint8_t data[INPUT_SIZE];
    ssize_t count = 0;

    if (chardevs_stdio_is_taken(streams->machine->chardevs)) {
        fprintf(stderr, "emu-arm: warning: the program reads standard input through semihosting, "
                        "but the console has it; add -serial null -monitor none\n");
    } else if (is_ready(STDIN_FILENO, POLLIN, 0)) {
        count = read(STDIN_FILENO, data, sizeof data);
    } else {
        timer_arm_after(&streams->retry_timer, RETRY_NS);
        return;
    }
    input_gate_pass(streams->machine->gate, &(InputEvent){.kind = INPUT_SERIAL_BYTES,
                                                          .channel = streams->input_channel,
                                                          .data = data,
                                                          .length = (size_t)MAX(count, 0)});
}

bool streams_read(Streams *streams, uint8_t *data, size_t *length)
{
    if (streams->input->len == 0 && !streams->chardev && !streams->input_ended) {
        read_standard_input(streams);
    }
    if (streams->input->len == 0) {
        *length = 0;
        return streams->input_ended;
    }
    *length = MIN(*length, streams->input->len);
    memcpy(data, streams->input->data, *length);
    g_byte_array_remove_range(streams->input, 0, (guint)*length);
    if (streams->chardev) {
        chardev_accept_input(streams->chardev);
    }
    return true;
}

Streams *streams_new(Machine *machine, Chardev *chardev, Chardev *console)
{
    static const CharFrontend frontend = {
        .can_receive = room_for_input,
        .receive = receive,
        .receive_break = ignore_break,
        .writable = retry,
    };
    Streams *streams = g_new0(Streams, 1);

    streams->machine = machine;
    streams->chardev = chardev;
    streams->console = console;
    streams->output = g_byte_array_new();
    streams->input = g_byte_array_new();
    timer_init(&streams->retry_timer, machine->clocks, CLOCK_KIND_MONOTONIC, retry, streams);
    if (chardev) {
        chardev_attach(chardev, &frontend, streams);
    } else {
        streams->input_channel =
            input_gate_add_channel(machine->gate, receive_standard_input, streams);
    }
    return streams;
}

void streams_free(Streams *streams)
{
    drain(streams, cause_is_from_guest(streams->machine->cause) ? -1 : 0);
    timer_cancel(&streams->retry_timer);
    g_byte_array_unref(streams->output);
    g_byte_array_unref(streams->input);
    g_free(streams);
}
