/* A device from a plug-in, as the rest of the emulator sees it. Every call needs the device lock.
 */
#ifndef HW_PLUGIN_PLUGIN_H
#define HW_PLUGIN_PLUGIN_H

#include "emu-arm-plugin.h"
#include "hw/core/board.h"

/* Linux maps registers into a program by the page. */
#define PLUGIN_ALIGNMENT 0x1000u

/* Have the plug-in create an instance. `add_on` comes with a name and gets its size; the rest of it
 * is needed by plugin_attach(). `options` maps names to values. Both must outlive the instance. */
EmuArmDevice *plugin_new(const EmuArmPlugin *plugin, AddOn *add_on, GHashTable *options,
                         const BoardConfig *config, GError **error);

/* Put it on the board, whose next reset powers it on. */
void plugin_attach(EmuArmDevice *device, Board *board);

/* The first ends the plug-in's part, while the board still exists. The second follows the board. */
void plugin_detach(EmuArmDevice *device);
void plugin_free(EmuArmDevice *device);

/* Decimal, or hexadecimal after 0x. */
bool plugin_parse_number(const char *text, uint64_t minimum, uint64_t maximum, uint64_t *number);

#endif
