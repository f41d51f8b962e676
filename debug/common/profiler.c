/* What the profilers' reports have in common. */
#include "debug/common/profiler.h"

char *profiler_guest_name(const Machine *machine)
{
    const char *kernel = machine->options->boot.kernel_path;
    char *name = g_utf8_make_valid(kernel ? kernel : machine->config->board->name, -1);

    return g_strdelimit(name, "\r\n", ' ');
}
