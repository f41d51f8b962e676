/* The panel feature: the monitor and QMP commands that read and set the board's buttons, lights,
 * pins and analogue lines. */
#include "machine/feature.h"
#include "util/error.h"

typedef struct PanelFeature {
    Feature feature;
    uint32_t channel; /* of the input gate */
} PanelFeature;

/* A change of an input takes a detour through the input gate, so that it can be recorded. */
static void send_to_gate(void *opaque, const uint8_t *message, size_t length)
{
    const PanelFeature *self = opaque;
    InputEvent event = {
        .kind = INPUT_PANEL, .channel = self->channel, .data = message, .length = length};

    input_gate_pass(self->feature.machine->gate, &event);
}

static void receive_from_gate(void *panel, const InputEvent *event)
{
    panel_receive(panel, event->data, event->length);
}

static bool connect_panel(Feature *feature, GError **error G_GNUC_UNUSED)
{
    PanelFeature *self = (PanelFeature *)feature;
    Panel *panel = board_panel(feature->machine->board);

    self->channel = input_gate_add_channel(feature->machine->gate, receive_from_gate, panel);
    input_gate_name_channel(feature->machine->gate, self->channel, "panel");
    panel_set_sender(panel, send_to_gate, feature);
    return true;
}

static const PanelSignal *find_signal(const Machine *machine, const char *name, GError **error)
{
    const PanelSignal *signal = panel_find(board_panel(machine->board), name);
    const BoardType *type = machine->config->board;

    if (!signal) {
        const BoardType *extended = board_type_extending(type);
        g_autofree char *hint = extended ? g_strdup_printf(", and %s need -M %s",
                                                           extended->added_signals, extended->name)
                                         : NULL;

        fail(error, "%s has no signal '%.40s'; 'info panel' lists them%s", type->name, name,
             hint ? hint : "");
    }
    return signal;
}

static bool set_input(const Machine *machine, const char *name, int64_t value, GError **error)
{
    const PanelSignal *signal = find_signal(machine, name, error);

    if (!signal || !machine_takes_input(machine, error)) {
        return false;
    }
    if (!signal->set) {
        return fail(error, "%s is an output, which only the guest sets", signal->name);
    }
    if (value < 0 || value > signal->maximum) {
        return fail(error, "%s takes a whole number from 0 to %u%s%s", signal->name,
                    signal->maximum, signal->unit ? " " : "", signal->unit ? signal->unit : "");
    }
    panel_set(board_panel(machine->board), signal, (uint32_t)value);
    return true;
}

static bool monitor_panel_set(const MonitorCall *call, GError **error)
{
    int64_t value;

    if (!g_ascii_string_to_signed(call->words[1], 10, 0, INT64_MAX, &value, NULL)) {
        value = -1; /* set_input() refuses this, and tells the signal's range */
    }
    return set_input(call->machine, call->words[0], value, error);
}

static bool monitor_panel_get(const MonitorCall *call, GError **error)
{
    const PanelSignal *signal = find_signal(call->machine, call->words[0], error);

    if (signal) {
        g_string_append_printf(call->output, "%u\n", panel_get(signal));
    }
    return signal != NULL;
}

/* There are too many pins for a line each, so this names only those that are high. */
static void print_pins(const Panel *panel, GString *output)
{
    g_autoptr(GString) high_pins = g_string_new("");
    const PanelSignal *first = NULL;
    const PanelSignal *last = NULL;
    const PanelSignal *signal;

    for (size_t i = 0; (signal = panel_signal(panel, i)); i++) {
        if (!signal->is_pin) {
            continue;
        }
        first = first ? first : signal;
        last = signal;
        if (panel_get(signal)) {
            g_string_append_printf(high_pins, " %s", signal->name);
        }
    }
    if (first) {
        g_string_append_printf(output, "pins (%s to %s) that are high:%s\n", first->name,
                               last->name, high_pins->len > 0 ? high_pins->str : " none");
    }
}

static bool monitor_info_panel(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    const Panel *panel = board_panel(call->machine->board);
    const PanelSignal *signal;

    for (size_t i = 0; (signal = panel_signal(panel, i)); i++) {
        if (!signal->is_pin) {
            g_string_append_printf(call->output, "%-12s %-3s %10u %-2s  %s\n", signal->name,
                                   signal->set ? "in" : "out", panel_get(signal),
                                   signal->unit ? signal->unit : "", signal->description);
        }
    }
    print_pins(panel, call->output);
    return true;
}

static json_object *describe_signal(const PanelSignal *signal)
{
    json_object *object = json_object_new_object();

    json_object_object_add(object, "name", json_object_new_string(signal->name));
    json_object_object_add(object, "value", json_object_new_int64(panel_get(signal)));
    json_object_object_add(object, "maximum", json_object_new_int64(signal->maximum));
    json_object_object_add(object, "input", json_object_new_boolean(signal->set != NULL));
    if (signal->unit) {
        json_object_object_add(object, "unit", json_object_new_string(signal->unit));
    }
    return object;
}

static bool qmp_query_panel(QmpCall *call, GError **error G_GNUC_UNUSED)
{
    const Panel *panel = board_panel(call->machine->board);

    call->result = json_object_new_array();
    for (size_t i = 0; panel_signal(panel, i); i++) {
        json_object_array_add(call->result, describe_signal(panel_signal(panel, i)));
    }
    return true;
}

static bool qmp_panel_get(QmpCall *call, GError **error)
{
    const PanelSignal *signal =
        find_signal(call->machine, qmp_string_argument(call, "name"), error);

    if (signal) {
        call->result = describe_signal(signal);
    }
    return signal != NULL;
}

static bool qmp_panel_set(QmpCall *call, GError **error)
{
    return set_input(call->machine, qmp_string_argument(call, "name"),
                     json_object_get_int64(qmp_argument(call, "value")), error);
}

static const MonitorCommand monitor_commands[] = {
    {"info panel", NULL, "show the board's inputs and outputs", monitor_info_panel},
    {"panel_get", "NAME", "read an input, output or pin", monitor_panel_get},
    {"panel_set", "NAME VALUE", "set an input or pin", monitor_panel_set},
    {0},
};

static const QmpCommand qmp_commands[] = {
    {"query-panel", qmp_query_panel, {{0}}},
    {"panel-get", qmp_panel_get, {{"name", json_type_string, QMP_REQUIRED}}},
    {"panel-set",
     qmp_panel_set,
     {{"name", json_type_string, QMP_REQUIRED}, {"value", json_type_int, QMP_REQUIRED}}},
    {0},
};

const FeatureType panel_feature = {
    .instance_size = sizeof(PanelFeature),
    .monitor_commands = monitor_commands,
    .qmp_commands = qmp_commands,
    .phases = {[PHASE_ATTACH] = connect_panel},
};
