/* The Ethernet controller's DMA, which moves frames between the network and guest RAM.
 *
 * The driver sets up two rings of descriptors in RAM, one for each direction. A descriptor points
 * to a buffer, and has a flag that says whether the driver or the controller (FEC) owns it. The
 * driver sets the flag and writes to RDAR or TDAR. The FEC then works through the ring, handing
 * each descriptor back, until it meets one that it does not own. A frame may span several
 * descriptors. */
#include <string.h>

#include "imx-fec-state.h"
#include "util/crc32.h"
#include "util/log.h"

/* The layout in guest RAM. */
typedef struct Descriptor {
    uint16_t length;
    uint16_t flags;
    uint32_t buffer;
} Descriptor;

#define OWNED_BY_FEC (1u << 15) /* "ready" in the transmit ring, "empty" in the receive ring */
#define WRAP         (1u << 13) /* the ring's last descriptor */
#define LAST         (1u << 11) /* the frame's last buffer */
#define SOFTWARE     (1u << 14 | 1u << 12) /* free for the driver's own use */
#define TX_ADD_CRC   (1u << 10)            /* the FEC appends the checksum */
#define RX_MISS      (1u << 8) /* no address filter matched: accepted only in promiscuous mode */
#define RX_BROADCAST (1u << 7)
#define RX_MULTICAST (1u << 6)
#define RX_TOO_LONG  (1u << 5)
#define RX_OVERRUN   (1u << 1) /* the ring ran out of buffers within the frame */
#define RX_TRUNCATED (1u << 0)

#define HEADER_SIZE    14u
#define CRC_SIZE       4u
#define SHORTEST_FRAME 60u /* without the checksum */

/* A guest can build a transmit ring that never ends, which must not hang the emulator. So the FEC
 * pauses after this many descriptors. */
#define TX_BATCH          1024
#define TX_BATCH_PAUSE_NS 1000000

/* Indices of the statistics counters. Each COUNT_ value is added to TX_COUNTERS or RX_COUNTERS. */
enum {
    TX_COUNTERS = 0,
    RX_COUNTERS = 32,
    COUNT_FRAMES = 1,
    COUNT_BROADCASTS = 2,
    COUNT_MULTICASTS = 3,
    COUNT_OVERSIZE = 6,
    COUNT_64_BYTES = 10, /* then 65 to 127 bytes, 128 to 255, and so on */
    COUNT_OCTETS = 17,
    COUNT_GOOD_FRAMES = 19,
    COUNT_GOOD_RX_OCTETS = 24,
    COUNT_GOOD_TX_OCTETS = 29,
};

void fec_stop_rings(Fec *fec)
{
    fec->registers[ECR] &= ~ECR_ETHER_EN;
    fec->registers[RDAR] = 0;
    fec->registers[TDAR] = 0;
    fec->next_rx_descriptor = fec->registers[ERDSR];
    fec->next_tx_descriptor = fec->registers[ETDSR];
    fec->tx_length = 0;
    timer_cancel(&fec->tx_timer);
}

/* Returns `succeeded`. A failed DMA access is a bus error, which disables the controller. */
static bool check_dma(Fec *fec, bool succeeded, uint32_t address)
{
    if (!succeeded) {
        LOG(LOG_GUEST_ERRORS, "%s: DMA at 0x%08x leaves RAM", fec->device.name, address);
        fec->registers[EIR] |= EIR_EBERR;
        fec_stop_rings(fec);
    }
    return succeeded;
}

static bool dma_read(Fec *fec, uint32_t address, void *data, size_t length)
{
    return check_dma(fec, address_space_read_ram(fec->space, address, data, length), address);
}

/* Reads the descriptor at `address`, and returns whether the FEC owns it. If not, `active` (which
 * is RDAR or TDAR) is cleared, and the ring is idle until the guest writes that register again. */
static bool take_descriptor(Fec *fec, uint32_t address, uint32_t *active, Descriptor *descriptor)
{
    if (!*active || !dma_read(fec, address, descriptor, sizeof(*descriptor))) {
        return false;
    }
    if (!(descriptor->flags & OWNED_BY_FEC)) {
        *active = 0;
    }
    return *active;
}

/* Writes a descriptor back to RAM. The byte with OWNED_BY_FEC is written last, because the guest
 * may be polling it from the CPU's thread. */
static void release_descriptor(Fec *fec, uint32_t address, const Descriptor *descriptor)
{
    const uint8_t *bytes = (const uint8_t *)descriptor;

    address_space_write_ram(fec->space, address, bytes, 3);
    address_space_write_ram(fec->space, address + 3, bytes + 3, 1);
}

static uint32_t address_after(uint32_t address, const Descriptor *descriptor, uint32_t ring)
{
    return descriptor->flags & WRAP ? ring : address + (uint32_t)sizeof(Descriptor);
}

static bool is_group_address(const uint8_t *frame)
{
    return frame[0] & 1;
}

static bool is_broadcast(const uint8_t *frame)
{
    return memcmp(frame, "\xFF\xFF\xFF\xFF\xFF\xFF", MAC_ADDRESS_SIZE) == 0;
}

static bool is_too_long(const Fec *fec, size_t wire_length)
{
    return wire_length > get_field(fec->registers[RCR], RCR_MAX_FL);
}

static void count_frame(Fec *fec, uint32_t direction, const uint8_t *frame, uint32_t wire_length)
{
    uint32_t *counters = &fec->counters[direction];

    if (fec->registers[MIBC] & MIBC_DISABLE) {
        return;
    }
    counters[COUNT_FRAMES]++;
    counters[COUNT_OCTETS] += wire_length;
    counters[COUNT_64_BYTES + (wire_length > 64 ? g_bit_storage(wire_length) - 6 : 0)]++;
    if (is_group_address(frame)) {
        counters[is_broadcast(frame) ? COUNT_BROADCASTS : COUNT_MULTICASTS]++;
    }
    if (is_too_long(fec, wire_length)) {
        counters[COUNT_OVERSIZE]++;
        return;
    }
    counters[COUNT_GOOD_FRAMES]++;
    counters[direction == TX_COUNTERS ? COUNT_GOOD_TX_OCTETS : COUNT_GOOD_RX_OCTETS] += wire_length;
}

/* ---- Receiving ---- */

static bool is_own_address(const Fec *fec, const uint8_t *frame)
{
    const uint32_t own[] = {GUINT32_TO_BE(fec->registers[PALR]),
                            GUINT32_TO_BE(fec->registers[PAUR])};

    return memcmp(frame, own, MAC_ADDRESS_SIZE) == 0;
}

/* The top six bits of the destination's CRC pick one of 64 bits in a pair of registers. */
static bool hash_matches(const Fec *fec, const uint8_t *frame, uint32_t upper, uint32_t lower)
{
    uint32_t hash = ~crc32_of(frame, MAC_ADDRESS_SIZE) >> 26;

    return bit(fec->registers[hash >= 32 ? upper : lower], hash % 32);
}

/* Applies the address filters, and returns the RX_ flags for the frame's descriptor. */
static uint32_t classify_destination(const Fec *fec, const uint8_t *frame)
{
    if (is_broadcast(frame)) {
        return RX_BROADCAST | (fec->registers[RCR] & RCR_BC_REJ ? RX_MISS : 0);
    }
    if (is_group_address(frame)) {
        return RX_MULTICAST | (hash_matches(fec, frame, GAUR, GALR) ? 0 : RX_MISS);
    }
    return is_own_address(fec, frame) || hash_matches(fec, frame, IAUR, IALR) ? 0 : RX_MISS;
}

/* The length of a frame as the guest gets it: padded, and with a checksum. */
static uint32_t received_length(size_t length)
{
    return (uint32_t)MIN(MAX(length, SHORTEST_FRAME) + CRC_SIZE, FRAME_LIMIT);
}

void fec_poll_rx_ring(Fec *fec)
{
    Descriptor descriptor;

    take_descriptor(fec, fec->next_rx_descriptor, &fec->registers[RDAR], &descriptor);
}

bool fec_rx_ring_has_room(const Fec *fec, size_t length)
{
    uint32_t buffer_size = fec->registers[EMRBR];
    uint32_t address = fec->next_rx_descriptor;
    Descriptor descriptor;

    for (uint32_t room = 0; buffer_size > 0 && room < received_length(length);
         room += buffer_size) {
        if (!address_space_read_ram(fec->space, address, &descriptor, sizeof(descriptor))) {
            break;
        }
        if (!(descriptor.flags & OWNED_BY_FEC)) {
            return false;
        }
        address = address_after(address, &descriptor, fec->registers[ERDSR]);
    }
    return fec->registers[RDAR];
}

static bool fec_owns(const Fec *fec, uint32_t address)
{
    Descriptor descriptor;

    return address_space_read_ram(fec->space, address, &descriptor, sizeof(descriptor)) &&
           (descriptor.flags & OWNED_BY_FEC);
}

/* Stores a received frame in as many buffers as it needs. The length in each descriptor is the
 * buffer's size, except in the last, where it is the length of the whole frame. */
static void scatter(Fec *fec, const uint8_t *frame, uint32_t length, uint32_t status)
{
    Descriptor descriptor;

    for (uint32_t done = 0; done < length && !(status & RX_OVERRUN);) {
        uint32_t address = fec->next_rx_descriptor;
        uint32_t size = MIN(length - done, fec->registers[EMRBR]);

        if (!take_descriptor(fec, address, &fec->registers[RDAR], &descriptor) ||
            !check_dma(fec,
                       address_space_write_ram(fec->space, descriptor.buffer, frame + done, size),
                       descriptor.buffer)) {
            return;
        }
        done += size;
        fec->next_rx_descriptor = address_after(address, &descriptor, fec->registers[ERDSR]);
        if (done < length &&
            (fec->next_rx_descriptor == address || !fec_owns(fec, fec->next_rx_descriptor))) {
            status |= RX_OVERRUN;
        }
        bool last = done == length || (status & RX_OVERRUN);
        descriptor.length = (uint16_t)(last ? done : size);
        descriptor.flags = (descriptor.flags & (WRAP | SOFTWARE)) | (last ? LAST | status : 0);
        release_descriptor(fec, address, &descriptor);
        fec->registers[EIR] |= last ? EIR_RXF : EIR_RXB;
    }
    fec_poll_rx_ring(fec);
}

/* Copies a frame to `wire`, and adds the padding and the checksum that back ends leave out. */
static void restore_wire_format(uint8_t *wire, const uint8_t *frame, size_t length)
{
    size_t kept = MIN(length, FRAME_LIMIT);
    size_t padded = MAX(kept, SHORTEST_FRAME);

    memcpy(wire, frame, kept);
    memset(wire + kept, 0, padded - kept);
    uint32_t crc = GUINT32_TO_LE(crc32_of(wire, padded));
    memcpy(wire + padded, &crc, CRC_SIZE);
}

void fec_receive(Fec *fec, const uint8_t *frame, size_t length)
{
    uint8_t wire[FRAME_LIMIT + CRC_SIZE];

    if (length < HEADER_SIZE || !fec->registers[RDAR]) {
        return;
    }
    uint32_t status = classify_destination(fec, frame);
    if ((status & RX_MISS) && !(fec->registers[RCR] & RCR_PROM)) {
        return;
    }
    if (fec->registers[EMRBR] == 0) {
        LOG(LOG_GUEST_ERRORS, "%s: lost a frame, as the receive buffer size is 0",
            fec->device.name);
        return;
    }
    if (is_too_long(fec, length + CRC_SIZE)) {
        status |= RX_TOO_LONG | (length + CRC_SIZE > FRAME_LIMIT ? RX_TRUNCATED : 0);
        fec->registers[EIR] |= EIR_BABR;
    }
    restore_wire_format(wire, frame, length);
    count_frame(fec, RX_COUNTERS, wire, received_length(length));
    scatter(fec, wire, received_length(length), status);
}

/* ---- Transmitting ---- */

static void send_frame(Fec *fec, bool add_crc)
{
    uint32_t length = fec->tx_length;

    fec->tx_length = 0;
    if (!add_crc) {
        length -= MIN(length, CRC_SIZE); /* drop the checksum that the guest supplied */
    }
    if (length < SHORTEST_FRAME) {
        memset(fec->tx_frame + length, 0, SHORTEST_FRAME - length);
        length = SHORTEST_FRAME;
    }
    if (is_too_long(fec, length + CRC_SIZE)) {
        fec->registers[EIR] |= EIR_BABT;
    }
    count_frame(fec, TX_COUNTERS, fec->tx_frame, length + CRC_SIZE);
    if ((fec->registers[RCR] & RCR_LOOP) || phy_loops_back(&fec->phy)) {
        fec_receive(fec, fec->tx_frame, length);
    } else if (fec->net && phy_reaches_cable(&fec->phy)) {
        netdev_send(fec->net, fec->tx_frame, length);
    }
}

static bool transmit_descriptor(Fec *fec)
{
    uint32_t address = fec->next_tx_descriptor;
    Descriptor descriptor;

    if (!take_descriptor(fec, address, &fec->registers[TDAR], &descriptor)) {
        return false;
    }
    uint32_t size = MIN(descriptor.length, FRAME_LIMIT - fec->tx_length);
    if (!dma_read(fec, descriptor.buffer, fec->tx_frame + fec->tx_length, size)) {
        return false;
    }
    fec->tx_length += size;
    fec->next_tx_descriptor = address_after(address, &descriptor, fec->registers[ETDSR]);
    descriptor.flags &= SOFTWARE | WRAP | LAST | TX_ADD_CRC;
    release_descriptor(fec, address, &descriptor);
    fec->registers[EIR] |= descriptor.flags & LAST ? EIR_TXF : EIR_TXB;
    if (descriptor.flags & LAST) {
        send_frame(fec, descriptor.flags & TX_ADD_CRC);
    }
    return true;
}

void fec_transmit(Fec *fec)
{
    if (fec->registers[TCR] & TCR_GTS) {
        return;
    }
    for (uint32_t i = 0; i < TX_BATCH; i++) {
        if (!transmit_descriptor(fec)) {
            return;
        }
    }
    timer_arm(&fec->tx_timer, device_now_ns(&fec->device) + TX_BATCH_PAUSE_NS);
}
