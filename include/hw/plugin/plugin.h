/* The emulator's interface to a plug-in device. Every call needs the device lock. */
#ifndef HW_PLUGIN_PLUGIN_H
#define HW_PLUGIN_PLUGIN_H

#include "emu-arm-plugin.h"
#include "hw/core/board.h"

/* Linux maps registers into a program by the page. */
#define PLUGIN_ALIGNMENT 0x1000u

/* Call the plug-in's create(). `add_on` must have its name set, and gets its size here; its other
 * fields must be set before plugin_attach(). `options` maps names to values. Both must outlive the
 * instance. */
EmuArmDevice *plugin_new(const EmuArmPlugin *plugin, AddOn *add_on, GHashTable *options,
                         const BoardConfig *config, GError **error);

/* Add the device to the board. The board's next reset powers it on. */
void plugin_attach(EmuArmDevice *device, Board *board);

/* plugin_detach() calls the plug-in's destroy(), while the board still exists. Call plugin_free()
 * after the board has been freed. */
void plugin_detach(EmuArmDevice *device);
void plugin_free(EmuArmDevice *device);

/* Decimal, or hexadecimal after 0x. */
bool plugin_parse_number(const char *text, uint64_t minimum, uint64_t maximum, uint64_t *number);

#endif
