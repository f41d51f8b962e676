/* A plug-in as a device on the board: its place on the bus, its reset and its state table. */
#include <string.h>

#include "hw/core/board-builder.h"
#include "instance.h"
#include "util/bits.h"
#include "util/log.h"

/* ---- The bus. The plug-in sees each access in its own width. ---- */

static uint32_t bus_read(void *opaque, uint32_t offset, unsigned size)
{
    const EmuArmDevice *instance = opaque;
    uint32_t value = instance->plugin->read(instance->self, offset, size) & byte_mask(size);

    LOG(LOG_PLUGIN, "%s: read  0x%04x -> 0x%0*x", instance->add_on->name, offset, 2 * (int)size,
        value);
    return value;
}

static void bus_write(void *opaque, uint32_t offset, uint32_t value, unsigned size)
{
    const EmuArmDevice *instance = opaque;

    LOG(LOG_PLUGIN, "%s: write 0x%04x <- 0x%0*x", instance->add_on->name, offset, 2 * (int)size,
        value);
    instance->plugin->write(instance->self, offset, value, size);
}

static const MmioOps bus_ops = {.read = bus_read, .write = bus_write};

/* ---- Reset and saved state ---- */

static EmuArmDevice *instance_of(const Device *device)
{
    return ((const PluginDevice *)device)->instance;
}

static void fetch_fields(Device *device)
{
    const EmuArmDevice *instance = instance_of(device);

    if (instance->plugin->before_save) {
        instance->plugin->before_save(instance->self);
    }
    for (uint32_t i = 0; i < instance->fields->len; i++) {
        const PluginField *field = &g_array_index(instance->fields, PluginField, i);

        memcpy((uint8_t *)device + field->position, field->data, field->size);
    }
}

static void hand_back_fields(Device *device)
{
    const EmuArmDevice *instance = instance_of(device);

    for (uint32_t i = 0; i < instance->fields->len; i++) {
        const PluginField *field = &g_array_index(instance->fields, PluginField, i);

        memcpy(field->data, (const uint8_t *)device + field->position, field->size);
    }
    irq_set(&device->irq, instance->on_board->irq_level);
    if (instance->plugin->after_load) {
        instance->plugin->after_load(instance->self);
    }
}

static void reset(Device *device)
{
    EmuArmDevice *instance = instance_of(device);

    for (uint32_t i = 0; i < instance->timers->len; i++) {
        timer_cancel(&instance->on_board->timers[i]);
    }
    emu_arm_set_irq(instance, false);
    if (instance->plugin->reset) {
        instance->plugin->reset(instance->self);
    }
    fetch_fields(device); /* loading a snapshot that lacks this device stores these again */
}

/* ---- Its type, which depends on what create() has asked for ---- */

static StateField describe_field(const PluginField *field)
{
    uint32_t size = field->size;
    bool is_number = (size == 1 || size == 2 || size == 4 || size == 8) && field->name[0] != '_';

    return (StateField){.name = field->name,
                        .kind = is_number ? STATE_KIND_NUMBER : STATE_KIND_BUFFER,
                        .position = field->position,
                        .element_size = is_number ? size : 1,
                        .count = is_number ? 1 : size};
}

/* Returns the size of the PluginDevice. */
static size_t build_state_table(EmuArmDevice *instance)
{
    StateField irq = STATE_BOOL("(irq)", PluginDevice, irq_level);
    StateField timers = STATE_TIMER("(timer)", PluginDevice, timers[0]);
    size_t end = offsetof(PluginDevice, timers) + instance->timers->len * sizeof(Timer);

    g_array_append_val(instance->state_table, irq);
    timers.count = instance->timers->len;
    if (timers.count > 0) {
        g_array_append_val(instance->state_table, timers);
    }
    for (uint32_t i = 0; i < instance->fields->len; i++) {
        PluginField *field = &g_array_index(instance->fields, PluginField, i);

        field->position = (uint32_t)end;
        end += (field->size + sizeof(uint64_t) - 1) & ~(sizeof(uint64_t) - 1);

        StateField described = describe_field(field);
        g_array_append_val(instance->state_table, described);
    }
    return end;
}

/* A snapshot loads only into a device type of the same name. So the name includes every setting
 * that must match. Snapshots store it, so its format must never change. */
static const char *type_name(const EmuArmDevice *instance)
{
    const ExpansionPin *pin = instance->add_on->pin;
    g_autoptr(GString) layout = g_string_new(NULL);

    g_string_printf(layout, "%u %u\n", instance->add_on->size, instance->timers->len);
    for (uint32_t i = 0; i < instance->fields->len; i++) {
        const PluginField *field = &g_array_index(instance->fields, PluginField, i);

        g_string_append_printf(layout, "%u %s\n", field->size, field->name);
    }
    g_autofree char *hash = g_compute_checksum_for_string(G_CHECKSUM_SHA256, layout->str, -1);
    g_autofree char *name = g_strdup_printf("plugin %s, irq %s, state %.8s", instance->plugin->name,
                                            pin ? pin->name : "none", hash);
    return g_intern_string(name);
}

void plugin_attach(EmuArmDevice *instance, Board *board)
{
    const AddOn *add_on = instance->add_on;
    size_t instance_size = build_state_table(instance);

    instance->type = (DeviceType){
        .name = type_name(instance),
        .instance_size = instance_size,
        .reset = reset,
        .state = &g_array_index(instance->state_table, StateField, 0),
        .before_save = fetch_fields,
        .after_load = hand_back_fields,
        .why_unsavable = instance->can_be_saved
                             ? NULL
                             : "its plug-in has no saved state, which emu_arm_add_state() declares",
    };
    Device *device = board_add_device(board, &instance->type, add_on->name, add_on->base);

    instance->on_board = (PluginDevice *)device;
    instance->on_board->instance = instance;
    for (uint32_t i = 0; i < instance->timers->len; i++) {
        const EmuArmTimer *timer = g_ptr_array_index(instance->timers, i);

        timer_init(&instance->on_board->timers[i], instance->clocks, CLOCK_KIND_VIRTUAL,
                   timer->expired, timer->opaque);
    }
    if (add_on->pin) {
        device->irq = board->type->expansion->pin_input(board, add_on->pin->number);
    }
    address_space_add_mmio(instance->space, add_on->name, add_on->base, add_on->size, &bus_ops,
                           instance);
}
