/* The Chardev, between a back end and a serial port or a tool. It queues input until the front end
 * has room, and output until the back end has. */
#include "host/chardev/chardev-backend.h"

#include <string.h>

#include "util/units.h"

/* Reading far ahead of the guest lets a back end see Ctrl-A x behind a long paste. The limit
 * keeps an endless source, such as `yes`, from filling the host's memory. */
#define INPUT_QUEUE_LIMIT (4 * MIB)

/* A tool gets its input in pieces of this size. Each holds only a few commands, so few replies pile
 * up if the peer is not reading them. */
#define TOOL_INPUT_LIMIT 64

typedef struct Chunk {
    InputKind kind;
    size_t length;
    size_t delivered;
    uint8_t data[];
} Chunk;

struct Chardev {
    const CharBackend *backend;
    void *backend_opaque;
    const CharFrontend *frontend; /* at most one of these two */
    const CharTool *tool;
    void *frontend_opaque;
    InputGate *gate;
    uint32_t channel;
    const char *channel_name;

    GQueue input;      /* of Chunk */
    size_t input_size; /* the memory that the chunks take */
    bool delivering;
    bool end_is_queued;
    guint tool_delivery; /* an idle source, or 0 */

    GByteArray *backlog;
    size_t backlog_sent;
    void (*congestion_changed)(void *opaque);
    void *congestion_opaque;
};

Chardev *chardev_new(InputGate *gate, const CharBackend *backend, void *opaque)
{
    Chardev *chardev = g_new0(Chardev, 1);

    chardev->backend = backend;
    chardev->backend_opaque = opaque;
    chardev->gate = gate;
    chardev->backlog = g_byte_array_new();
    return chardev;
}

static void call_backend(const Chardev *chardev, void (*function)(void *opaque))
{
    if (function) {
        function(chardev->backend_opaque);
    }
}

void chardev_free(Chardev *chardev)
{
    call_backend(chardev, chardev->backend->free);
    g_clear_handle_id(&chardev->tool_delivery, g_source_remove);
    g_queue_clear_full(&chardev->input, g_free);
    g_byte_array_unref(chardev->backlog);
    g_free(chardev);
}

/* The input gate delivers this Chardev's events here. */
static void receive_event(void *opaque, const InputEvent *event)
{
    const Chardev *chardev = opaque;

    if (event->kind == INPUT_SERIAL_BREAK) {
        chardev->frontend->receive_break(chardev->frontend_opaque);
    } else {
        chardev->frontend->receive(chardev->frontend_opaque, event->data, event->length);
    }
}

void chardev_attach(Chardev *chardev, const CharFrontend *frontend, void *opaque)
{
    chardev->frontend = frontend;
    chardev->frontend_opaque = opaque;
    chardev->channel = input_gate_add_channel(chardev->gate, receive_event, chardev);
    input_gate_name_channel(chardev->gate, chardev->channel, chardev->channel_name);
}

void chardev_name_input(Chardev *chardev, const char *name)
{
    chardev->channel_name = g_intern_string(name);
}

void chardev_attach_tool(Chardev *chardev, const CharTool *tool, void *opaque)
{
    chardev->tool = tool;
    chardev->frontend_opaque = opaque;
}

const CharTool *chardev_tool(const Chardev *chardev)
{
    return chardev->tool;
}

void chardev_start(Chardev *chardev)
{
    call_backend(chardev, chardev->backend->start);
}

bool chardev_awaits_peer(const Chardev *chardev)
{
    return chardev->backend->awaits_peer && chardev->backend->awaits_peer(chardev->backend_opaque);
}

/* ---- Output ---- */

size_t chardev_backlog(const Chardev *chardev)
{
    return chardev->backlog->len - chardev->backlog_sent;
}

bool chardev_is_drained(const Chardev *chardev)
{
    return chardev_backlog(chardev) == 0 &&
           (!chardev->backend->is_drained || chardev->backend->is_drained(chardev->backend_opaque));
}

void chardev_hide_congestion(Chardev *chardev, void (*changed)(void *opaque), void *opaque)
{
    chardev->congestion_changed = changed;
    chardev->congestion_opaque = opaque;
}

static size_t write_behind_backlog(Chardev *chardev, const uint8_t *data, size_t length)
{
    return chardev_backlog(chardev) > 0
               ? 0
               : chardev->backend->write(chardev->backend_opaque, data, length);
}

size_t chardev_write(Chardev *chardev, const uint8_t *data, size_t length)
{
    if (chardev->frontend && input_gate_mutes_output(chardev->gate)) {
        return length;
    }
    size_t taken = write_behind_backlog(chardev, data, length);

    if (taken == length || !chardev->frontend || !chardev->congestion_changed) {
        return taken;
    }
    g_byte_array_append(chardev->backlog, data + taken, (guint)(length - taken));
    chardev->congestion_changed(chardev->congestion_opaque);
    return length;
}

void chardev_flush(Chardev *chardev)
{
    call_backend(chardev, chardev->backend->flush);
}

void chardev_send(Chardev *chardev, const void *data, size_t length)
{
    if (length > 0) {
        size_t taken = write_behind_backlog(chardev, data, length);

        g_byte_array_append(chardev->backlog, (const uint8_t *)data + taken,
                            (guint)(length - taken));
        chardev_flush(chardev);
    }
}

static void drop_backlog(Chardev *chardev)
{
    g_byte_array_set_size(chardev->backlog, 0);
    chardev->backlog_sent = 0;
    if (chardev->congestion_changed) {
        chardev->congestion_changed(chardev->congestion_opaque);
    }
}

void chardev_notify_writable(Chardev *chardev)
{
    if (chardev_backlog(chardev) > 0) {
        chardev->backlog_sent += chardev->backend->write(
            chardev->backend_opaque, chardev->backlog->data + chardev->backlog_sent,
            chardev_backlog(chardev));
        if (chardev_backlog(chardev) > 0) {
            return;
        }
        drop_backlog(chardev);
    }
    if (chardev->tool) {
        chardev_accept_input(chardev);
        if (chardev->tool->writable) {
            chardev->tool->writable(chardev->frontend_opaque);
        }
    } else if (chardev->frontend && !chardev->congestion_changed) {
        chardev->frontend->writable(chardev->frontend_opaque);
    }
}

/* ---- Input ---- */

/* For a tool, the back end reads more only when the queue is empty. So all of a peer's commands
 * have run before the back end notices that it has disconnected. */
bool chardev_wants_input(const Chardev *chardev)
{
    return chardev->input_size < (chardev->tool ? 1 : INPUT_QUEUE_LIMIT);
}

static size_t room_for_input(const Chardev *chardev)
{
    if (!chardev->tool) {
        return chardev->frontend ? chardev->frontend->can_receive(chardev->frontend_opaque) : 0;
    }
    if (chardev->tool->has_room) {
        return chardev->tool->has_room(chardev->frontend_opaque) ? SIZE_MAX : 0;
    }
    return chardev_backlog(chardev) == 0 ? TOOL_INPUT_LIMIT : 0;
}

static void hand_over(const Chardev *chardev, const InputEvent *event)
{
    if (!chardev->tool) {
        input_gate_pass(chardev->gate, event);
    } else if (event->kind == INPUT_SERIAL_BYTES) {
        chardev->tool->receive(chardev->frontend_opaque, event->data, event->length);
    } else if (chardev->tool->receive_break) {
        chardev->tool->receive_break(chardev->frontend_opaque);
    }
}

static void retry_input(void *chardev)
{
    chardev_accept_input(chardev);
}

/* Pass on as much of the oldest chunk as can be taken; false if that is nothing. */
static bool deliver_some(Chardev *chardev)
{
    Chunk *chunk = g_queue_peek_head(&chardev->input);
    size_t room = chunk ? room_for_input(chardev) : 0;

    if (room == 0 ||
        (!chardev->tool && !input_gate_admits(chardev->gate, chardev->channel, retry_input))) {
        return false;
    }
    InputEvent event = {.kind = chunk->kind,
                        .channel = chardev->channel,
                        .data = chunk->data + chunk->delivered,
                        .length = MIN(room, chunk->length - chunk->delivered)};

    hand_over(chardev, &event);
    chunk->delivered += event.length;
    if (chunk->delivered == chunk->length) {
        chardev->input_size -= sizeof *chunk + chunk->length;
        g_free(g_queue_pop_head(&chardev->input));
    }
    return true;
}

static void deliver(Chardev *chardev)
{
    bool was_full = !chardev_wants_input(chardev);

    if (chardev->delivering) {
        return; /* a device may ask for more from its receive() */
    }
    chardev->delivering = true;
    while (deliver_some(chardev)) {
    }
    if (chardev->end_is_queued && g_queue_is_empty(&chardev->input)) {
        chardev->end_is_queued = false;
        chardev->tool->input_ended(chardev->frontend_opaque);
    }
    chardev->delivering = false;
    if (was_full && chardev_wants_input(chardev)) {
        call_backend(chardev, chardev->backend->resume_input);
    }
}

static gboolean deliver_to_tool(void *opaque)
{
    Chardev *chardev = opaque;

    chardev->tool_delivery = 0;
    deliver(chardev);
    return G_SOURCE_REMOVE;
}

/* A tool's input is delivered later, from the main loop, so that a command never runs in the middle
 * of other output. */
void chardev_accept_input(Chardev *chardev)
{
    if (!chardev->tool) {
        deliver(chardev);
    } else if (!chardev->tool_delivery && chardev->input_size > 0) {
        chardev->tool_delivery =
            g_idle_add_full(G_PRIORITY_DEFAULT, deliver_to_tool, chardev, NULL);
    }
}

static void queue_chunk(Chardev *chardev, InputKind kind, const void *data, size_t length)
{
    Chunk *chunk = g_malloc(sizeof *chunk + length);

    *chunk = (Chunk){.kind = kind, .length = length};
    memcpy(chunk->data, data, length);
    g_queue_push_tail(&chardev->input, chunk);
    chardev->input_size += sizeof *chunk + length;
    deliver(chardev);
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

void chardev_queue_end(Chardev *chardev)
{
    if (chardev->tool && chardev->tool->input_ended) {
        chardev->end_is_queued = true;
        deliver(chardev);
    }
}

/* When the peer disconnects, a tool's queued input is dropped, so that the next peer starts afresh.
 * A device's input is kept. */
void chardev_notify_connected(Chardev *chardev, bool connected)
{
    if (chardev->tool && !connected && !chardev->delivering) {
        g_queue_clear_full(&chardev->input, g_free);
        chardev->input_size = 0;
        chardev->end_is_queued = false;
    }
    if (chardev->tool && chardev->tool->connected) {
        chardev->tool->connected(chardev->frontend_opaque, connected);
    }
}
