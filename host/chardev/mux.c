/* The multiplexer: several ports share one back end, with QEMU's Ctrl-A keys. All ports may write,
 * and one at a time receives the input. */
#include <string.h>

#include "backends.h"

#define ESCAPE_KEY 0x01 /* Ctrl-A */

struct Mux {
    CharContext context;
    Chardev *shared;
    GPtrArray *ports;
    uint32_t focus;
    bool escape_pending;
    bool has_quit;
};

typedef struct EscapeCommand {
    uint8_t key;
    const char *label; /* NULL for an alias, which the help leaves out */
    const char *description;
    void (*run)(Mux *mux);
} EscapeCommand;

static Chardev *focused(const Mux *mux)
{
    return g_ptr_array_index(mux->ports, mux->focus);
}

/* Our own messages are dropped while the reader is stalled, so that a held-down key cannot make
 * them pile up. */
static void print(Mux *mux, const char *text)
{
    if (chardev_backlog(mux->shared) < CHARDEV_READ_SIZE) {
        chardev_send(mux->shared, text, strlen(text));
    }
}

static void quit(Mux *mux)
{
    print(mux, "emu-arm: terminated\r\n");
    mux->has_quit = true;
    main_loop_request_exit(mux->context.loop, EXIT_CAUSE_USER, NULL);
}

static void send_break(Mux *mux)
{
    chardev_queue_break(focused(mux));
}

static void send_escape_key(Mux *mux)
{
    const uint8_t key = ESCAPE_KEY;

    chardev_queue_input(focused(mux), &key, 1);
}

static void move_focus(Mux *mux)
{
    if (mux->ports->len > 1) {
        print(mux, "\r\n");
        chardev_notify_connected(focused(mux), false);
        mux->focus = (mux->focus + 1) % mux->ports->len;
        chardev_notify_connected(focused(mux), true);
    }
}

static void print_help(Mux *mux);

static const EscapeCommand escape_commands[] = {
    {'h', "h", "print this help", print_help},
    {'?', NULL, NULL, print_help},
    {'x', "x", "exit the emulator", quit},
    {'c', "c", "switch between the console and the monitor", move_focus},
    {'b', "b", "send a break (Linux's magic SysRq)", send_break},
    {ESCAPE_KEY, "C-a", "send C-a to the guest", send_escape_key},
};

static void print_help(Mux *mux)
{
    g_autoptr(GString) text = g_string_new("\r\n");

    for (size_t i = 0; i < G_N_ELEMENTS(escape_commands); i++) {
        const EscapeCommand *command = &escape_commands[i];

        if (command->label) {
            g_string_append_printf(text, "C-a %-4s %s\r\n", command->label, command->description);
        }
    }
    print(mux, text->str);
}

/* Any other key after Ctrl-A is dropped, as in QEMU. */
static void run_escape_command(Mux *mux, uint8_t key)
{
    for (size_t i = 0; i < G_N_ELEMENTS(escape_commands); i++) {
        if (escape_commands[i].key == key) {
            escape_commands[i].run(mux);
        }
    }
}

static void handle_keys(void *opaque, const uint8_t *keys, size_t count)
{
    Mux *mux = opaque;
    size_t plain_start = 0;

    for (size_t i = 0; i < count && !mux->has_quit; i++) {
        if (mux->escape_pending) {
            mux->escape_pending = false;
            run_escape_command(mux, keys[i]);
            plain_start = i + 1;
        } else if (keys[i] == ESCAPE_KEY) {
            mux->escape_pending = true;
            chardev_queue_input(focused(mux), keys + plain_start, i - plain_start);
            plain_start = i + 1;
        }
    }
    if (!mux->has_quit) {
        chardev_queue_input(focused(mux), keys + plain_start, count - plain_start);
    }
}

static bool has_room(void *opaque)
{
    const Mux *mux = opaque;

    return mux->ports->len > 0 && !mux->has_quit && chardev_wants_input(focused(mux));
}

static void handle_break(void *opaque)
{
    send_break(opaque);
}

static void handle_end(void *opaque)
{
    const Mux *mux = opaque;

    if (mux->ports->len > 0 && !mux->has_quit) {
        chardev_queue_end(focused(mux));
    }
}

/* Tools go first, or a guest that never stops talking would keep the monitor from answering. */
static void shared_is_writable(void *opaque)
{
    const Mux *mux = opaque;

    for (int32_t tools = 1; tools >= 0; tools--) {
        for (uint32_t i = 0; i < mux->ports->len; i++) {
            Chardev *port = g_ptr_array_index(mux->ports, i);

            if ((chardev_tool(port) != NULL) == tools) {
                chardev_notify_writable(port);
            }
        }
    }
}

/* For each new connection, the input goes to the first device again. */
static void shared_is_connected(void *opaque, bool connected)
{
    Mux *mux = opaque;

    if (mux->ports->len == 0) {
        return;
    }
    if (connected) {
        mux->escape_pending = false;
        mux->focus = 0;
        while (mux->focus + 1 < mux->ports->len && chardev_tool(focused(mux))) {
            mux->focus++;
        }
    }
    chardev_notify_connected(focused(mux), connected);
}

Mux *mux_new(const CharContext *context, Chardev *shared)
{
    static const CharTool tool = {.receive = handle_keys,
                                  .connected = shared_is_connected,
                                  .input_ended = handle_end,
                                  .has_room = has_room,
                                  .receive_break = handle_break,
                                  .writable = shared_is_writable};
    Mux *mux = g_new0(Mux, 1);

    *mux = (Mux){.context = *context, .shared = shared, .ports = g_ptr_array_new()};
    chardev_attach_tool(shared, &tool, mux);
    return mux;
}

void mux_free(Mux *mux)
{
    g_ptr_array_unref(mux->ports);
    g_free(mux);
}

static size_t write_shared(void *opaque, const uint8_t *data, size_t length)
{
    return chardev_write(((Mux *)opaque)->shared, data, length);
}

static void resume_shared(void *opaque)
{
    chardev_accept_input(((Mux *)opaque)->shared);
}

static void flush_shared(void *opaque)
{
    chardev_flush(((Mux *)opaque)->shared);
}

static bool shared_is_drained(const void *opaque)
{
    return chardev_is_drained(((const Mux *)opaque)->shared);
}

Chardev *mux_add_port(Mux *mux)
{
    static const CharBackend backend = {.write = write_shared,
                                        .resume_input = resume_shared,
                                        .flush = flush_shared,
                                        .is_drained = shared_is_drained};
    Chardev *port = chardev_new(mux->context.gate, &backend, mux);

    g_ptr_array_add(mux->ports, port);
    return port;
}
