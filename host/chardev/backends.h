/* The kinds of character back end, and the settings that choose among them. */
#ifndef HOST_CHARDEV_BACKENDS_H
#define HOST_CHARDEV_BACKENDS_H

#include "host/chardev/chardev-backend.h"
#include "host/main-loop.h"
#include "qemu-timer.h"

#define CHARDEV_READ_SIZE 4096

/* The properties of -chardev. The short forms, such as tcp::1234, are turned into these. */
typedef struct CharSettings {
    const char *backend;
    const char *id;
    const char *path;
    const char *host;
    const char *port;
    uint32_t reconnect_s;
    bool server, wait, telnet, nodelay, ipv4, ipv6;
    bool append;
    bool signal;
    bool mux;
    bool has_monitor; /* mon: */
} CharSettings;

bool char_settings_parse(CharSettings *settings, const char *properties, GError **error);
bool char_settings_parse_short(CharSettings *settings, const char *description, GError **error);

typedef struct CharContext {
    MainLoop *loop;
    Clocks *clocks;
    InputGate *gate;
} CharContext;

/* Opens a back end, and describes where it leads in `place`, for `info chardev`. */
typedef Chardev *CharOpener(const CharContext *context, const CharSettings *settings,
                            GString *place, GError **error);

CharOpener console_open;
CharOpener file_open;
CharOpener null_open;
CharOpener pty_open;
CharOpener socket_open;

/* Several ports share one back end, and Ctrl-A c moves the input from one to the next. */
typedef struct Mux Mux;

Mux *mux_new(const CharContext *context, Chardev *shared);
void mux_free(Mux *mux);

/* The caller frees the port, but not before the last use of the mux. */
Chardev *mux_add_port(Mux *mux);

#endif
