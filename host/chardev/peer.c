/* The connection to a peer. Only the end of its input, never a failed write, counts as a
 * disconnection. So its last commands are still run, and answered if it is still reading. */
#include "peer.h"

#include <errno.h>
#include <glib-unix.h>
#include <unistd.h>

int peer_release(Peer *peer)
{
    int fd = peer->output ? peer->fd : -1;

    g_clear_handle_id(&peer->input_watch, g_source_remove);
    g_clear_handle_id(&peer->disconnect_source, g_source_remove);
    g_clear_pointer(&peer->output, output_buffer_free);
    peer->is_disconnecting = false;
    return fd;
}

static gboolean finish_disconnect(void *opaque)
{
    Peer *peer = opaque;

    peer->disconnect_source = 0;
    peer->disconnected(peer, peer_release(peer));
    chardev_notify_connected(peer->chardev, false);
    chardev_notify_writable(peer->chardev);
    return G_SOURCE_REMOVE;
}

static void disconnect_if_drained(void *opaque)
{
    Peer *peer = opaque;

    if (peer->is_disconnecting && !peer->disconnect_source && chardev_is_drained(peer->chardev)) {
        peer->disconnect_source = g_idle_add_full(G_PRIORITY_HIGH, finish_disconnect, peer, NULL);
    }
}

static void peer_disconnect(Peer *peer)
{
    if (peer->output) {
        peer->is_disconnecting = true;
        output_buffer_flush(peer->output);
    }
}

static bool wants_input(const Peer *peer)
{
    return peer->output && !peer->is_disconnecting && chardev_wants_input(peer->chardev);
}

static void read_some(Peer *peer)
{
    uint8_t data[CHARDEV_READ_SIZE];
    ssize_t count = read(peer->fd, data, sizeof data);

    if (count > 0 && peer->speaks_telnet) {
        telnet_receive(&peer->telnet, peer->chardev, data, (size_t)count);
    } else if (count > 0) {
        chardev_queue_input(peer->chardev, data, (size_t)count);
    } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
        if (!peer->is_terminal && !peer->speaks_telnet) {
            chardev_queue_end(peer->chardev);
        }
        peer_disconnect(peer);
    }
}

static gboolean input_ready(int fd G_GNUC_UNUSED, GIOCondition condition G_GNUC_UNUSED,
                            void *opaque)
{
    Peer *peer = opaque;

    if (wants_input(peer)) {
        read_some(peer);
    }
    if (wants_input(peer)) {
        return G_SOURCE_CONTINUE;
    }
    peer->input_watch = 0;
    return G_SOURCE_REMOVE;
}

void peer_resume_input(void *opaque)
{
    Peer *peer = opaque;

    if (!peer->input_watch && wants_input(peer)) {
        peer->input_watch = g_unix_fd_add(peer->fd, G_IO_IN, input_ready, peer);
    }
}

/* Once the peer is disconnecting, only a tool's replies are still sent. Otherwise a guest that
 * keeps printing would hold the connection open, and block the next peer. */
size_t peer_write(void *opaque, const uint8_t *data, size_t length)
{
    Peer *peer = opaque;
    const CharTool *tool = chardev_tool(peer->chardev);
    bool is_answer = tool && !tool->has_room;

    if (!peer->output || (peer->is_disconnecting && !is_answer)) {
        return length;
    }
    return peer->speaks_telnet ? telnet_write(peer->output, data, length)
                               : output_buffer_write(peer->output, data, length);
}

void peer_flush(void *opaque)
{
    const Peer *peer = opaque;

    if (peer->output) {
        output_buffer_flush(peer->output);
    }
}

bool peer_is_drained(const void *opaque)
{
    const Peer *peer = opaque;

    return !peer->output || output_buffer_is_drained(peer->output);
}

static void output_writable(void *opaque)
{
    chardev_notify_writable(((Peer *)opaque)->chardev);
}

static void output_failed(void *opaque G_GNUC_UNUSED, int reason G_GNUC_UNUSED)
{
}

void peer_connect(Peer *peer, int fd)
{
    static const OutputEvents events = {
        .writable = output_writable, .failed = output_failed, .drained = disconnect_if_drained};

    peer->fd = fd;
    peer->output = output_buffer_new(fd, peer->clocks, &events, peer);
    if (peer->speaks_telnet) {
        telnet_greet(&peer->telnet, peer->output);
    }
    chardev_notify_connected(peer->chardev, true);
    peer_resume_input(peer);
}
