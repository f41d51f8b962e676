/* The character back end on a TCP or Unix socket. It is either a client, or a server for one peer
 * at a time. */
#include <errno.h>
#include <glib-unix.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "peer.h"
#include "util/error.h"

#define LOOPBACK_V4 "127.0.0.1"
#define LOOPBACK_V6 "::1"

typedef struct Address {
    union {
        struct sockaddr any;
        struct sockaddr_un local;
        struct sockaddr_storage storage;
    };
    socklen_t length;
} Address;

typedef struct Socket {
    Peer peer;
    CharSettings settings;
    Address address;
    char *place;
    int fd;      /* the listener, or a client's connection until it becomes the peer's; or -1 */
    guint watch; /* on that descriptor */
    ino_t inode; /* of the Unix socket that we made, or 0 */
    bool started;
    bool has_had_peer;
    Timer retry_timer;
} Socket;

static int new_descriptor(const Address *address, int flags)
{
    return socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | flags, 0);
}

static void switch_on(int fd, int level, int option)
{
    setsockopt(fd, level, option, &(int){1}, sizeof(int));
}

static void close_descriptor(Socket *sock)
{
    if (sock->fd >= 0) {
        close(sock->fd);
    }
    sock->fd = -1;
}

/* ---- Peers ---- */

/* Output is already batched, so TCP_NODELAY is set: the kernel's own batching would only add
 * delay. */
static void adopt_connection(Socket *sock, int fd)
{
    g_unix_set_fd_nonblocking(fd, true, NULL);
    if (!sock->settings.path) {
        switch_on(fd, IPPROTO_TCP, TCP_NODELAY);
    }
    sock->has_had_peer = true;
    peer_connect(&sock->peer, fd);
}

static void retry_later(Socket *sock)
{
    close_descriptor(sock);
    if (sock->settings.reconnect_s > 0) {
        timer_arm_after(&sock->retry_timer, sock->settings.reconnect_s * NS_PER_SECOND);
    }
}

static gboolean peer_knocks(int fd, GIOCondition condition G_GNUC_UNUSED, void *opaque)
{
    Socket *sock = opaque;
    /* cppcheck-suppress nullPointer ; the peer's address need not be asked for */
    int connection = accept4(fd, NULL, NULL, SOCK_CLOEXEC);

    sock->watch = 0;
    if (connection >= 0) {
        adopt_connection(sock, connection);
    } else {
        timer_arm_after(&sock->retry_timer, NS_PER_SECOND / 10); /* we may be out of descriptors */
    }
    return G_SOURCE_REMOVE;
}

static gboolean connecting_ended(int fd, GIOCondition condition, void *opaque)
{
    Socket *sock = opaque;

    sock->watch = 0;
    if (condition & G_IO_ERR) {
        retry_later(sock);
    } else {
        sock->fd = -1;
        adopt_connection(sock, fd);
    }
    return G_SOURCE_REMOVE;
}

static void seek_peer(void *opaque)
{
    Socket *sock = opaque;

    if (sock->settings.server) {
        sock->watch = g_unix_fd_add(sock->fd, G_IO_IN, peer_knocks, sock);
        return;
    }
    sock->fd = new_descriptor(&sock->address, SOCK_NONBLOCK);
    if (sock->fd >= 0 && (connect(sock->fd, &sock->address.any, sock->address.length) == 0 ||
                          errno == EINPROGRESS)) {
        sock->watch = g_unix_fd_add(sock->fd, G_IO_OUT, connecting_ended, sock);
    } else {
        retry_later(sock);
    }
}

static void peer_left(Peer *peer, int fd)
{
    Socket *sock = (Socket *)peer;

    close(fd);
    if (sock->settings.server) {
        seek_peer(sock);
    } else {
        retry_later(sock);
    }
}

static bool awaits_peer(const void *opaque)
{
    const Socket *sock = opaque;

    return sock->settings.server && sock->settings.wait && !sock->has_had_peer;
}

static void start(void *opaque)
{
    Socket *sock = opaque;

    if (sock->started) {
        return;
    }
    sock->started = true;
    if (awaits_peer(sock)) {
        fprintf(stderr, "emu-arm: waiting for connection on: %s\n", sock->place);
    }
    if (!sock->settings.server && sock->fd >= 0) {
        connecting_ended(sock->fd, G_IO_OUT, sock);
    } else {
        seek_peer(sock);
    }
}

/* ---- Opening ---- */

/* 0 unless there is a socket at the path. */
static ino_t socket_inode(const char *path)
{
    struct stat status;

    return lstat(path, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

static void free_socket(void *opaque)
{
    Socket *sock = opaque;
    int connection = peer_release(&sock->peer);

    if (connection >= 0) {
        close(connection);
    }
    if (sock->inode && sock->inode == socket_inode(sock->settings.path)) {
        unlink(sock->settings.path);
    }
    timer_cancel(&sock->retry_timer);
    g_clear_handle_id(&sock->watch, g_source_remove);
    close_descriptor(sock);
    g_free(sock->place);
    g_free(sock);
}

/* Listen or connect at the socket's address. On failure errno says why. */
static bool try_address(Socket *sock)
{
    Address *address = &sock->address;

    close_descriptor(sock);
    if (!sock->settings.server) {
        if (sock->settings.reconnect_s > 0) {
            return true; /* the server may come later */
        }
        sock->fd = new_descriptor(address, 0);
        return sock->fd >= 0 && connect(sock->fd, &address->any, address->length) == 0;
    }
    sock->fd = new_descriptor(address, SOCK_NONBLOCK);
    if (sock->fd < 0) {
        return false;
    }
    switch_on(sock->fd, SOL_SOCKET, SO_REUSEADDR);
    return bind(sock->fd, &address->any, address->length) == 0 && listen(sock->fd, 1) == 0 &&
           getsockname(sock->fd, &address->any, &address->length) == 0;
}

static bool refuse_address(const Socket *sock, int reason, GError **error)
{
    if (sock->settings.server) {
        return fail(error, "cannot listen there: %s; choose another %s", g_strerror(reason),
                    sock->settings.path ? "path" : "port or address");
    }
    return fail(error, "cannot connect: %s; start the server first, or add server=on to be it",
                g_strerror(reason));
}

static bool open_unix(Socket *sock, GString *place, GError **error)
{
    const char *path = sock->settings.path;
    struct sockaddr_un *local = &sock->address.local;

    if (!*path || strlen(path) >= sizeof local->sun_path) {
        return fail(error, "a socket's path must have 1 to %zu bytes", sizeof local->sun_path - 1);
    }
    local->sun_family = AF_UNIX;
    g_strlcpy(local->sun_path, path, sizeof local->sun_path);
    sock->address.length = sizeof *local;
    if (sock->settings.server && socket_inode(path)) {
        unlink(path); /* a socket from an earlier run; other files are kept */
    }
    if (!try_address(sock)) {
        return refuse_address(sock, errno, error);
    }
    sock->inode = sock->settings.server ? socket_inode(path) : 0;
    g_string_printf(place, "unix:%s", path);
    return true;
}

static void describe_tcp(const Socket *sock, GString *place)
{
    char host[NI_MAXHOST] = "";
    char port[NI_MAXSERV] = "";
    bool is_v6 = sock->address.any.sa_family == AF_INET6;

    getnameinfo(&sock->address.any, sock->address.length, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    g_string_printf(place, "%s:%s%s%s:%s", sock->settings.telnet ? "telnet" : "tcp",
                    is_v6 ? "[" : "", host, is_v6 ? "]" : "", port);
}

static bool open_tcp(Socket *sock, GString *place, GError **error)
{
    const CharSettings *settings = &sock->settings;
    int family = settings->ipv4 == settings->ipv6 ? AF_UNSPEC : settings->ipv4 ? AF_INET : AF_INET6;
    struct addrinfo hints = {.ai_family = family, .ai_socktype = SOCK_STREAM};
    struct addrinfo *found = NULL;
    const char *loopback = family == AF_INET6 ? LOOPBACK_V6 : LOOPBACK_V4;
    const char *host = settings->host && *settings->host ? settings->host : loopback;

    if (!settings->port || !g_ascii_string_to_unsigned(settings->port, 10, 0, 65535, NULL, NULL)) {
        return fail(error, "a socket needs a port from 0 to 65535, or a path");
    }
    int status = getaddrinfo(host, settings->port, &hints, &found);
    if (status != 0) {
        return fail(error, "cannot find the host '%s': %s", host, gai_strerror(status));
    }
    int reason = EADDRNOTAVAIL;
    for (const struct addrinfo *next = found; next && reason; next = next->ai_next) {
        memcpy(&sock->address.storage, next->ai_addr, next->ai_addrlen);
        sock->address.length = next->ai_addrlen;
        reason = try_address(sock) ? 0 : errno;
    }
    freeaddrinfo(found);
    describe_tcp(sock, place);
    return reason == 0 || refuse_address(sock, reason, error);
}

Chardev *socket_open(const CharContext *context, const CharSettings *settings, GString *place,
                     GError **error)
{
    static const CharBackend backend = {.write = peer_write,
                                        .resume_input = peer_resume_input,
                                        .start = start,
                                        .flush = peer_flush,
                                        .is_drained = peer_is_drained,
                                        .awaits_peer = awaits_peer,
                                        .free = free_socket};
    Socket *sock = g_new0(Socket, 1);

    sock->peer = (Peer){.chardev = chardev_new(context->gate, &backend, sock),
                        .clocks = context->clocks,
                        .disconnected = peer_left,
                        .speaks_telnet = settings->telnet};
    sock->settings = *settings;
    sock->fd = -1;
    timer_init(&sock->retry_timer, context->clocks, CLOCK_KIND_MONOTONIC, seek_peer, sock);
    if (!(settings->path ? open_unix(sock, place, error) : open_tcp(sock, place, error))) {
        chardev_free(sock->peer.chardev);
        return NULL;
    }
    g_string_append(place, settings->server ? ",server=on" : "");
    sock->place = g_strdup(place->str);
    return sock->peer.chardev;
}
