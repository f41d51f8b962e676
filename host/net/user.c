/* -nic user: libslirp as a source of GLib's main loop. */
#include "host/net/user.h"

#include "config.h"
#include "util/error.h"

#ifdef CONFIG_SLIRP

#include <errno.h>
#include <libslirp.h>
#include <stdio.h>

#include "util/large-buffer.h"
#include "util/log.h"
#include "util/units.h"

/* A frame may cost libslirp the two buffers of a new TCP connection. */
#define MEMORY_PER_FRAME ((size_t)256 * KIB)
#define FRAMES_PER_CHECK 32

typedef struct Watch {
    GPollFD poll;
    bool wanted;
} Watch;

struct UserNet {
    GSource source;
    Slirp *slirp;
    Netdev *net;
    Clocks *clocks;
    GHashTable *watches; /* by file descriptor */
    uint32_t affordable_frames;
    bool has_run_short; /* of memory */
};

static const struct {
    int slirp;
    gushort glib;
} poll_events[] = {
    {SLIRP_POLL_IN, G_IO_IN},   {SLIRP_POLL_OUT, G_IO_OUT}, {SLIRP_POLL_PRI, G_IO_PRI},
    {SLIRP_POLL_ERR, G_IO_ERR}, {SLIRP_POLL_HUP, G_IO_HUP},
};

/* Adding or removing a descriptor wakes the main loop, so the watch of a known descriptor is
 * modified instead. */
static int watch_socket(int fd, int events, void *opaque)
{
    UserNet *user = opaque;
    Watch *watch = g_hash_table_lookup(user->watches, GINT_TO_POINTER(fd));

    if (!watch) {
        watch = g_new0(Watch, 1);
        watch->poll.fd = fd;
        g_hash_table_insert(user->watches, GINT_TO_POINTER(fd), watch);
        g_source_add_poll(&user->source, &watch->poll);
    }
    *watch = (Watch){.poll = {.fd = fd}, .wanted = true};
    for (size_t i = 0; i < G_N_ELEMENTS(poll_events); i++) {
        watch->poll.events |= events & poll_events[i].slirp ? poll_events[i].glib : 0;
    }
    return fd;
}

static int socket_events(int fd, void *opaque)
{
    const UserNet *user = opaque;
    const Watch *watch = g_hash_table_lookup(user->watches, GINT_TO_POINTER(fd));
    int events = 0;

    for (size_t i = 0; watch && i < G_N_ELEMENTS(poll_events); i++) {
        events |= watch->poll.revents & poll_events[i].glib ? poll_events[i].slirp : 0;
    }
    return events;
}

static gboolean drop_if_unwanted(void *fd G_GNUC_UNUSED, void *value, void *source)
{
    Watch *watch = value;
    bool wanted = watch->wanted;

    watch->wanted = false;
    if (!wanted) {
        g_source_remove_poll(source, &watch->poll);
    }
    return !wanted;
}

static gboolean before_poll(GSource *source, int *timeout_ms)
{
    UserNet *user = (UserNet *)source;
    uint32_t timeout = INT32_MAX;

    slirp_pollfds_fill(user->slirp, &timeout, watch_socket, user);
    g_hash_table_foreach_remove(user->watches, drop_if_unwanted, source);
    *timeout_ms = (int)timeout;
    return false;
}

/* libslirp also runs its timers from here, so it is called after every poll. */
static gboolean after_poll(GSource *source)
{
    UserNet *user = (UserNet *)source;

    slirp_pollfds_poll(user->slirp, false, socket_events, user);
    netdev_accept_input(user->net);
    return false;
}

static ssize_t send_to_guest(const void *frame, size_t length, void *opaque)
{
    netdev_queue_input(((UserNet *)opaque)->net, frame, length);
    return (ssize_t)length;
}

static void log_guest_error(const char *message, void *opaque G_GNUC_UNUSED)
{
    LOG(LOG_GUEST_ERRORS, "user network: %s", message);
}

/* libslirp warns of malformed packets through GLib's log. Redirect that, or a guest could flood
 * stderr. */
static void log_warning(const char *domain G_GNUC_UNUSED, GLogLevelFlags level G_GNUC_UNUSED,
                        const char *message, void *opaque)
{
    log_guest_error(message, opaque);
}

/* libslirp runs on the guest's clock, so that no connection times out while a debugger has stopped
 * the guest. */
static int64_t now_ns(void *opaque)
{
    return clocks_now_ns(((UserNet *)opaque)->clocks, CLOCK_KIND_VIRTUAL);
}

static void ignore_socket(int fd G_GNUC_UNUSED, void *opaque G_GNUC_UNUSED)
{
}

static void wake_main_loop(void *opaque G_GNUC_UNUSED)
{
    g_main_context_wakeup(NULL);
}

/* The guest decides how many connections and fragments libslirp keeps, and libslirp aborts when
 * memory runs out. So when memory is low, frames are dropped instead. */
static bool can_afford_frame(UserNet *user)
{
    if (user->affordable_frames == 0 && memory_can_spare(FRAMES_PER_CHECK * MEMORY_PER_FRAME)) {
        user->affordable_frames = FRAMES_PER_CHECK;
    }
    if (user->affordable_frames > 0) {
        user->affordable_frames--;
        return true;
    }
    if (!user->has_run_short) {
        user->has_run_short = true;
        fprintf(stderr, "emu-arm: warning: memory is short, so -nic user drops the guest's frames; "
                        "check `ulimit -v`\n");
    }
    return false;
}

/* Any frame may open a socket or make room in a TCP window, which changes the set of descriptors to
 * poll. */
static void send_from_guest(void *opaque, const uint8_t *frame, size_t length)
{
    if (can_afford_frame(opaque)) {
        slirp_input(((UserNet *)opaque)->slirp, frame, (int)length);
        wake_main_loop(opaque);
    }
}

static Slirp *start_slirp(const UserSettings *settings, UserNet *user)
{
    /* Only IPv6 needs the timer callbacks. */
    static const SlirpCb callbacks = {
        .send_packet = send_to_guest,
        .guest_error = log_guest_error,
        .clock_get_ns = now_ns,
        .register_poll_fd = ignore_socket,
        .unregister_poll_fd = ignore_socket,
        .notify = wake_main_loop,
    };
    const SlirpConfig config = {
        .version = 1,
        .restricted = settings->restricted,
        .in_enabled = true,
        .vnetwork = settings->network,
        .vnetmask = settings->netmask,
        .vhost = settings->host,
        .vhostname = settings->hostname,
        .tftp_path = settings->tftp_folder,
        .bootfile = settings->boot_file,
        .vdhcp_start = settings->dhcp_start,
        .vnameserver = settings->dns,
    };

    g_log_set_handler("Slirp", G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL, log_warning, NULL);
    return slirp_new(&config, &callbacks, user);
}

UserNet *user_net_new(const UserSettings *settings, Netdev *net, Clocks *clocks, GError **error)
{
    static GSourceFuncs functions = {.prepare = before_poll, .check = after_poll};
    UserNet *user = (UserNet *)g_source_new(&functions, sizeof(UserNet));

    user->net = net;
    user->clocks = clocks;
    user->watches = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    user->slirp = start_slirp(settings, user);
    g_source_attach(&user->source, NULL);
    for (size_t i = 0; i < settings->forwards->len; i++) {
        if (!user_net_add_forward(user, &g_array_index(settings->forwards, Forward, i), error)) {
            user_net_free(user);
            return NULL;
        }
    }
    netdev_set_peer(net, (NetPeer){.send = send_from_guest, .opaque = user});
    return user;
}

void user_net_free(UserNet *user)
{
    g_source_destroy(&user->source);
    slirp_cleanup(user->slirp);
    g_hash_table_unref(user->watches);
    g_source_unref(&user->source);
}

bool user_net_add_forward(UserNet *user, const Forward *forward, GError **error)
{
    if (slirp_add_hostfwd(user->slirp, forward->is_udp, forward->host_address, forward->host_port,
                          forward->guest_address, forward->guest_port) < 0) {
        const char *cause = g_strerror(errno);

        return fail(error, "cannot forward %s port %u of %s: %s; choose another",
                    forward->is_udp ? "UDP" : "TCP", forward->host_port,
                    inet_ntoa(forward->host_address), cause);
    }
    return true;
}

bool user_net_remove_forward(UserNet *user, const Forward *forward)
{
    return slirp_remove_hostfwd(user->slirp, forward->is_udp, forward->host_address,
                                forward->host_port) == 0;
}

void user_net_describe(UserNet *user, GString *output)
{
    g_autofree char *table = slirp_connection_info(user->slirp);

    g_string_append(output, table);
}

#else

/* Built without libslirp, this always fails, so the functions after it are never called. */
UserNet *user_net_new(const UserSettings *settings G_GNUC_UNUSED, Netdev *net G_GNUC_UNUSED,
                      Clocks *clocks G_GNUC_UNUSED, GError **error)
{
    fail(error, "this build lacks libslirp; install libslirp-dev and build again, or use -nic tap");
    return NULL;
}

void user_net_free(UserNet *user G_GNUC_UNUSED)
{
}

bool user_net_add_forward(UserNet *user G_GNUC_UNUSED, const Forward *forward G_GNUC_UNUSED,
                          GError **error G_GNUC_UNUSED)
{
    return false;
}

bool user_net_remove_forward(UserNet *user G_GNUC_UNUSED, const Forward *forward G_GNUC_UNUSED)
{
    return false;
}

void user_net_describe(UserNet *user G_GNUC_UNUSED, GString *output G_GNUC_UNUSED)
{
}

#endif
