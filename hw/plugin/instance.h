/* The emulator's side of one instance of a plug-in. */
#ifndef HW_PLUGIN_INSTANCE_H
#define HW_PLUGIN_INSTANCE_H

#include "hw/plugin/plugin.h"

/* A piece of saved state that the plug-in has declared with emu_arm_add_state(). */
typedef struct PluginField {
    const char *name;
    void *data;
    uint32_t size;
    uint32_t position; /* of its copy within the PluginDevice */
} PluginField;

struct EmuArmTimer {
    EmuArmDevice *owner;
    uint32_t index;
    TimerCallback *expired;
    void *opaque;
};

/* The Device that stands for a plug-in on the board. A state table can describe only one struct, so
 * copies of the plug-in's fields are kept at the end of this one. */
typedef struct PluginDevice {
    Device device;
    EmuArmDevice *instance;
    bool irq_level;
    Timer timers[];
} PluginDevice;

struct EmuArmDevice {
    const EmuArmPlugin *plugin;
    void *self;
    AddOn *add_on;
    AddressSpace *space;
    Clocks *clocks;

    /* What create() asks for. */
    bool is_being_created;
    GError *failure;
    GHashTable *options;
    GPtrArray *known_options;
    GPtrArray *timers;
    GArray *fields;
    size_t state_size;
    bool can_be_saved;

    /* From plugin_attach() on. */
    DeviceType type;
    GArray *state_table;
    PluginDevice *on_board; /* NULL again after plugin_detach() */
};

#endif
