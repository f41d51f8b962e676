/* Writing and reading one setting: an entry of type ENTRY_SETTING, which has a name and a value. */
#ifndef STATE_REPLAY_SETTING_H
#define STATE_REPLAY_SETTING_H

#include "writer.h"

void setting_write(Writer *writer, const char *name, const void *value, size_t size);
void setting_write_text(Writer *writer, const char *name, const char *text);

/* Copy the value; false unless it has exactly `size` bytes. */
bool setting_read(const Entry *entry, void *value, size_t size);

/* The value as a string of limited length. Free it with g_free(). */
char *setting_read_text(const Entry *entry);

/* The error for something that this release cannot use. `what` is "setting" or "board", and `name`
 * may come from the file. Returns false. */
bool setting_fail_unknown(GError **error, const char *what, const char *name);

#endif
