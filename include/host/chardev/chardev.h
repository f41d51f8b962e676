/* A character back end: what a serial port is plugged into. Every call needs the device lock. */
#ifndef HOST_CHARDEV_CHARDEV_H
#define HOST_CHARDEV_CHARDEV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Chardev Chardev;

/* The device's side of the cable. */
typedef struct CharFrontend {
    size_t (*can_receive)(void *opaque);
    void (*receive)(void *opaque, const uint8_t *data, size_t length); /* at most can_receive() */
    void (*receive_break)(void *opaque);
    void (*writable)(void *opaque); /* a short write may now be retried */
} CharFrontend;

void chardev_attach(Chardev *chardev, const CharFrontend *frontend, void *opaque);

/* Before a device attaches: the name under which recordings hold its input. */
void chardev_name_input(Chardev *chardev, const char *name);

/* Never blocks. Returns how many bytes were taken; after a short count, writable() follows. */
size_t chardev_write(Chardev *chardev, const uint8_t *data, size_t length);

/* The device has room again. Waiting input may be delivered before this returns. */
void chardev_accept_input(Chardev *chardev);

/* In place of a device, a tool on the host may be at this end: the monitor, QMP or the GDB stub.
 * Its calls come on the main thread and not through the input gate. */
typedef struct CharTool {
    void (*receive)(void *opaque, const uint8_t *data, size_t length);

    /* Optional. A socket's peer has come or gone; other back ends connect once, at the start. */
    void (*connected)(void *opaque, bool connected);

    /* Optional. A file, pipe or socket has ended, and all of it has been received. A terminal's end
     * does not count: its user has walked away from what was half typed. */
    void (*input_ended)(void *opaque);

    bool wants_line_editing; /* a terminal is to echo, and hand over whole lines */

    /* Only for a multiplexer, which stands in for the devices behind it. */
    bool (*has_room)(void *opaque);
    void (*receive_break)(void *opaque);
    void (*writable)(void *opaque);
} CharTool;

void chardev_attach_tool(Chardev *chardev, const CharTool *tool, void *opaque);

/* Takes everything and never blocks. While the peer lags in reading, the tool gets no input. */
void chardev_send(Chardev *chardev, const void *data, size_t length);

/* How many bytes wait for a peer that lags. */
size_t chardev_backlog(const Chardev *chardev);

/* Hang up on a socket's peer, once what has been sent has left. */
void chardev_disconnect(Chardev *chardev);

#endif
