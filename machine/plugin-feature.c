/* The plug-in feature: -device plugin loads the user's own devices, and chooses a name, an address
 * and an interrupt pin for each. */
#include <stdio.h>
#include <string.h>

#include "hw/plugin/file.h"
#include "hw/plugin/plugin.h"
#include "machine/feature.h"
#include "util/error.h"
#include "util/properties.h"
#include "util/spelling.h"

#define MAX_PLUGINS           32
#define MAX_COMPATIBLE_LENGTH 127

/* One -device option, and the device that it adds. A plug-in may have several instances. */
typedef struct Instance {
    const char *argument;   /* as the user gave it */
    GHashTable *properties; /* the same, as a map from names to values */
    AddOn add_on;           /* where the device sits on the board */
    EmuArmDevice *device;   /* NULL until the plug-in has been loaded */
} Instance;

typedef struct PluginFeature {
    Feature feature;
    Instance instances[MAX_PLUGINS];
    uint32_t count;
    const AddOn *add_ons[MAX_PLUGINS + 1]; /* for the BoardConfig; ends with NULL */
} PluginFeature;

static const char *property(const Instance *instance, const char *name)
{
    return g_hash_table_lookup(instance->properties, name);
}

/* ---- The option ---- */

static bool print_help(Feature *feature)
{
    const BoardType *board = feature->options->named_board;
    const char *place =
        (board && board->expansion ? board : board_type_with_expansion())->expansion->name;

    printf("The only device to add is plugin. Its properties:\n"
           "  file=FILE          the shared object\n"
           "  addr=ADDRESS       of its registers (default: the %s's)\n"
           "  irq=PIN|none       its interrupt pin (default: the %s's, or the next free one)\n"
           "  id=NAME            its name in the monitor, the log and the device tree\n"
           "  compatible=STRING  for its node in the device tree\n"
           "  KEY=VALUE          whatever the plug-in itself takes\n",
           place, place);
    feature->has_answered = true;
    return true;
}

/* Only the plug-in knows which properties it takes, so none is refused here. As in QEMU, the first
 * bare word is the driver, and a later one such as "fast" means "fast=on". */
static GHashTable *split_properties(const char *list)
{
    GHashTable *properties = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (bool first = true; list; first = false) {
        g_autofree char *item = properties_take_item(&list);
        const char *equals = strchr(item, '=');
        const char *bare_value = first ? item : "on";
        char *name = equals ? g_strndup(item, equals - item) : g_strdup(first ? "driver" : item);

        g_hash_table_insert(properties, name,
                            (void *)g_intern_string(equals ? equals + 1 : bare_value));
    }
    return properties;
}

static bool parse_device(void *target, const char *value, GError **error)
{
    PluginFeature *self = target;

    if (self->count == MAX_PLUGINS) {
        return fail(error, "too many devices; at most %d can be added", MAX_PLUGINS);
    }
    Instance *instance = &self->instances[self->count++];

    *instance = (Instance){.argument = value, .properties = split_properties(value)};
    Spelling spelling = {.typed = property(instance, "driver") ? property(instance, "driver") : ""};
    const char *file = property(instance, "file");

    if (asks_for_help(spelling.typed) || property(instance, "help")) {
        return print_help(target);
    }
    if (!spelling_offer(&spelling, "plugin")) {
        return spelling_fail(&spelling, "device",
                             "the board's own are built in, and yours is added with "
                             "-device plugin,file=FILE",
                             error);
    }
    g_hash_table_remove(instance->properties, "driver");
    return (file && *file) || fail(error, "the plug-in is missing; add file=./mydev.so");
}

/* ---- Choosing a name, a pin and an address that no earlier instance has taken ---- */

static bool is_name_taken(const PluginFeature *self, const Instance *instance, const char *name)
{
    for (const Instance *other = self->instances; other < instance; other++) {
        if (g_str_equal(other->add_on.name, name)) {
            return true;
        }
    }
    return false;
}

/* Without id=, a second device from a plug-in called "crc" is named "crc-2". */
static bool choose_name(const PluginFeature *self, Instance *instance, const char *own_name,
                        GError **error)
{
    const char *id = property(instance, "id");

    instance->add_on.name = id ? id : own_name;
    for (uint32_t number = 2; !id && is_name_taken(self, instance, instance->add_on.name);
         number++) {
        g_autofree char *numbered = g_strdup_printf("%s-%u", own_name, number);

        instance->add_on.name = g_intern_string(numbered);
    }
    if (id && is_name_taken(self, instance, id)) {
        return fail(error, "an earlier -device is named %s too; choose another id=", id);
    }
    return !id || plugin_check_name("id", id, error);
}

static bool choose_compatible(Instance *instance, const EmuArmPlugin *plugin, GError **error)
{
    const char *given = property(instance, "compatible");
    g_autofree char *fallback = g_strconcat("emu-arm,", plugin->name, NULL);
    const char *chosen = given ? given : plugin->compatible ? plugin->compatible : fallback;

    instance->add_on.compatible = g_intern_string(chosen);
    return (*chosen && strlen(chosen) <= MAX_COMPATIBLE_LENGTH) ||
           fail(error, "compatible must have 1 to %d characters", MAX_COMPATIBLE_LENGTH);
}

/* For an instance without irq=, a pin also counts as taken if a later one asks for it by name. */
static bool is_pin_taken(const PluginFeature *self, const Instance *instance,
                         const ExpansionPin *pin)
{
    for (const Instance *other = self->instances; other < self->instances + self->count; other++) {
        const char *requested = property(other, "irq");

        if (other->add_on.pin == pin || (!property(instance, "irq") && requested &&
                                         g_ascii_strcasecmp(requested, pin->name) == 0)) {
            return true;
        }
    }
    return false;
}

static bool choose_pin(const PluginFeature *self, Instance *instance, const Expansion *expansion,
                       GError **error)
{
    const char *requested = property(instance, "irq");
    g_autoptr(GString) free_pins = g_string_new(NULL);

    if (requested && g_str_equal(requested, "none")) {
        return true;
    }
    for (const ExpansionPin *pin = expansion->pins; pin->name; pin++) {
        if (is_pin_taken(self, instance, pin)) {
            continue;
        }
        if (!requested || g_ascii_strcasecmp(requested, pin->name) == 0) {
            instance->add_on.pin = pin;
            return true;
        }
        g_string_append_printf(free_pins, "%s, ", pin->name);
    }
    return requested ? fail(error, "%s is no free interrupt pin; choose from %snone", requested,
                            free_pins->str)
                     : fail(error, "no interrupt pin is left; add irq=none");
}

static bool refuse_overlap(const AddOn *add_on, const char *name, uint32_t base, uint32_t size,
                           GError **error)
{
    return fail(error,
                "its registers at 0x%08x-0x%08x overlap %s at 0x%08x-0x%08x; move them with addr=",
                add_on->base, add_on->base + add_on->size - 1, name, base, base + size - 1);
}

static bool choose_address(const PluginFeature *self, Instance *instance,
                           const Expansion *expansion, GError **error)
{
    const char *given = property(instance, "addr");
    uint64_t base = expansion->base;
    AddOn *add_on = &instance->add_on;

    if (given && (!plugin_parse_number(given, 0, UINT32_MAX, &base) || base % PLUGIN_ALIGNMENT)) {
        return fail(error, "addr must be a 32-bit multiple of 0x%x such as 0x%08x, not '%s'",
                    PLUGIN_ALIGNMENT, expansion->base, given);
    }
    if (base + add_on->size - 1 > UINT32_MAX) {
        return fail(
            error, "its 0x%x bytes of registers would end beyond 4 GiB; lower addr=", add_on->size);
    }
    add_on->base = (uint32_t)base;
    for (const Instance *earlier = self->instances; earlier < instance; earlier++) {
        const AddOn *other = &earlier->add_on;

        if (add_on->base - other->base < other->size || other->base - add_on->base < add_on->size) {
            return refuse_overlap(add_on, other->name, other->base, other->size, error);
        }
    }
    return true;
}

/* ---- Hooks ---- */

static bool prefix_error(const Instance *instance, GError **error)
{
    g_prefix_error(error, "-device %s: ", instance->argument);
    return false;
}

static bool load_instance(const PluginFeature *self, Instance *instance, const BoardConfig *config,
                          GError **error)
{
    const BoardType *board = self->feature.machine->config->board;

    if (!board->expansion) {
        return fail(error, "the board %s has no place for plug-ins; try -M %s", board->name,
                    board_type_with_expansion()->name);
    }
    const EmuArmPlugin *plugin = plugin_file_load(property(instance, "file"), error);

    if (!plugin || !choose_name(self, instance, plugin->name, error) ||
        !choose_compatible(instance, plugin, error) ||
        !choose_pin(self, instance, board->expansion, error)) {
        return false;
    }
    instance->device = plugin_new(plugin, &instance->add_on, instance->properties, config, error);
    return instance->device && choose_address(self, instance, board->expansion, error);
}

static bool load_plugins(Feature *feature, GError **error)
{
    PluginFeature *self = (PluginFeature *)feature;
    BoardConfig *config = &feature->machine->board_config;

    for (uint32_t i = 0; i < self->count; i++) {
        if (!load_instance(self, &self->instances[i], config, error)) {
            return prefix_error(&self->instances[i], error);
        }
        self->add_ons[i] = &self->instances[i].add_on;
    }
    config->add_ons = self->add_ons;
    return true;
}

static bool fits_board(const AddOn *add_on, const Board *board, GError **error)
{
    const MemoryRegion *region = board_find_occupant(board, add_on->base, add_on->size);

    if (region) {
        return refuse_overlap(add_on, region->name, region->base, region->size, error);
    }
    return !board_find_device(board, add_on->name) ||
           fail(error, "the board has a device named %s; give this one another id=", add_on->name);
}

static bool add_devices(Feature *feature, GError **error)
{
    PluginFeature *self = (PluginFeature *)feature;

    for (Instance *instance = self->instances; instance < self->instances + self->count;
         instance++) {
        if (!fits_board(&instance->add_on, feature->machine->board, error)) {
            return prefix_error(instance, error);
        }
        plugin_attach(instance->device, feature->machine->board);
    }
    return true;
}

static void remove_devices(Feature *feature)
{
    PluginFeature *self = (PluginFeature *)feature;

    for (uint32_t i = 0; i < self->count && self->instances[i].device; i++) {
        plugin_detach(self->instances[i].device);
    }
}

static void close_plugin(Feature *feature)
{
    PluginFeature *self = (PluginFeature *)feature;

    for (uint32_t i = 0; i < self->count; i++) {
        g_clear_pointer(&self->instances[i].device, plugin_free);
        g_hash_table_unref(self->instances[i].properties);
    }
}

static const OptionSpec options[] = {
    {"-device", NULL, "plugin,file=FILE[,addr=ADDRESS][,KEY=VALUE...]",
     "add your own device; 'help' lists the properties", .parse = parse_device},
    {0},
};

const FeatureType plugin_feature = {
    .instance_size = sizeof(PluginFeature),
    .options = options,
    .phases = {[PHASE_PREPARE] = load_plugins, [PHASE_ADD_DEVICES] = add_devices},
    .remove_devices = remove_devices,
    .close = close_plugin,
};
