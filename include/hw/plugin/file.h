/* Loading a plug-in's shared object. */
#ifndef HW_PLUGIN_FILE_H
#define HW_PLUGIN_FILE_H

#include <glib.h>

#include "emu-arm-plugin.h"

/* The file stays loaded until the exit, since its libraries may have started threads. */
const EmuArmPlugin *plugin_file_load(const char *path, GError **error);

/* Is this a valid name for a device and its device tree node? The error message starts with
 * `what`. */
bool plugin_check_name(const char *what, const char *name, GError **error);

#endif
