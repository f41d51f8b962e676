/* The state of the Ethernet controller, shared by its registers (imx-fec.c) and its descriptor
 * rings (imx-fec-rings.c). */
#ifndef HW_NET_IMX_FEC_STATE_H
#define HW_NET_IMX_FEC_STATE_H

#include "hw/net/imx-fec.h"
#include "util/bits.h"

/* The registers. Each value is the register's offset divided by 4. */
enum {
    EIR = 0x004 / 4,  /* interrupt events; writing 1 clears one */
    EIMR = 0x008 / 4, /* interrupt mask: 1 enables */
    RDAR = 0x010 / 4, /* receive ring active; a write makes the FEC look for descriptors */
    TDAR = 0x014 / 4, /* the same for the transmit ring */
    ECR = 0x024 / 4,  /* control */
    MMFR = 0x040 / 4, /* management frame: reads or writes a register of the PHY */
    MSCR = 0x044 / 4, /* speed of the management bus */
    MIBC = 0x064 / 4, /* control of the statistics counters (MIB) */
    RCR = 0x084 / 4,  /* receive control, with the maximum frame length */
    TCR = 0x0C4 / 4,  /* transmit control */
    PALR = 0x0E4 / 4, /* own Ethernet address: the first four bytes */
    PAUR = 0x0E8 / 4, /* the last two bytes */
    OPD = 0x0EC / 4,  /* contents of pause frames */
    IAUR = 0x118 / 4, /* hash filter for individual addresses: upper and lower half */
    IALR = 0x11C / 4,
    GAUR = 0x120 / 4, /* hash filter for group (multicast) addresses */
    GALR = 0x124 / 4,
    TFWR = 0x144 / 4, /* transmit FIFO watermark */
    FRBR = 0x14C / 4, /* end and start of the receive FIFO */
    FRSR = 0x150 / 4,
    ERDSR = 0x180 / 4, /* address of the receive ring */
    ETDSR = 0x184 / 4, /* address of the transmit ring */
    EMRBR = 0x188 / 4, /* size of each receive buffer */
    REGISTER_COUNT
};

#define COUNTERS_OFFSET 0x200u
#define COUNTER_COUNT   64

#define EIR_EBERR (1u << 22) /* a DMA access failed */
#define EIR_MII   (1u << 23) /* a management frame is complete */
#define EIR_RXB   (1u << 24) /* a buffer has been received, but not a frame's last */
#define EIR_RXF   (1u << 25) /* a whole frame has been received */
#define EIR_TXB   (1u << 26) /* the same two for transmitting */
#define EIR_TXF   (1u << 27)
#define EIR_GRA   (1u << 28) /* graceful stop: the transmitter has stopped as asked */
#define EIR_BABT  (1u << 29) /* "babbling": a sent frame was longer than RCR allows */
#define EIR_BABR  (1u << 30) /* the same for a received frame */

#define RING_ACTIVE (1u << 24) /* the only bit of RDAR and TDAR */

#define ECR_RESET    (1u << 0)
#define ECR_ETHER_EN (1u << 1) /* enable the controller */

#define MIBC_IDLE    (1u << 30)
#define MIBC_DISABLE (1u << 31)

#define RCR_LOOP   (1u << 0)         /* loopback: the FEC receives what it sends */
#define RCR_PROM   (1u << 3)         /* promiscuous: accept frames for any address */
#define RCR_BC_REJ (1u << 4)         /* reject broadcasts */
#define RCR_MAX_FL BIT_RANGE(26, 16) /* the longest frame that is allowed, in bytes */

#define TCR_GTS       (1u << 0) /* graceful transmit stop: send no further frame */
#define TCR_TFC_PAUSE (1u << 3) /* send a pause frame */

/* The longest frame, in bytes and including its checksum. The FEC truncates a longer one. */
#define FRAME_LIMIT 2047u

typedef struct Fec {
    Device device;
    AddressSpace *space;
    Netdev *net;

    uint32_t registers[REGISTER_COUNT];
    uint32_t counters[COUNTER_COUNT];
    bool management_frame_waits; /* MMFR has been written but not yet sent */
    uint32_t next_rx_descriptor; /* a guest physical address, as is the next field */
    uint32_t next_tx_descriptor;
    uint8_t tx_frame[FRAME_LIMIT]; /* gathered from descriptors until one is marked as the last */
    uint32_t tx_length;
    Timer tx_timer; /* see TX_BATCH in imx-fec-rings.c */
    Phy phy;
} Fec;

/* These three may set events in EIR, so the caller must then update the interrupt line. */
void fec_transmit(Fec *fec);
void fec_receive(Fec *fec, const uint8_t *frame, size_t length);
void fec_poll_rx_ring(Fec *fec); /* clears RDAR if the next descriptor is not free */

/* Disables the controller, and goes back to the start of both rings. */
void fec_stop_rings(Fec *fec);

/* Can a frame of `length` bytes be received now? Also true if waiting would not help, because the
 * ring lies outside RAM or is too small for the frame. */
bool fec_rx_ring_has_room(const Fec *fec, size_t length);

#endif
