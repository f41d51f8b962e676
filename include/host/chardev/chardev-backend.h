/* The interface for character back ends, such as a terminal or a socket. chardev.h has the
 * interface for devices. Every call needs the device lock. */
#ifndef HOST_CHARDEV_CHARDEV_BACKEND_H
#define HOST_CHARDEV_CHARDEV_BACKEND_H

#include <glib.h>

#include "host/chardev/chardev.h"
#include "host/input-gate.h"

/* What a back end implements. Only write() is required. write() and resume_input() may be called
 * from either thread, and the rest from the main thread. */
typedef struct CharBackend {
    size_t (*write)(void *opaque, const uint8_t *data, size_t length); /* as chardev_write() */
    void (*resume_input)(void *opaque); /* chardev_wants_input() has become true again */

    void (*start)(void *opaque); /* before this, the back end must not read or change anything */
    void (*flush)(void *opaque); /* write buffered output now */
    bool (*is_drained)(const void *opaque);
    bool (*awaits_peer)(const void *opaque); /* while true, the guest does not start */
    void (*free)(void *opaque);
} CharBackend;

Chardev *chardev_new(InputGate *gate, const CharBackend *backend, void *opaque);
void chardev_free(Chardev *chardev);

/* Input waits, in order, until the device has room. None is ever dropped, so a back end stops
 * reading while chardev_wants_input() is false. */
void chardev_queue_input(Chardev *chardev, const uint8_t *data, size_t length);
void chardev_queue_break(Chardev *chardev);
void chardev_queue_end(Chardev *chardev); /* end of input; only a CharTool is notified */
bool chardev_wants_input(const Chardev *chardev);

/* Call this after a short write, once the back end has room again. */
void chardev_notify_writable(Chardev *chardev);

/* Main thread only. While no peer is connected, write() takes everything and drops it. */
void chardev_notify_connected(Chardev *chardev, bool connected);

/* NULL if a device, or nothing, is attached. */
const CharTool *chardev_tool(const Chardev *chardev);

/* ---- For chardevs.c, which owns every Chardev ---- */

void chardev_start(Chardev *chardev);
bool chardev_awaits_peer(const Chardev *chardev);
bool chardev_is_drained(const Chardev *chardev);
void chardev_flush(Chardev *chardev);

/* From now on, accept all of a device's output and keep what the back end cannot take yet.
 * `changed` is called when chardev_backlog() leaves or reaches 0. */
void chardev_hide_congestion(Chardev *chardev, void (*changed)(void *opaque), void *opaque);

#endif
