/* The monitor's prompt on a chardev. */
#include <string.h>

#include "config.h"
#include "line-editor.h"
#include "monitor.h"

#define PROMPT "(qemu) " /* scripts wait for it */
#define BANNER "emu-arm " EMU_ARM_VERSION " monitor - type 'help' for more information\n"

struct MonitorSession {
    Machine *machine;
    Chardev *chardev;
    LineEditor *editor;
    GString *output;
};

static void send_output(const MonitorSession *session)
{
    g_autofree char *text = monitor_text_for_terminal(session->output->str);

    g_string_truncate(session->output, 0);
    chardev_send(session->chardev, text, strlen(text));
}

static void handle_key(const MonitorSession *session, uint8_t key)
{
    LineEvent event = line_editor_key(session->editor, key);
    const char *line = line_editor_text(session->editor);

    if (event == LINE_ENTERED) {
        monitor_execute(session->machine, line, session->output);
        if (!main_loop_is_exiting(session->machine->loop)) {
            line_editor_begin(session->editor);
        }
    } else if (event == LINE_WANTS_COMPLETION) {
        g_autoptr(GPtrArray) names = monitor_complete(session->machine, line);

        line_editor_complete(session->editor, names);
    }
}

/* It still listens while the last output of a guest that has ended waits for its reader. */
static bool user_has_quit(const Machine *machine)
{
    return main_loop_is_exiting(machine->loop) &&
           main_loop_exit_cause(machine->loop) != EXIT_CAUSE_GUEST;
}

static void receive(void *opaque, const uint8_t *keys, size_t count)
{
    const MonitorSession *session = opaque;

    for (size_t i = 0; i < count && !user_has_quit(session->machine); i++) {
        handle_key(session, keys[i]);
    }
    send_output(session);
}

static void connected(void *opaque, bool is_connected)
{
    const MonitorSession *session = opaque;

    if (is_connected) {
        g_string_append(session->output, BANNER);
        line_editor_begin(session->editor);
        send_output(session);
    }
}

MonitorSession *monitor_session_new(Machine *machine, Chardev *chardev)
{
    static const CharTool tool = {.receive = receive, .connected = connected};
    MonitorSession *session = g_new0(MonitorSession, 1);

    *session =
        (MonitorSession){.machine = machine, .chardev = chardev, .output = g_string_new(NULL)};
    session->editor = line_editor_new(PROMPT, MONITOR_MAX_LINE, session->output);
    chardev_attach_tool(chardev, &tool, session);
    return session;
}

void monitor_session_free(MonitorSession *session)
{
    line_editor_free(session->editor);
    g_string_free(session->output, true);
    g_free(session);
}
