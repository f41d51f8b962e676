/* Choosing what the debug log holds (-d) and where it goes (-D). */
#ifndef UTIL_LOG_SETUP_H
#define UTIL_LOG_SETUP_H

#include "util/log.h"

typedef struct LogItem {
    const char *name;
    LogCategory category;
    const char *description;
} LogItem;

/* The items that -d accepts. The table ends with a NULL name. */
extern const LogItem log_items[];

/* Start logging these categories to a file, or to stderr if `path` is NULL. */
bool log_open(uint32_t categories, const char *path, GError **error);

/* Log these categories from now on. Call it with the device lock, on the main thread. */
void log_set_categories(uint32_t categories);

/* Some categories change how code is translated, so the CPU must be paused to switch them. While a
 * switcher is set, log_set_categories() only calls it, and the switcher assigns `log_categories`
 * itself. NULL removes the switcher. */
typedef void LogSwitcher(void *opaque, uint32_t categories);
void log_set_switcher(LogSwitcher *switcher, void *opaque);

/* Fails if any line could not be written. */
bool log_close(GError **error);

#endif
