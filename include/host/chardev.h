/* A character back end: what a serial port is plugged into. Every call needs the device lock. */
#ifndef HOST_CHARDEV_H
#define HOST_CHARDEV_H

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

/* Never blocks. Returns how many bytes were taken; after a short count, writable() follows. */
size_t chardev_write(Chardev *chardev, const uint8_t *data, size_t length);

/* The device has room again. Waiting input may be delivered before this returns. */
void chardev_accept_input(Chardev *chardev);

#endif
