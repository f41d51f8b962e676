/* While we hold a lease on a file, Linux blocks any program that opens it for writing. That gives
 * us time to copy the file to TMPDIR, and to make our descriptor refer to the copy. */
#include "lease.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "host/block/image.h"
#include "util/units.h"

#define POLL_INTERVAL_MS 250
#define COPY_STEP        ((size_t)64 * MIB)

struct Lease {
    int fd;
    char *path;
    guint poll_source;
};

static bool copy_all(int from, int to)
{
    off_t offset = 0;
    ssize_t count = 0;

    do {
        count = TEMP_FAILURE_RETRY(sendfile(to, from, &offset, COPY_STEP));
    } while (count > 0);
    return count == 0;
}

/* Replacing the descriptor closes the old file, which ends the lease. */
static bool move_to_copy(int fd)
{
    int copy = image_open_temporary_file(NULL);

    if (copy < 0) {
        return false;
    }
    bool has_moved = copy_all(fd, copy) && dup3(copy, fd, O_CLOEXEC) == fd;

    close(copy);
    return has_moved;
}

/* F_GETLEASE stops returning F_RDLCK as soon as a writer is waiting. */
static gboolean poll_lease(void *opaque)
{
    Lease *lease = opaque;

    if (fcntl(lease->fd, F_GETLEASE) == F_RDLCK) {
        return G_SOURCE_CONTINUE;
    }
    if (!move_to_copy(lease->fd)) {
        fprintf(stderr,
                "emu-arm: %s: warning: another program is writing to it, and it cannot be copied "
                "to TMPDIR: %s\n",
                lease->path, g_strerror(errno));
        fcntl(lease->fd, F_SETLEASE, F_UNLCK);
    }
    lease->poll_source = 0;
    return G_SOURCE_REMOVE;
}

Lease *lease_take(int fd, const char *path)
{
    /* Linux also announces a writer with a signal. The default, SIGIO, would end the process, so
     * ask for SIGURG, which is ignored. */
    if (fcntl(fd, F_SETSIG, SIGURG) != 0 || fcntl(fd, F_SETLEASE, F_RDLCK) != 0) {
        return NULL;
    }
    Lease *lease = g_new(Lease, 1);

    *lease = (Lease){fd, g_strdup(path), g_timeout_add(POLL_INTERVAL_MS, poll_lease, lease)};
    return lease;
}

void lease_free(Lease *lease)
{
    g_clear_handle_id(&lease->poll_source, g_source_remove);
    g_free(lease->path);
    g_free(lease);
}
