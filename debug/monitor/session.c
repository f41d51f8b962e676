/* One session of the monitor: its prompt and line editing, on a character back end. */
#include <string.h>

#include "config.h"
#include "debug/monitor/execute.h"
#include "line-editor.h"
#include "monitor.h"
#include "util/text-decoder.h"

#define PROMPT "(qemu) " /* QEMU's, because scripts wait for it */
#define BANNER "emu-arm " EMU_ARM_VERSION " monitor - type 'help' for more information\n"

struct MonitorSession {
    Machine *machine;
    Chardev *chardev;
    TextDecoder decoder;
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
        if (!main_loop_is_quitting(session->machine->loop)) {
            line_editor_begin(session->editor);
        }
    } else if (event == LINE_WANTS_COMPLETION) {
        g_autoptr(GPtrArray) names = monitor_complete(session->machine, line);

        line_editor_complete(session->editor, names);
    }
}

/* In a script or pasted text a tab normally separates words. It asks for completion only when it
 * follows an incomplete command name. */
static bool tab_is_space(const MonitorSession *session)
{
    const char *line = line_editor_text(session->editor);
    g_autoptr(GPtrArray) names = monitor_complete(session->machine, line);

    return !*line || names->len == 0 || monitor_is_command(session->machine, line);
}

static void receive(void *opaque, const uint8_t *data, size_t length)
{
    MonitorSession *session = opaque;
    g_autoptr(GString) keys = g_string_new(NULL);
    bool is_typed = length == 1; /* a person's keys arrive one at a time */

    text_decode(&session->decoder, data, length, keys);
    for (size_t i = 0; i < keys->len && !main_loop_is_quitting(session->machine->loop); i++) {
        bool is_space = keys->str[i] == '\t' && !is_typed && tab_is_space(session);

        handle_key(session, is_space ? ' ' : (uint8_t)keys->str[i]);
    }
    send_output(session);
}

/* A script's last line may lack its newline. */
static void input_ended(void *opaque)
{
    const MonitorSession *session = opaque;

    if (*line_editor_text(session->editor) && !main_loop_is_quitting(session->machine->loop)) {
        handle_key(session, '\r');
        send_output(session);
    }
}

static void connected(void *opaque, bool is_connected)
{
    MonitorSession *session = opaque;

    if (is_connected) {
        session->decoder = (TextDecoder){0};
        g_string_append(session->output, BANNER);
        line_editor_begin(session->editor);
        send_output(session);
    }
}

MonitorSession *monitor_session_new(Machine *machine, Chardev *chardev)
{
    static const CharTool tool = {
        .receive = receive, .connected = connected, .input_ended = input_ended};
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
