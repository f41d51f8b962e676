/* The character back end on standard input and output. */
#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <unistd.h>

#include "backends.h"
#include "host/terminal.h"
#include "output-buffer.h"

/* No signal tells a running background job that `fg` has been typed, so it polls for that. */
#define FOREGROUND_CHECK_NS (NS_PER_SECOND / 5)

typedef struct Console {
    MainLoop *loop;
    Chardev *chardev;
    OutputBuffer *output;
    TerminalStyle style;
    int input_fd;
    int output_fd;
    guint input_watch; /* 0 while we are not reading */
    bool is_terminal;
    bool started;
    bool input_ended;
    Timer foreground_timer;
} Console;

static bool claim_terminal(Console *console)
{
    if (terminal_claim(console->style)) {
        return true;
    }
    timer_arm_after(&console->foreground_timer, FOREGROUND_CHECK_NS);
    return false;
}

/* Returns whether to go on reading. The end of input does not end the guest. */
static bool read_keys(Console *console)
{
    uint8_t keys[CHARDEV_READ_SIZE];

    if (!claim_terminal(console)) {
        return false;
    }
    ssize_t count = read(console->input_fd, keys, sizeof keys);
    if (count > 0) {
        chardev_queue_input(console->chardev, keys, (size_t)count);
    } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
        console->input_ended = true;
        if (count == 0 && !console->is_terminal) {
            chardev_queue_end(console->chardev);
        }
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

static void start(void *opaque)
{
    Console *console = opaque;
    const CharTool *tool = chardev_tool(console->chardev);

    if (tool && tool->wants_line_editing) {
        console->style = TERMINAL_UNCHANGED;
    }
    terminal_mark_stale();
    start_if_in_foreground(console);
    if (!console->started) {
        console->started = true;
        chardev_notify_connected(console->chardev, true);
    }
}

static size_t write_output(void *opaque, const uint8_t *data, size_t length)
{
    return output_buffer_write(((Console *)opaque)->output, data, length);
}

static void flush(void *opaque)
{
    output_buffer_flush(((Console *)opaque)->output);
}

static bool is_drained(const void *opaque)
{
    return output_buffer_is_drained(((const Console *)opaque)->output);
}

static void output_writable(void *opaque)
{
    chardev_notify_writable(((Console *)opaque)->chardev);
}

static void output_failed(void *opaque, int reason)
{
    const Console *console = opaque;
    g_autofree char *message =
        g_strdup_printf("cannot write the console to standard output: %s", g_strerror(reason));

    main_loop_request_exit(console->loop, EXIT_CAUSE_ERROR, message);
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

static void free_console(void *opaque)
{
    Console *console = opaque;

    terminal_restore();
    timer_cancel(&console->foreground_timer);
    g_clear_handle_id(&console->input_watch, g_source_remove);
    output_buffer_free(console->output);
    close_stream(console->input_fd);
    close_stream(console->output_fd);
    g_free(console);
}

Chardev *console_open(const CharContext *context, const CharSettings *settings, GString *place,
                      GError **error G_GNUC_UNUSED)
{
    static const CharBackend backend = {.write = write_output,
                                        .resume_input = watch_input,
                                        .start = start,
                                        .flush = flush,
                                        .is_drained = is_drained,
                                        .free = free_console};
    static const OutputEvents events = {.writable = output_writable, .failed = output_failed};
    Console *console = g_new0(Console, 1);

    console->loop = context->loop;
    console->style = settings->signal ? TERMINAL_RAW_WITH_SIGNALS : TERMINAL_RAW;
    console->input_fd = open_stream(STDIN_FILENO, O_RDONLY);
    console->is_terminal = isatty(STDIN_FILENO);
    console->output_fd = open_stream(STDOUT_FILENO, O_WRONLY);
    console->chardev = chardev_new(context->gate, &backend, console);
    console->output = output_buffer_new(console->output_fd, context->clocks, &events, console);
    timer_init(&console->foreground_timer, context->clocks, CLOCK_KIND_MONOTONIC,
               start_if_in_foreground, console);
    g_string_assign(place, "stdio");
    return console->chardev;
}
