/* The debug log that -d selects and -D redirects. */
#include "util/log-setup.h"

#include <errno.h>
#include <stdio.h>

#include "util/error.h"

const LogItem log_items[] = {
    {"in_asm", LOG_IN_ASM, "the guest code of each block, when it is translated"},
    {"op", LOG_OP, "its IR"},
    {"op_opt", LOG_OP_OPT, "its IR after optimisation"},
    {"out_asm", LOG_OUT_ASM, "its host code"},
    {"exec", LOG_EXEC, "each block that is entered other than through a chain"},
    {"cpu", LOG_CPU, "the registers before each such block"},
    {"nochain", LOG_NOCHAIN, "do not chain blocks, so that exec and cpu show them all"},
    {"int", LOG_INT, "interrupts and exceptions"},
    {"unimp", LOG_UNIMP, "the guest used hardware that is not modelled"},
    {"guest_errors", LOG_GUEST_ERRORS, "the guest did something that the hardware forbids"},
    {"mmu", LOG_MMU, "TLB fills and invalidations, and aborts"},
    {"plugin", LOG_PLUGIN, "the accesses, interrupts and messages of plug-in devices"},
    {"jit_stats", LOG_JIT_STATS, "the translator's counters, at exit"},
    {0},
};

uint32_t log_categories;

static FILE *log_file; /* NULL stands for stderr */
static const char *log_path;
static int first_write_error;
static LogSwitcher *log_switcher;
static void *log_switcher_opaque;

bool log_open(uint32_t categories, const char *path, GError **error)
{
    if (path) {
        log_file = fopen(path, "we");
        if (!log_file) {
            return fail(error, "-D %s: cannot create the log: %s", path, g_strerror(errno));
        }
        setvbuf(log_file, NULL, _IOLBF, 0); /* for `tail -f`, and so that a crash loses nothing */
    }
    log_path = path;
    log_set_categories(categories);
    return true;
}

void log_set_categories(uint32_t categories)
{
    if (log_switcher) {
        log_switcher(log_switcher_opaque, categories);
    } else {
        log_categories = categories;
    }
}

void log_set_switcher(LogSwitcher *switcher, void *opaque)
{
    log_switcher = switcher;
    log_switcher_opaque = opaque;
}

bool log_close(GError **error)
{
    log_categories = 0;
    if (!log_file) {
        return true;
    }
    if (fclose(g_steal_pointer(&log_file)) != 0 && !first_write_error) {
        first_write_error = errno;
    }
    if (first_write_error) {
        return fail(error, "-D %s: the log is incomplete: %s", log_path,
                    g_strerror(first_write_error));
    }
    return true;
}

void log_line(const char *format, ...)
{
    FILE *file = log_file ? log_file : stderr;
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    flockfile(file);
    if (fprintf(file, "%s\n", line) < 0 && log_file && !first_write_error) {
        first_write_error = errno;
    }
    funlockfile(file);
}
