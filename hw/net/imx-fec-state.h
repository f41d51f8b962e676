/* What the FEC's registers (imx-fec.c) and its descriptor rings (imx-fec-rings.c) share. */
#ifndef HW_NET_IMX_FEC_STATE_H
#define HW_NET_IMX_FEC_STATE_H

#include "hw/net/imx-fec.h"

/* Bus offsets, in words. */
enum {
    EIR = 0x004 / 4,
    EIMR = 0x008 / 4,
    RDAR = 0x010 / 4,
    TDAR = 0x014 / 4,
    ECR = 0x024 / 4,
    MMFR = 0x040 / 4,
    MSCR = 0x044 / 4,
    MIBC = 0x064 / 4,
    RCR = 0x084 / 4,
    TCR = 0x0C4 / 4,
    PALR = 0x0E4 / 4,
    PAUR = 0x0E8 / 4,
    OPD = 0x0EC / 4,
    IAUR = 0x118 / 4,
    IALR = 0x11C / 4,
    GAUR = 0x120 / 4,
    GALR = 0x124 / 4,
    TFWR = 0x144 / 4,
    FRBR = 0x14C / 4,
    FRSR = 0x150 / 4,
    ERDSR = 0x180 / 4,
    ETDSR = 0x184 / 4,
    EMRBR = 0x188 / 4,
    REGISTER_COUNT
};

#define COUNTERS_OFFSET 0x200u
#define COUNTER_COUNT   64

#define EIR_EBERR (1u << 22) /* a DMA access failed */
#define EIR_MII   (1u << 23)
#define EIR_RXB   (1u << 24)
#define EIR_RXF   (1u << 25)
#define EIR_TXB   (1u << 26)
#define EIR_TXF   (1u << 27)
#define EIR_GRA   (1u << 28) /* the transmitter has stopped as asked */
#define EIR_BABT  (1u << 29) /* a frame was longer than RCR allows: sent, and received */
#define EIR_BABR  (1u << 30)

#define RING_ACTIVE (1u << 24) /* RDAR and TDAR */

#define ECR_RESET    (1u << 0)
#define ECR_ETHER_EN (1u << 1)

#define MIBC_IDLE    (1u << 30)
#define MIBC_DISABLE (1u << 31)

#define RCR_LOOP   (1u << 0)
#define RCR_PROM   (1u << 3)
#define RCR_BC_REJ (1u << 4)

#define TCR_GTS       (1u << 0)
#define TCR_TFC_PAUSE (1u << 3)

/* With the checksum. The FEC cuts off anything longer. */
#define FRAME_LIMIT 2047u

typedef struct Fec {
    Device device;
    AddressSpace *space;
    Netdev *net;

    uint32_t registers[REGISTER_COUNT];
    uint32_t counters[COUNTER_COUNT];
    bool management_frame_waits;
    uint32_t next_rx_descriptor;
    uint32_t next_tx_descriptor;
    uint8_t tx_frame[FRAME_LIMIT]; /* gathered from descriptors until one is marked as the last */
    uint32_t tx_length;
    Timer tx_timer;
    Phy phy;
} Fec;

/* These set events in EIR; the caller updates the interrupt line. */
void fec_transmit(Fec *fec);
void fec_receive(Fec *fec, const uint8_t *frame, size_t length);
void fec_poll_rx_ring(Fec *fec);
void fec_stop_rings(Fec *fec);

bool fec_rx_ring_has_room(const Fec *fec, size_t length);

#endif
