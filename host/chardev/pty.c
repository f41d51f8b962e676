/* The character back end on a new pseudo-terminal. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "peer.h"
#include "util/error.h"

/* No event says that a program has opened the other side, so we poll for that. */
#define PEER_CHECK_NS (NS_PER_SECOND / 10)

typedef struct Pty {
    Peer peer;
    int master;
    char *announcement; /* NULL once it has been made */
    Timer check_timer;
} Pty;

static void look_for_peer(void *opaque)
{
    Pty *pty = opaque;
    struct pollfd request = {.fd = pty->master, .events = POLLIN};

    if (poll(&request, 1, 0) >= 0 && (request.revents & POLLIN || !(request.revents & POLLHUP))) {
        peer_connect(&pty->peer, pty->master);
    } else {
        timer_arm_after(&pty->check_timer, PEER_CHECK_NS);
    }
}

static void peer_left(Peer *peer, int fd G_GNUC_UNUSED)
{
    timer_arm_after(&((Pty *)peer)->check_timer, PEER_CHECK_NS);
}

static void start(void *opaque)
{
    Pty *pty = opaque;

    if (pty->announcement) {
        puts(pty->announcement);
        fflush(stdout);
        g_clear_pointer(&pty->announcement, g_free);
        look_for_peer(pty);
    }
}

static void free_pty(void *opaque)
{
    Pty *pty = opaque;

    timer_cancel(&pty->check_timer);
    peer_release(&pty->peer);
    close(pty->master);
    g_free(pty->announcement);
    g_free(pty);
}

/* Opening the other side once also makes the master report a hang-up while nobody has it open. */
static bool make_raw(const char *path)
{
    struct termios modes;
    int fd = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);

    if (fd < 0) {
        return false;
    }
    if (tcgetattr(fd, &modes) == 0) {
        cfmakeraw(&modes);
        tcsetattr(fd, TCSANOW, &modes);
    }
    close(fd);
    return true;
}

Chardev *pty_open(const CharContext *context, const CharSettings *settings, GString *place,
                  GError **error)
{
    static const CharBackend backend = {.write = peer_write,
                                        .resume_input = peer_resume_input,
                                        .start = start,
                                        .flush = peer_flush,
                                        .is_drained = peer_is_drained,
                                        .free = free_pty};
    char path[PATH_MAX] = "";
    int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);

    if (master < 0 || grantpt(master) != 0 || unlockpt(master) != 0 ||
        ptsname_r(master, path, sizeof path) != 0 || !make_raw(path)) {
        fail(error, "cannot create a pseudo-terminal: %s; is /dev/pts mounted?", g_strerror(errno));
        if (master >= 0) {
            close(master);
        }
        return NULL;
    }
    Pty *pty = g_new0(Pty, 1);

    pty->peer = (Peer){.chardev = chardev_new(context->gate, &backend, pty),
                       .clocks = context->clocks,
                       .disconnected = peer_left,
                       .is_terminal = true};
    pty->master = master;
    pty->announcement = /* scripts look for QEMU's words */
        g_strdup_printf("char device redirected to %s (label %s)", path, settings->id);
    timer_init(&pty->check_timer, context->clocks, CLOCK_KIND_MONOTONIC, look_for_peer, pty);
    g_string_printf(place, "pty:%s", path);
    return pty->peer.chardev;
}
