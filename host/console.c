/* The character back end on standard input and output, with QEMU's Ctrl-A keys. */
#include "host/console.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <string.h>
#include <unistd.h>

#include "host/chardev-backend.h"
#include "output-buffer.h"
#include "terminal.h"

#define ESCAPE_KEY 0x01 /* Ctrl-A */
#define READ_SIZE  4096

/* No signal tells a running background job that `fg` has been typed, so it has to look. */
#define FOREGROUND_CHECK_NS (NS_PER_SECOND / 5)

struct Console {
    MainLoop *loop;
    Chardev *chardev;
    OutputBuffer *output;
    int input_fd;
    int output_fd;
    guint input_watch; /* 0 while we are not reading */
    bool input_ended;
    bool escape_pending;
    Timer foreground_timer;
};

typedef struct EscapeCommand {
    uint8_t key;
    const char *label; /* NULL for an alias, which the help leaves out */
    const char *description;
    void (*run)(Console *console);
} EscapeCommand;

static void print(Console *console, const char *text)
{
    output_buffer_write(console->output, text, strlen(text));
}

static void quit(Console *console)
{
    print(console, "emu-arm: terminated\r\n");
    console->input_ended = true;
    main_loop_request_exit(console->loop, EXIT_CAUSE_USER, NULL);
}

static void send_break(Console *console)
{
    chardev_queue_break(console->chardev);
}

static void send_escape_key(Console *console)
{
    const uint8_t key = ESCAPE_KEY;

    chardev_queue_input(console->chardev, &key, 1);
}

static void print_help(Console *console);

static const EscapeCommand escape_commands[] = {
    {'h', "h", "print this help", print_help},
    {'?', NULL, NULL, print_help},
    {'x', "x", "exit the emulator", quit},
    {'b', "b", "send a break (Linux's magic SysRq)", send_break},
    {ESCAPE_KEY, "C-a", "send C-a to the guest", send_escape_key},
};

static void print_help(Console *console)
{
    print(console, "\r\n");
    for (size_t i = 0; i < G_N_ELEMENTS(escape_commands); i++) {
        const EscapeCommand *command = &escape_commands[i];

        if (command->label) {
            g_autofree char *line =
                g_strdup_printf("C-a %-4s %s\r\n", command->label, command->description);
            print(console, line);
        }
    }
}

/* Any other key after Ctrl-A is dropped, as in QEMU. */
static void run_escape_command(Console *console, uint8_t key)
{
    for (size_t i = 0; i < G_N_ELEMENTS(escape_commands); i++) {
        if (escape_commands[i].key == key) {
            escape_commands[i].run(console);
        }
    }
}

static void handle_keys(Console *console, const uint8_t *keys, size_t count)
{
    size_t plain_start = 0;

    for (size_t i = 0; i < count && !console->input_ended; i++) {
        if (console->escape_pending) {
            console->escape_pending = false;
            run_escape_command(console, keys[i]);
            plain_start = i + 1;
        } else if (keys[i] == ESCAPE_KEY) {
            console->escape_pending = true;
            chardev_queue_input(console->chardev, keys + plain_start, i - plain_start);
            plain_start = i + 1;
        }
    }
    if (!console->input_ended) {
        chardev_queue_input(console->chardev, keys + plain_start, count - plain_start);
    }
}

static bool claim_terminal(Console *console)
{
    if (terminal_claim()) {
        return true;
    }
    int64_t now_ns = clocks_now_ns(console->foreground_timer.clocks, CLOCK_KIND_MONOTONIC);
    timer_arm(&console->foreground_timer, now_ns + FOREGROUND_CHECK_NS);
    return false;
}

/* Returns whether to go on reading. The end of input does not end the guest. */
static bool read_keys(Console *console)
{
    uint8_t keys[READ_SIZE];

    if (!claim_terminal(console)) {
        return false;
    }
    ssize_t count = read(console->input_fd, keys, sizeof keys);
    if (count > 0) {
        handle_keys(console, keys, (size_t)count);
    } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
        console->input_ended = true;
    }
    return !console->input_ended && chardev_wants_input(console->chardev);
}

static gboolean input_ready(int fd G_GNUC_UNUSED, GIOCondition condition G_GNUC_UNUSED,
                            void *opaque)
{
    Console *console = opaque;

    if (read_keys(console)) {
        return G_SOURCE_CONTINUE;
    }
    console->input_watch = 0;
    return G_SOURCE_REMOVE;
}

static void watch_input(void *opaque)
{
    Console *console = opaque;

    if (!console->input_watch && !console->input_ended && chardev_wants_input(console->chardev)) {
        console->input_watch = g_unix_fd_add(console->input_fd, G_IO_IN, input_ready, console);
    }
}

static void start_if_in_foreground(void *opaque)
{
    if (claim_terminal(opaque)) {
        watch_input(opaque);
    }
}

void console_start(Console *console)
{
    terminal_mark_stale();
    start_if_in_foreground(console);
}

static size_t write_output(void *opaque, const uint8_t *data, size_t length)
{
    const Console *console = opaque;

    return output_buffer_write(console->output, data, length);
}

static void output_writable(void *opaque)
{
    const Console *console = opaque;

    chardev_notify_writable(console->chardev);
}

static void output_failed(void *opaque, int reason)
{
    const Console *console = opaque;
    g_autofree char *message =
        g_strdup_printf("cannot write the console to standard output: %s", g_strerror(reason));

    main_loop_request_exit(console->loop, EXIT_CAUSE_ERROR, message);
}

static bool is_drained(const void *opaque)
{
    const Console *console = opaque;

    return output_buffer_is_drained(console->output);
}

void console_drain(Console *console)
{
    main_loop_finish(console->loop, is_drained, console);
}

void console_reserve_standard_streams(void)
{
    int fd = 0;

    do {
        fd = open("/dev/null", O_RDWR);
    } while (fd >= 0 && fd <= STDERR_FILENO);
    if (fd >= 0) {
        close(fd);
    }
}

/* A terminal can block even after a poll, so use a descriptor of our own where we may. */
static int open_stream(int fd, int access_mode)
{
    int own = terminal_reopen(fd, access_mode);

    return own >= 0 ? own : fd;
}

static void close_stream(int fd)
{
    if (fd > STDERR_FILENO) {
        close(fd);
    }
}

Console *console_new(MainLoop *loop, Clocks *clocks, InputGate *gate)
{
    static const CharBackend backend = {.write = write_output, .resume_input = watch_input};
    static const OutputEvents events = {.writable = output_writable, .failed = output_failed};
    Console *console = g_new0(Console, 1);

    console->loop = loop;
    console->input_fd = open_stream(STDIN_FILENO, O_RDONLY);
    console->output_fd = open_stream(STDOUT_FILENO, O_WRONLY);
    console->chardev = chardev_new(gate, &backend, console);
    console->output = output_buffer_new(console->output_fd, clocks, &events, console);
    timer_init(&console->foreground_timer, clocks, CLOCK_KIND_MONOTONIC, start_if_in_foreground,
               console);
    return console;
}

void console_free(Console *console)
{
    terminal_restore();
    timer_cancel(&console->foreground_timer);
    g_clear_handle_id(&console->input_watch, g_source_remove);
    output_buffer_free(console->output);
    chardev_free(console->chardev);
    close_stream(console->input_fd);
    close_stream(console->output_fd);
    g_free(console);
}

Chardev *console_chardev(const Console *console)
{
    return console->chardev;
}
