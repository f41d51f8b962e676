/* -nic tap: frames to and from a TAP interface of the host. */
#include "host/net/tap.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "util/error.h"
#include "util/log.h"

struct Tap {
    Netdev *net;
    int fd;
    guint reader;
    struct ifreq interface;
    uint8_t frame[65536];
};

static gboolean read_frames(int fd, GIOCondition condition G_GNUC_UNUSED, void *opaque)
{
    Tap *tap = opaque;
    ssize_t length = 0;

    while (netdev_wants_input(tap->net) &&
           (length = read(fd, tap->frame, sizeof(tap->frame))) > 0) {
        netdev_queue_input(tap->net, tap->frame, (size_t)length);
    }
    if (length < 0 && errno != EAGAIN && errno != EINTR) {
        fprintf(stderr, "emu-arm: the interface %s is gone (%s), so the link is down\n",
                tap_name(tap), g_strerror(errno));
        netdev_set_link(tap->net, false);
        tap->reader = 0;
        return G_SOURCE_REMOVE;
    }
    netdev_accept_input(tap->net);
    if (!netdev_wants_input(tap->net)) {
        tap->reader = 0;
    }
    return tap->reader ? G_SOURCE_CONTINUE : G_SOURCE_REMOVE;
}

static void start_reading(void *opaque)
{
    Tap *tap = opaque;

    if (!tap->reader) {
        tap->reader = g_unix_fd_add(tap->fd, G_IO_IN, read_frames, tap);
    }
}

static void send_frame(void *opaque, const uint8_t *frame, size_t length)
{
    const Tap *tap = opaque;

    if (write(tap->fd, frame, length) < 0) {
        LOG(LOG_GUEST_ERRORS, "%s: lost a frame: %s", tap_name(tap), g_strerror(errno));
    }
}

static bool open_interface(Tap *tap, const char *name, GError **error)
{
    if (g_strlcpy(tap->interface.ifr_name, name ? name : "tap%d", IFNAMSIZ) >= IFNAMSIZ) {
        return fail(error, "ifname=%s is longer than %d characters", name, IFNAMSIZ - 1);
    }
    tap->fd = open("/dev/net/tun", O_RDWR | O_CLOEXEC);
    if (tap->fd < 0) {
        return fail(error, "cannot open /dev/net/tun: %s; -nic user works without it",
                    g_strerror(errno));
    }
    tap->interface.ifr_flags = IFF_TAP | IFF_NO_PI;
    return ioctl(tap->fd, TUNSETIFF, &tap->interface) == 0 ||
           fail(error,
                "cannot attach to %s: %s; create one with "
                "`sudo ip tuntap add NAME mode tap user $USER` and give ifname=NAME",
                name ? name : "a new interface", g_strerror(errno));
}

static bool adopt_interface(Tap *tap, int fd, GError **error)
{
    if (ioctl(fd, TUNGETIFF, &tap->interface) != 0 ||
        (tap->interface.ifr_flags & (IFF_TAP | IFF_NO_PI | IFF_VNET_HDR)) !=
            (IFF_TAP | IFF_NO_PI)) {
        return fail(error, "fd=%d is not a TAP device opened with IFF_NO_PI alone", fd);
    }
    tap->fd = fd;
    return true;
}

Tap *tap_new(const char *name, int fd, Netdev *net, GError **error)
{
    Tap *tap = g_new0(Tap, 1);

    tap->net = net;
    tap->fd = -1;
    if (!(fd < 0 ? open_interface(tap, name, error) : adopt_interface(tap, fd, error)) ||
        !g_unix_set_fd_nonblocking(tap->fd, true, error)) {
        tap_free(tap);
        return NULL;
    }
    netdev_set_peer(net,
                    (NetPeer){.send = send_frame, .resume_input = start_reading, .opaque = tap});
    start_reading(tap);
    return tap;
}

void tap_free(Tap *tap)
{
    g_clear_handle_id(&tap->reader, g_source_remove);
    if (tap->fd >= 0) {
        close(tap->fd);
    }
    g_free(tap);
}

const char *tap_name(const Tap *tap)
{
    return tap->interface.ifr_name;
}
