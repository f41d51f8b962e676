/* Opening character back ends by their description on the command line. docs/serial.md has the
 * syntax. Every call needs the device lock. */
#ifndef HOST_CHARDEV_CHARDEVS_H
#define HOST_CHARDEV_CHARDEVS_H

#include "host/chardev/chardev.h"
#include "host/input-gate.h"
#include "host/main-loop.h"
#include "qemu-timer.h"

typedef struct Chardevs Chardevs;

/* It owns every back end that it opens, so they outlive the board and the features. */
Chardevs *chardevs_new(MainLoop *loop, Clocks *clocks, InputGate *gate);
void chardevs_free(Chardevs *chardevs);

/* -chardev. Errors do not name the option. */
bool chardevs_define(Chardevs *chardevs, const char *properties, GError **error);

/* As after -serial: "tcp::1234,server=on,wait=off", "unix:PATH", "pty", "chardev:ID" and so on.
 * `label`, such as "gdb", names it for the user. Errors do not name the option. */
Chardev *chardevs_open(Chardevs *chardevs, const char *description, const char *label,
                       GError **error);

/* A port for a monitor on the next back end that was opened with "mon:", or NULL. */
Chardev *chardevs_open_monitor_port(Chardevs *chardevs);

bool chardevs_stdio_is_taken(const Chardevs *chardevs);

/* Append a line for each back end. */
void chardevs_describe(const Chardevs *chardevs, GString *text);

/* Does a server with wait=on still lack its first peer? */
bool chardevs_await_peer(const Chardevs *chardevs);

/* From now on no device notices a slow reader. Instead `changed` is called, on either thread, and
 * must hold the guest up for as long as chardevs_are_congested(). */
void chardevs_hide_congestion(Chardevs *chardevs, void (*changed)(void *opaque), void *opaque);
bool chardevs_are_congested(const Chardevs *chardevs);

/* Begin to read. Call it again whenever the process has been stopped and continued. */
void chardevs_start(Chardevs *chardevs);

/* Run the main loop until all output has left, or the user will wait no longer. */
void chardevs_drain(Chardevs *chardevs);

#endif
