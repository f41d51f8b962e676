/* Writing and reading one setting of a recording. */
#include "setting.h"

#include <string.h>

#include "util/error.h"
#include "util/units.h"

#define MAX_TEXT_LENGTH (4 * KIB)

void setting_write(Writer *writer, const char *name, const void *value, size_t size)
{
    writer_add(writer, (EntryHead){.type = ENTRY_SETTING, .length = (uint32_t)size}, name, value,
               size);
}

void setting_write_text(Writer *writer, const char *name, const char *text)
{
    setting_write(writer, name, text, strlen(text));
}

bool setting_read(const Entry *entry, void *value, size_t size)
{
    if (entry->head.length != size) {
        return false;
    }
    memcpy(value, entry->data, size);
    return true;
}

char *setting_read_text(const Entry *entry)
{
    return g_strndup((const char *)entry->data, MIN(entry->head.length, MAX_TEXT_LENGTH));
}

bool setting_fail_unknown(GError **error, const char *what, const char *name)
{
    g_autofree char *shown = g_strescape(name, NULL);

    return fail(error, "this release cannot use its %s '%.60s'; try a newer emu-arm", what, shown);
}
