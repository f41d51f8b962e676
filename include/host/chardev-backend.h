/* The host's side of a serial cable. Every call needs the device lock. */
#ifndef HOST_CHARDEV_BACKEND_H
#define HOST_CHARDEV_BACKEND_H

#include <stdbool.h>

#include "host/chardev.h"
#include "host/input-gate.h"

/* Either thread may call these. */
typedef struct CharBackend {
    size_t (*write)(void *opaque, const uint8_t *data, size_t length); /* as chardev_write() */
    void (*resume_input)(void *opaque); /* chardev_wants_input() has become true again */
} CharBackend;

Chardev *chardev_new(InputGate *gate, const CharBackend *backend, void *opaque);
void chardev_free(Chardev *chardev);

/* Input waits, in order, until the device has room. None is ever dropped, so a back end stops
 * reading while chardev_wants_input() is false. */
void chardev_queue_input(Chardev *chardev, const uint8_t *data, size_t length);
void chardev_queue_break(Chardev *chardev);
bool chardev_wants_input(const Chardev *chardev);

/* After a short write: there is room again. */
void chardev_notify_writable(Chardev *chardev);

#endif
