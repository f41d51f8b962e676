/* The part that sockets and pseudo-terminals share: a peer that comes and goes. */
#ifndef HOST_CHARDEV_PEER_H
#define HOST_CHARDEV_PEER_H

#include "backends.h"
#include "output-buffer.h"
#include "telnet.h"

/* The first member of the back end's struct. */
typedef struct Peer {
    Chardev *chardev;
    Clocks *clocks;
    void (*left)(struct Peer *peer, int fd); /* the descriptor is the back end's again */
    bool is_terminal;
    bool speaks_telnet;

    int fd;
    OutputBuffer *output; /* NULL while nobody is connected */
    guint input_watch;
    bool is_leaving;
    guint departure; /* an idle source, or 0 */
    TelnetState telnet;
} Peer;

/* The descriptor must be non-blocking. */
void peer_arrive(Peer *peer, int fd);

/* At the end: let go without a word to the chardev. Returns the descriptor, or -1. */
int peer_release(Peer *peer);

/* These fit a CharBackend. */
size_t peer_write(void *opaque, const uint8_t *data, size_t length);
void peer_resume_input(void *opaque);
void peer_flush(void *opaque);
bool peer_is_drained(const void *opaque);
void peer_dismiss(void *opaque);

#endif
