/* Keeps a file's old contents readable through a descriptor when another program overwrites the
 * file, as `cp` does. This uses a Linux file lease: see F_SETLEASE in fcntl(2). Main thread
 * only. */
#ifndef STATE_SNAPSHOT_LEASE_H
#define STATE_SNAPSHOT_LEASE_H

typedef struct Lease Lease;

/* Returns NULL if the host refuses a lease, as it does for another user's file. `path` is used only
 * in messages. */
Lease *lease_take(int fd, const char *path);
void lease_free(Lease *lease);

#endif
