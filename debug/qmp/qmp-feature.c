/* The QMP feature: serves a session on each back end that -qmp or -mon names. A session greets its
 * client, answers requests, and reports the machine's events. The options are the monitor
 * feature's. */
#include <string.h>

#include "debug/monitor/monitor-feature.h"
#include "debug/qmp/execute.h"
#include "machine/feature.h"
#include "qmp.h"
#include "util/text-decoder.h"
#include "util/units.h"

/* Events are dropped for a client that has this many bytes still to read. */
#define MAX_BACKLOG_FOR_EVENTS MIB

typedef struct Session {
    Machine *machine;
    Chardev *chardev;
    TextDecoder decoder;
    QmpReader reader;
    bool pretty;
    bool negotiated; /* the client has sent qmp_capabilities */
} Session;

typedef struct QmpFeature {
    Feature feature;
    GSList *sessions;
} QmpFeature;

static char *to_line(json_object *message, bool pretty)
{
    int flags = JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE |
                (pretty ? JSON_C_TO_STRING_PRETTY : 0);

    return g_strconcat(json_object_to_json_string_ext(message, flags), "\r\n", NULL);
}

/* Send a message, and release it. */
static void send_message(const Session *session, json_object *message)
{
    g_autofree char *line = to_line(message, session->pretty);

    json_object_put(message);
    chardev_send(session->chardev, line, strlen(line));
}

/* Feed one byte to the reader. Returns a reply if the byte ends a request or is an error. */
static json_object *feed_byte(Session *session, uint8_t byte)
{
    g_autoptr(GError) error = NULL;
    json_object *request = qmp_reader_feed(&session->reader, byte, &error);

    if (!request) {
        return error ? qmp_error_reply(error) : NULL;
    }
    json_object *reply = qmp_answer(session->machine, request, &session->negotiated);

    json_object_put(request);
    return reply;
}

static void receive(void *opaque, const uint8_t *data, size_t length)
{
    Session *session = opaque;
    g_autoptr(GString) text = g_string_new(NULL);

    text_decode(&session->decoder, data, length, text);
    for (size_t i = 0; i < text->len; i++) {
        json_object *reply = feed_byte(session, (uint8_t)text->str[i]);

        if (reply) {
            send_message(session, reply);
        }
    }
}

static void input_ended(void *opaque)
{
    Session *session = opaque;
    g_autoptr(GError) error = NULL;

    if (!qmp_reader_finish(&session->reader, &error)) {
        send_message(session, qmp_error_reply(error));
    }
}

char *qmp_execute(Machine *machine, const char *request, size_t length)
{
    Session session = {.machine = machine, .negotiated = true};
    GString *replies = g_string_new(NULL);

    for (size_t i = 0; i < length; i++) {
        json_object *reply = feed_byte(&session, (uint8_t)request[i]);
        g_autofree char *line = reply ? to_line(reply, false) : NULL;

        g_string_append(replies, line ? line : "");
        json_object_put(reply);
    }
    qmp_reader_clear(&session.reader);
    return g_string_free(replies, false);
}

static void greet(const Session *session)
{
    json_object *greeting = json_object_new_object();
    json_object *details = json_object_new_object();

    json_object_object_add(details, "version", qmp_version());
    json_object_object_add(details, "capabilities", json_object_new_array());
    json_object_object_add(greeting, "QMP", details);
    send_message(session, greeting);
}

static void connected(void *opaque, bool is_connected)
{
    Session *session = opaque;

    session->negotiated = false;
    session->decoder = (TextDecoder){0};
    qmp_reader_clear(&session->reader);
    if (is_connected) {
        greet(session);
    }
}

static void add_session(void *opaque, Chardev *chardev, bool pretty)
{
    static const CharTool tool = {.receive = receive,
                                  .connected = connected,
                                  .input_ended = input_ended,
                                  .wants_line_editing = true};
    QmpFeature *self = opaque;
    Session *session = g_new0(Session, 1);

    *session = (Session){.machine = self->feature.machine, .chardev = chardev, .pretty = pretty};
    self->sessions = g_slist_append(self->sessions, session);
    chardev_attach_tool(chardev, &tool, session);
}

static bool serve_endpoints(Feature *feature, GError **error G_GNUC_UNUSED)
{
    monitor_visit_qmp_endpoints(feature->machine, add_session, feature);
    return true;
}

static json_object *describe_cause(MachineCause cause)
{
    static const char *const reasons[] = {
        [CAUSE_GUEST_SHUTDOWN] = "guest-shutdown",    [CAUSE_GUEST_RESET] = "guest-reset",
        [CAUSE_GUEST_PANIC] = "guest-panic",          [CAUSE_HOST_QUIT] = "host-qmp-quit",
        [CAUSE_HOST_RESET] = "host-qmp-system-reset", [CAUSE_HOST_UI] = "host-ui",
        [CAUSE_HOST_SIGNAL] = "host-signal",          [CAUSE_HOST_ERROR] = "host-error",
    };
    json_object *data = json_object_new_object();

    json_object_object_add(data, "guest", json_object_new_boolean(cause_is_from_guest(cause)));
    json_object_object_add(data, "reason", json_object_new_string(reasons[cause]));
    return data;
}

static json_object *describe_action(const char *action)
{
    json_object *data = json_object_new_object();

    json_object_object_add(data, "action", json_object_new_string(action));
    return data;
}

/* The "data" member of an event's message, or NULL if it has none. */
static json_object *event_data(const Machine *machine, MachineEvent event)
{
    switch (event) {
    case MACHINE_EVENT_RESET:
    case MACHINE_EVENT_SHUTDOWN:
        return describe_cause(machine->cause);
    case MACHINE_EVENT_PANIC:
        return describe_action(panic_action_in_event(machine->actions.panic));
    case MACHINE_EVENT_WATCHDOG:
        return describe_action(watchdog_action_in_event(machine->actions.watchdog));
    default:
        return NULL;
    }
}

static json_object *describe_event(const Machine *machine, MachineEvent event)
{
    static const char *const names[] = {
        [MACHINE_EVENT_STOP] = "STOP",
        [MACHINE_EVENT_RESUME] = "RESUME",
        [MACHINE_EVENT_RESET] = "RESET",
        [MACHINE_EVENT_SHUTDOWN] = "SHUTDOWN",
        [MACHINE_EVENT_PANIC] = "GUEST_PANICKED",
        [MACHINE_EVENT_WATCHDOG] = "WATCHDOG",
    };
    int64_t now_us = clocks_now_ns(machine->clocks, CLOCK_KIND_WALL) / 1000;
    json_object *message = json_object_new_object();
    json_object *stamp = json_object_new_object();
    json_object *data = event_data(machine, event);

    json_object_object_add(stamp, "seconds", json_object_new_int64(now_us / G_USEC_PER_SEC));
    json_object_object_add(stamp, "microseconds", json_object_new_int64(now_us % G_USEC_PER_SEC));
    json_object_object_add(message, "timestamp", stamp);
    json_object_object_add(message, "event", json_object_new_string(names[event]));
    if (data) {
        json_object_object_add(message, "data", data);
    }
    return message;
}

static void notify(Feature *feature, MachineEvent event)
{
    for (const GSList *next = ((QmpFeature *)feature)->sessions; next; next = next->next) {
        const Session *session = next->data;

        if (session->negotiated && chardev_backlog(session->chardev) < MAX_BACKLOG_FOR_EVENTS) {
            send_message(session, describe_event(feature->machine, event));
        }
    }
}

static void free_session(void *session)
{
    qmp_reader_clear(&((Session *)session)->reader);
    g_free(session);
}

static void close_qmp(Feature *feature)
{
    g_slist_free_full(((QmpFeature *)feature)->sessions, free_session);
}

const FeatureType qmp_feature = {
    .instance_size = sizeof(QmpFeature),
    .phases = {[PHASE_OPEN] = serve_endpoints},
    .notify = notify,
    .close = close_qmp,
};
