/* Keeps the contents behind a descriptor when another program overwrites the file, as `cp` does.
 * Main thread only. */
#ifndef STATE_SNAPSHOT_LEASE_H
#define STATE_SNAPSHOT_LEASE_H

typedef struct Lease Lease;

/* NULL if the host grants none, as for another user's file. The path is only shown. */
Lease *lease_take(int fd, const char *path);
void lease_free(Lease *lease);

#endif
