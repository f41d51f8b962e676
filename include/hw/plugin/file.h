/* Loading a plug-in's shared object. */
#ifndef HW_PLUGIN_FILE_H
#define HW_PLUGIN_FILE_H

#include <glib.h>

#include "emu-arm-plugin.h"

/* The file stays loaded until the exit, since its libraries may have started threads. */
const EmuArmPlugin *plugin_file_load(const char *path, GError **error);

/* Is it fit to name a device, and its node in the tree? `what` starts the message. */
bool plugin_check_name(const char *what, const char *name, GError **error);

#endif
