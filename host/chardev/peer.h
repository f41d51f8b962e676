/* What sockets and pseudo-terminals share: a peer, the program at the other end, which may connect
 * and disconnect at any time. */
#ifndef HOST_CHARDEV_PEER_H
#define HOST_CHARDEV_PEER_H

#include "backends.h"
#include "output-buffer.h"
#include "telnet.h"

/* The first member of the back end's struct. */
typedef struct Peer {
    Chardev *chardev;
    Clocks *clocks;
    void (*disconnected)(struct Peer *peer, int fd); /* returns the descriptor to the back end */
    bool is_terminal;
    bool speaks_telnet;

    int fd;
    OutputBuffer *output; /* NULL while nobody is connected */
    guint input_watch;
    bool is_disconnecting;
    guint disconnect_source; /* an idle source, or 0 */
    TelnetState telnet;
} Peer;

/* The descriptor must be non-blocking. */
void peer_connect(Peer *peer, int fd);

/* Drop the connection without notifying the Chardev. Returns the descriptor, or -1. */
int peer_release(Peer *peer);

/* These can be used directly as the callbacks of a CharBackend. */
size_t peer_write(void *opaque, const uint8_t *data, size_t length);
void peer_resume_input(void *opaque);
void peer_flush(void *opaque);
bool peer_is_drained(const void *opaque);

#endif
