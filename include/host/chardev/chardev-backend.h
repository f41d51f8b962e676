/* The host's side of a serial cable. Every call needs the device lock. */
#ifndef HOST_CHARDEV_CHARDEV_BACKEND_H
#define HOST_CHARDEV_CHARDEV_BACKEND_H

#include <glib.h>

#include "host/chardev/chardev.h"
#include "host/input-gate.h"

/* Either thread may call the first two. All but write() are optional. */
typedef struct CharBackend {
    size_t (*write)(void *opaque, const uint8_t *data, size_t length); /* as chardev_write() */
    void (*resume_input)(void *opaque); /* chardev_wants_input() has become true again */

    void (*start)(void *opaque); /* nothing outside is changed or read before this */
    void (*flush)(void *opaque); /* do not wait for more output to gather */
    bool (*is_drained)(const void *opaque);
    bool (*awaits_peer)(const void *opaque); /* the guest must not start yet */
    void (*disconnect)(void *opaque);
    void (*free)(void *opaque);
} CharBackend;

Chardev *chardev_new(InputGate *gate, const CharBackend *backend, void *opaque);
void chardev_free(Chardev *chardev);

/* Input waits, in order, until the device has room. None is ever dropped, so a back end stops
 * reading while chardev_wants_input() is false. */
void chardev_queue_input(Chardev *chardev, const uint8_t *data, size_t length);
void chardev_queue_break(Chardev *chardev);
void chardev_queue_end(Chardev *chardev); /* see CharTool; a device does not hear of it */
bool chardev_wants_input(const Chardev *chardev);

/* After a short write: there is room again. */
void chardev_notify_writable(Chardev *chardev);

/* Main thread only. While no peer is connected, write() takes everything and drops it. */
void chardev_notify_connected(Chardev *chardev, bool connected);

/* NULL if a device, or nothing, is attached. */
const CharTool *chardev_tool(const Chardev *chardev);

/* ---- For the owner of the cable ---- */

void chardev_start(Chardev *chardev);
bool chardev_awaits_peer(const Chardev *chardev);
bool chardev_is_drained(const Chardev *chardev);
void chardev_flush(Chardev *chardev);

/* Never refuse a device's output, but call `changed` when chardev_backlog() leaves or reaches 0. */
void chardev_hide_congestion(Chardev *chardev, void (*changed)(void *opaque), void *opaque);

#endif
