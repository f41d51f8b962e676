/* The Netdev: a queue of frames for the guest, the state of the link, and packet capture. */
#include "host/net/netdev-backend.h"

#include <string.h>

/* In frames. Back ends are asked to stop reading at the first mark, and frames are dropped at the
 * second. */
#define QUEUE_HIGH_WATER 64
#define QUEUE_LIMIT      1024

struct Netdev {
    InputGate *gate;
    uint32_t channel;
    uint8_t mac_address[MAC_ADDRESS_SIZE];
    const NetFrontend *frontend;
    void *device;
    NetPeer peer;
    Pcap *capture;
    GQueue input; /* of GBytes */
    bool link_is_up;
    bool paused;
};

static void capture(const Netdev *net, const uint8_t *frame, size_t length)
{
    if (net->capture && !input_gate_mutes_output(net->gate)) {
        pcap_write(net->capture, frame, length);
    }
}

static void receive_event(void *opaque, const InputEvent *event)
{
    Netdev *net = opaque;

    if (event->kind == INPUT_PACKET) {
        capture(net, event->data, event->length);
        net->frontend->receive(net->device, event->data, event->length);
    } else if (event->kind == INPUT_LINK && event->length == 1) {
        net->link_is_up = event->data[0];
        net->frontend->set_link(net->device, net->link_is_up);
    }
}

Netdev *netdev_new(InputGate *gate, const uint8_t mac_address[MAC_ADDRESS_SIZE])
{
    Netdev *net = g_new0(Netdev, 1);

    net->gate = gate;
    net->channel = input_gate_add_channel(gate, receive_event, net);
    input_gate_name_channel(gate, net->channel, "network");
    net->paused = true;
    memcpy(net->mac_address, mac_address, MAC_ADDRESS_SIZE);
    return net;
}

static void free_frame(void *frame)
{
    g_bytes_unref(frame);
}

void netdev_free(Netdev *net)
{
    g_queue_clear_full(&net->input, free_frame);
    g_free(net);
}

void netdev_attach(Netdev *net, const NetFrontend *frontend, void *opaque)
{
    net->frontend = frontend;
    net->device = opaque;
}

void netdev_set_peer(Netdev *net, NetPeer peer)
{
    net->peer = peer;
}

void netdev_set_capture(Netdev *net, Pcap *capture)
{
    net->capture = capture;
}

const uint8_t *netdev_mac_address(const Netdev *net)
{
    return net->mac_address;
}

void netdev_set_mac_address(Netdev *net, const uint8_t address[MAC_ADDRESS_SIZE])
{
    memcpy(net->mac_address, address, MAC_ADDRESS_SIZE);
}

void netdev_set_link(Netdev *net, bool up)
{
    uint8_t level = up;

    input_gate_pass(net->gate, &(InputEvent){INPUT_LINK, net->channel, &level, sizeof(level)});
    netdev_accept_input(net);
}

bool netdev_link_is_up(const Netdev *net)
{
    return net->link_is_up;
}

void netdev_set_paused(Netdev *net, bool paused)
{
    net->paused = paused;
    netdev_accept_input(net);
}

void netdev_send(Netdev *net, const uint8_t *frame, size_t length)
{
    capture(net, frame, length);
    if (net->peer.send) {
        net->peer.send(net->peer.opaque, frame, length);
    }
}

void netdev_queue_input(Netdev *net, const uint8_t *frame, size_t length)
{
    if (net->link_is_up && net->input.length < QUEUE_LIMIT) {
        g_queue_push_tail(&net->input, g_bytes_new(frame, length));
    }
}

bool netdev_wants_input(const Netdev *net)
{
    return net->input.length < QUEUE_HIGH_WATER;
}

static void retry_input(void *net)
{
    netdev_accept_input(net);
}

static bool can_deliver(Netdev *net)
{
    GBytes *next = g_queue_peek_head(&net->input);

    return next && !net->paused &&
           net->frontend->can_receive(net->device, g_bytes_get_size(next)) &&
           input_gate_admits(net->gate, net->channel, retry_input);
}

void netdev_accept_input(Netdev *net)
{
    bool wanted_input = netdev_wants_input(net);

    while (can_deliver(net)) {
        g_autoptr(GBytes) frame = g_queue_pop_head(&net->input);
        InputEvent event = {.kind = INPUT_PACKET, .channel = net->channel};

        event.data = g_bytes_get_data(frame, &event.length);
        input_gate_pass(net->gate, &event);
    }
    if (!wanted_input && netdev_wants_input(net) && net->peer.resume_input) {
        net->peer.resume_input(net->peer.opaque);
    }
}
