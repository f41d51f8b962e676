/* The cable between a serial port and a back end: it holds input until the port has room. */
#include "host/chardev-backend.h"

#include <glib.h>
#include <string.h>

/* Reading far ahead of the guest lets a back end see Ctrl-A x behind a long paste. The limit
 * keeps an endless source, such as `yes`, from filling the host's memory. */
#define INPUT_QUEUE_LIMIT (4u << 20)

typedef struct Chunk {
    InputKind kind;
    size_t length;
    size_t delivered;
    uint8_t data[];
} Chunk;

struct Chardev {
    const CharBackend *backend;
    void *backend_opaque;
    const CharFrontend *frontend; /* NULL until a device is attached */
    void *frontend_opaque;
    InputGate *gate;
    uint32_t channel;
    GQueue input;      /* of Chunk */
    size_t input_size; /* the memory that the chunks take */
    bool delivering;
};

/* The far side of the gate. */
static void receive_event(void *opaque, const InputEvent *event)
{
    const Chardev *chardev = opaque;

    if (event->kind == INPUT_SERIAL_BREAK) {
        chardev->frontend->receive_break(chardev->frontend_opaque);
    } else {
        chardev->frontend->receive(chardev->frontend_opaque, event->data, event->length);
    }
}

Chardev *chardev_new(InputGate *gate, const CharBackend *backend, void *opaque)
{
    Chardev *chardev = g_new0(Chardev, 1);

    chardev->backend = backend;
    chardev->backend_opaque = opaque;
    chardev->gate = gate;
    chardev->channel = input_gate_add_channel(gate, receive_event, chardev);
    return chardev;
}

void chardev_free(Chardev *chardev)
{
    g_queue_clear_full(&chardev->input, g_free);
    g_free(chardev);
}

void chardev_attach(Chardev *chardev, const CharFrontend *frontend, void *opaque)
{
    chardev->frontend = frontend;
    chardev->frontend_opaque = opaque;
}

size_t chardev_write(Chardev *chardev, const uint8_t *data, size_t length)
{
    return chardev->backend->write(chardev->backend_opaque, data, length);
}

void chardev_notify_writable(Chardev *chardev)
{
    if (chardev->frontend) {
        chardev->frontend->writable(chardev->frontend_opaque);
    }
}

bool chardev_wants_input(const Chardev *chardev)
{
    return chardev->input_size < INPUT_QUEUE_LIMIT;
}

/* Pass on as much of the oldest chunk as the device can take; false if that is nothing. */
static bool deliver_some(Chardev *chardev)
{
    Chunk *chunk = g_queue_peek_head(&chardev->input);
    size_t room = chunk ? chardev->frontend->can_receive(chardev->frontend_opaque) : 0;

    if (room == 0) {
        return false;
    }
    InputEvent event = {.kind = chunk->kind,
                        .channel = chardev->channel,
                        .data = chunk->data + chunk->delivered,
                        .length = MIN(room, chunk->length - chunk->delivered)};

    input_gate_pass(chardev->gate, &event);
    chunk->delivered += event.length;
    if (chunk->delivered == chunk->length) {
        chardev->input_size -= sizeof *chunk + chunk->length;
        g_free(g_queue_pop_head(&chardev->input));
    }
    return true;
}

void chardev_accept_input(Chardev *chardev)
{
    bool was_full = !chardev_wants_input(chardev);

    if (!chardev->frontend || chardev->delivering) {
        return; /* a device may call this from its receive() */
    }
    chardev->delivering = true;
    while (deliver_some(chardev)) {
    }
    chardev->delivering = false;
    if (was_full && chardev_wants_input(chardev)) {
        chardev->backend->resume_input(chardev->backend_opaque);
    }
}

static void queue_chunk(Chardev *chardev, InputKind kind, const void *data, size_t length)
{
    Chunk *chunk = g_malloc(sizeof *chunk + length);

    *chunk = (Chunk){.kind = kind, .length = length};
    memcpy(chunk->data, data, length);
    g_queue_push_tail(&chardev->input, chunk);
    chardev->input_size += sizeof *chunk + length;
    chardev_accept_input(chardev);
}

void chardev_queue_input(Chardev *chardev, const uint8_t *data, size_t length)
{
    if (length > 0) {
        queue_chunk(chardev, INPUT_SERIAL_BYTES, data, length);
    }
}

void chardev_queue_break(Chardev *chardev)
{
    queue_chunk(chardev, INPUT_SERIAL_BREAK, "", 0);
}
