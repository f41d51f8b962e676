/* Opening character back ends by their description on the command line. docs/serial.md has the
 * syntax. Every call needs the device lock. */
#ifndef HOST_CHARDEV_CHARDEVS_H
#define HOST_CHARDEV_CHARDEVS_H

#include "host/chardev/chardev.h"
#include "host/input-gate.h"
#include "host/main-loop.h"
#include "qemu-timer.h"

typedef struct Chardevs Chardevs;

/* The Chardevs owns every back end that it opens, so those outlive the board and the features. */
Chardevs *chardevs_new(MainLoop *loop, Clocks *clocks, InputGate *gate);
void chardevs_free(Chardevs *chardevs);

/* Open the back end that a -chardev option describes. Errors do not name the option. */
bool chardevs_define(Chardevs *chardevs, const char *properties, GError **error);

/* Open a back end from a description as after -serial: "tcp::1234,server=on,wait=off", "unix:PATH",
 * "pty", "chardev:ID" and so on. `label`, such as "gdb", names it for the user. Errors do not name
 * the option. */
Chardev *chardevs_open(Chardevs *chardevs, const char *description, const char *label,
                       GError **error);

/* A back end that was opened with "mon:" is shared with a monitor. Each call returns the monitor's
 * port on the next such back end, and NULL after the last. */
Chardev *chardevs_open_monitor_port(Chardevs *chardevs);

bool chardevs_stdio_is_taken(const Chardevs *chardevs);

/* Append a line for each back end. */
void chardevs_describe(const Chardevs *chardevs, GString *text);

/* Does a server with wait=on still lack its first peer? */
bool chardevs_await_peer(const Chardevs *chardevs);

/* Under -icount, a slow reader must not change what the guest sees. After this call a device's
 * writes always succeed. Instead `changed` is called, on either thread, and must pause the guest
 * for as long as chardevs_are_congested(). */
void chardevs_hide_congestion(Chardevs *chardevs, void (*changed)(void *opaque), void *opaque);
bool chardevs_are_congested(const Chardevs *chardevs);

/* Start reading input. Call it again whenever the process has been stopped and continued, as by
 * Ctrl-Z and `fg`. */
void chardevs_start(Chardevs *chardevs);

/* At exit, run the main loop until all output has been written. main_loop_finish() limits the
 * wait. */
void chardevs_drain(Chardevs *chardevs);

#endif
