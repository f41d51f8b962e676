/* A Chardev is a byte stream between a front end (a serial port, or a tool such as the monitor) and
 * a back end on the host (a terminal, socket or file), as in QEMU. Every call needs the device
 * lock. */
#ifndef HOST_CHARDEV_CHARDEV_H
#define HOST_CHARDEV_CHARDEV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Chardev Chardev;

/* The callbacks of a device that acts as the front end. */
typedef struct CharFrontend {
    size_t (*can_receive)(void *opaque);
    void (*receive)(void *opaque, const uint8_t *data, size_t length); /* at most can_receive() */
    void (*receive_break)(void *opaque);
    void (*writable)(void *opaque); /* a short write may now be retried */
} CharFrontend;

void chardev_attach(Chardev *chardev, const CharFrontend *frontend, void *opaque);

/* Set the name under which recordings store this input. Call it before chardev_attach(). */
void chardev_name_input(Chardev *chardev, const char *name);

/* Never blocks. Returns how many bytes were taken; after a short count, writable() follows. */
size_t chardev_write(Chardev *chardev, const uint8_t *data, size_t length);

/* A device calls this when it has room for input again. Waiting input may be delivered before it
 * returns. */
void chardev_accept_input(Chardev *chardev);

/* The callbacks of a tool that acts as the front end: the monitor, QMP or the GDB stub. They are
 * called on the main thread. A tool's input does not pass through the input gate, so it is not
 * recorded. */
typedef struct CharTool {
    void (*receive)(void *opaque, const uint8_t *data, size_t length);

    /* Optional. A socket's peer has connected or disconnected. Other back ends connect once, at the
     * start. */
    void (*connected)(void *opaque, bool connected);

    /* Optional. A file, pipe or socket has ended, and all of its data has been received. This is
     * not called for a terminal, because a half-typed command should not be run when the terminal
     * closes. */
    void (*input_ended)(void *opaque);

    bool wants_line_editing; /* leave a terminal in its normal mode, with echo and whole lines */

    /* These are only for a multiplexer, which attaches as a tool and forwards to its devices. */
    bool (*has_room)(void *opaque);
    void (*receive_break)(void *opaque);
    void (*writable)(void *opaque);
} CharTool;

void chardev_attach_tool(Chardev *chardev, const CharTool *tool, void *opaque);

/* A tool's output. This takes all the data and never blocks. While the peer is slow to read it, the
 * tool gets no more input. */
void chardev_send(Chardev *chardev, const void *data, size_t length);

/* How many bytes of output are waiting for a slow reader. */
size_t chardev_backlog(const Chardev *chardev);

#endif
