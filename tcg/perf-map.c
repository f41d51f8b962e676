/* The perf map: one line for each block, with its host address, size and name. */
#include "tcg/perf-map.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

#include "util/error.h"

FILE *perf_map_open(GError **error)
{
    g_autofree char *path = g_strdup_printf("/tmp/perf-%d.map", (int)getpid());

    /* perf dictates the name, so another user could have put a symbolic link there. Always create
     * a new file, and never write to an existing one. */
    unlink(path);
    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    FILE *map = fd >= 0 ? fdopen(fd, "w") : NULL;

    if (!map) {
        fail(error, "-perfmap: cannot create %s: %s; remove it or drop the option", path,
             g_strerror(errno));
    }
    return map;
}

void perf_map_add(FILE *map, const void *code, uint32_t size, uint32_t guest_address)
{
    fprintf(map, "%" PRIxPTR " %x guest-0x%08x\n", (uintptr_t)code, size, guest_address);
}
