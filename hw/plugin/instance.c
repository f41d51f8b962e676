/* Creating an instance of a plug-in, and the functions that its create() calls to describe the
 * device. */
#include "instance.h"

#include <inttypes.h>
#include <string.h>

#include "util/error.h"
#include "util/log.h"
#include "util/spelling.h"
#include "util/units.h"

#define MAX_REGION_SIZE     (256 * MIB)
#define MAX_STATE_SIZE      (64 * MIB)
#define MAX_FIELD_NAME_SIZE 200

/* These functions work only during create(). A later call is ignored, with a warning, because the
 * state table has been built by then. */
static bool is_in_time(const EmuArmDevice *device, const char *function)
{
    if (!device->is_being_created) {
        log_line("%s: %s() is ignored outside create()", device->add_on->name, function);
    }
    return device->is_being_created;
}

void emu_arm_fail(EmuArmDevice *device, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    if (is_in_time(device, __func__) && !device->failure) {
        fail(&device->failure, "%s", message);
    }
}

const char *emu_arm_option(EmuArmDevice *device, const char *name)
{
    if (!g_ptr_array_find_with_equal_func(device->known_options, name, g_str_equal, NULL)) {
        g_ptr_array_add(device->known_options, g_strdup(name));
    }
    return g_hash_table_lookup(device->options, name);
}

bool plugin_parse_number(const char *text, uint64_t minimum, uint64_t maximum, uint64_t *number)
{
    bool is_hex = g_ascii_strncasecmp(text, "0x", 2) == 0;

    return minimum <= maximum &&
           g_ascii_string_to_unsigned(is_hex ? text + 2 : text, is_hex ? 16 : 10, minimum, maximum,
                                      number, NULL);
}

uint64_t emu_arm_option_number(EmuArmDevice *device, const char *name, uint64_t preset,
                               uint64_t minimum, uint64_t maximum)
{
    const char *text = emu_arm_option(device, name);
    uint64_t number = preset;

    if (text && !plugin_parse_number(text, minimum, maximum, &number)) {
        emu_arm_fail(device, "%s must be a number from %" PRIu64 " to %" PRIu64 ", not '%s'", name,
                     minimum, maximum, text);
        return preset;
    }
    return number;
}

void emu_arm_set_region_size(EmuArmDevice *device, uint32_t size)
{
    if (!is_in_time(device, __func__)) {
        return;
    }
    if (size == 0 || size > MAX_REGION_SIZE) {
        emu_arm_fail(device, "its registers must take from 1 byte to %u MiB, not %u bytes",
                     MAX_REGION_SIZE / MIB, size);
        return;
    }
    device->add_on->size = (size + PLUGIN_ALIGNMENT - 1) & ~(PLUGIN_ALIGNMENT - 1);
}

/* Parentheses mark the fields that the emulator adds. */
static bool is_new_field_name(const EmuArmDevice *device, const char *name)
{
    for (const char *next = name; *next; next++) {
        if (!g_ascii_isprint(*next) || *next == '(') {
            return false;
        }
    }
    for (uint32_t i = 0; i < device->fields->len; i++) {
        if (g_str_equal(g_array_index(device->fields, PluginField, i).name, name)) {
            return false;
        }
    }
    return *name && strlen(name) <= MAX_FIELD_NAME_SIZE;
}

void emu_arm_add_state(EmuArmDevice *device, const char *name, void *data, size_t size)
{
    if (!is_in_time(device, __func__)) {
        return;
    }
    device->can_be_saved = true;
    if (size == 0) {
        return;
    }
    if (!is_new_field_name(device, name)) {
        emu_arm_fail(device,
                     "its state has a field named '%s'; each needs a name of its own, of up to %d "
                     "printable characters other than '('",
                     name, MAX_FIELD_NAME_SIZE);
    } else if (size > MAX_STATE_SIZE - device->state_size) {
        emu_arm_fail(device, "with '%s' its saved state exceeds the limit of %u MiB", name,
                     MAX_STATE_SIZE / MIB);
    } else {
        PluginField field = {.name = g_intern_string(name), .data = data, .size = (uint32_t)size};

        g_array_append_val(device->fields, field);
        device->state_size += size;
    }
}

EmuArmTimer *emu_arm_add_timer(EmuArmDevice *device, void (*expired)(void *opaque), void *opaque)
{
    if (!is_in_time(device, __func__)) {
        return NULL;
    }
    EmuArmTimer *timer = g_new(EmuArmTimer, 1);

    *timer = (EmuArmTimer){device, device->timers->len, expired, opaque};
    g_ptr_array_add(device->timers, timer);
    return timer;
}

static bool check_option(const EmuArmDevice *device, const char *name, GError **error)
{
    static const char *const general[] = {"file", "addr", "irq", "id", "compatible"};
    const GPtrArray *own = device->known_options;
    g_autoptr(GString) advice = g_string_new("the properties are");
    Spelling spelling = {.typed = name};

    for (size_t i = 0; i < G_N_ELEMENTS(general) + own->len; i++) {
        const char *known =
            i < G_N_ELEMENTS(general) ? general[i] : own->pdata[i - G_N_ELEMENTS(general)];

        if (spelling_offer(&spelling, known)) {
            return true;
        }
        g_string_append_printf(advice, "%s %s", i ? "," : "", known);
    }
    return spelling_fail(&spelling, "property", advice->str, error);
}

static bool check_creation(EmuArmDevice *device, GError **error)
{
    GHashTableIter options;
    void *name = NULL;

    if (device->failure) {
        g_propagate_error(error, g_steal_pointer(&device->failure));
        return false;
    }
    if (!device->self) {
        return fail(error, "its create() returned NULL and gave no reason with emu_arm_fail()");
    }
    g_hash_table_iter_init(&options, device->options);
    while (g_hash_table_iter_next(&options, &name, NULL)) {
        if (!check_option(device, name, error)) {
            return false;
        }
    }
    return true;
}

EmuArmDevice *plugin_new(const EmuArmPlugin *plugin, AddOn *add_on, GHashTable *options,
                         const BoardConfig *config, GError **error)
{
    EmuArmDevice *device = g_new(EmuArmDevice, 1);

    *device = (EmuArmDevice){
        .plugin = plugin,
        .add_on = add_on,
        .space = config->space,
        .clocks = config->clocks,
        .is_being_created = true,
        .options = options,
        .known_options = g_ptr_array_new_with_free_func(g_free),
        .timers = g_ptr_array_new_with_free_func(g_free),
        .fields = g_array_new(false, false, sizeof(PluginField)),
        .state_table = g_array_new(true, false, sizeof(StateField)), /* ends with STATE_END */
    };
    add_on->size = PLUGIN_ALIGNMENT;
    device->self = plugin->create(device);
    device->is_being_created = false;
    if (!check_creation(device, error)) {
        plugin_detach(device);
        plugin_free(device);
        return NULL;
    }
    return device;
}

void plugin_detach(EmuArmDevice *device)
{
    for (uint32_t i = 0; device->on_board && i < device->timers->len; i++) {
        timer_cancel(&device->on_board->timers[i]);
    }
    device->on_board = NULL;
    if (device->self && device->plugin->destroy) {
        device->plugin->destroy(device->self);
    }
    device->self = NULL;
}

void plugin_free(EmuArmDevice *device)
{
    g_ptr_array_unref(device->known_options);
    g_ptr_array_unref(device->timers);
    g_array_unref(device->fields);
    g_array_unref(device->state_table);
    g_free(device);
}
