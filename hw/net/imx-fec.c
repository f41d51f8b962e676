/* The i.MX27 Fast Ethernet controller (FEC). This file has its registers and the management bus,
 * over which it reaches the registers of the transceiver (PHY). imx-fec-rings.c moves the frames.
 * The i.MX27 reference manual (MCIMX27RM) describes the controller.
 *
 * Frames take no time. Collisions, pause frames and the levels of the FIFOs are not modelled. */
#include "imx-fec-state.h"

#include <string.h>

#include "util/log.h"

#define MMFR_OPERATION   BIT_RANGE(31, 28) /* with the start bits: MMFR_WRITE or MMFR_READ */
#define MMFR_PHY_ADDRESS BIT_RANGE(27, 23)
#define MMFR_REGISTER    BIT_RANGE(22, 18)
#define MMFR_WRITE       0x5u
#define MMFR_READ        0x6u

#define MSCR_SPEED 0x7Eu   /* 0 stops the management bus's clock */
#define PAUR_TYPE  0x8808u /* the fixed low half of PAUR: the EtherType of pause frames */

static const struct {
    uint32_t power_on;
    uint32_t writable;
    bool survives_reset; /* ECR_RESET does not change it */
} register_bits[REGISTER_COUNT] = {
    [EIMR] = {0, 0xFFF80000, false},
    [MMFR] = {0, UINT32_MAX, true},
    [MSCR] = {0, 0xFE, false},
    [MIBC] = {MIBC_DISABLE | MIBC_IDLE, MIBC_DISABLE, false},
    [RCR] = {0x05EE0001, 0x07FF003F, false},
    [TCR] = {0, 0x7, false},
    [PALR] = {0, UINT32_MAX, true},
    [PAUR] = {PAUR_TYPE, 0xFFFF0000, true},
    [OPD] = {0x00010000, 0xFFFF, true},
    [IAUR] = {0, UINT32_MAX, true},
    [IALR] = {0, UINT32_MAX, true},
    [GAUR] = {0, UINT32_MAX, true},
    [GALR] = {0, UINT32_MAX, true},
    [TFWR] = {0, 0x3, false},
    [FRBR] = {0x600, 0, false},
    [FRSR] = {0x500, 0x3FC, false},
    [ERDSR] = {0, ~3u, true},
    [ETDSR] = {0, ~3u, true},
    [EMRBR] = {0, 0x7F0, true},
};

static void update_interrupt(Fec *fec)
{
    irq_set(&fec->device.irq, fec->registers[EIR] & fec->registers[EIMR]);
}

/* Updates the interrupt, and lets the back end deliver any frames that were waiting for room. */
static void update_outputs(Fec *fec)
{
    update_interrupt(fec);
    if (fec->net) {
        netdev_accept_input(fec->net);
    }
}

/* Carries out the access to a PHY register that MMFR describes. If the management bus's clock is
 * stopped, the access waits until the clock is started. */
static void run_management_frame(Fec *fec)
{
    uint32_t frame = fec->registers[MMFR];
    uint32_t operation = get_field(frame, MMFR_OPERATION);
    uint32_t address = get_field(frame, MMFR_PHY_ADDRESS);
    uint32_t number = get_field(frame, MMFR_REGISTER);

    if (!fec->management_frame_waits || !(fec->registers[MSCR] & MSCR_SPEED)) {
        return;
    }
    if (operation == MMFR_WRITE) {
        phy_write(&fec->phy, address, number, (uint16_t)frame);
    } else {
        uint32_t data = operation == MMFR_READ ? phy_read(&fec->phy, address, number) : UINT16_MAX;
        fec->registers[MMFR] = (frame & ~(uint32_t)UINT16_MAX) | data;
    }
    fec->management_frame_waits = false;
    fec->registers[EIR] |= EIR_MII;
}

static void reset_controller(Fec *fec)
{
    for (size_t i = 0; i < REGISTER_COUNT; i++) {
        if (!register_bits[i].survives_reset) {
            fec->registers[i] = register_bits[i].power_on;
        }
    }
    fec->management_frame_waits = false;
    fec_stop_rings(fec);
}

static void write_control(Fec *fec, uint32_t value)
{
    if (value & ECR_RESET) {
        reset_controller(fec);
    } else if (value & ECR_ETHER_EN) {
        fec->registers[ECR] = ECR_ETHER_EN;
    } else {
        fec_stop_rings(fec);
    }
}

/* A graceful stop waits for the end of the current frame. Frames take no time here, so the stop is
 * complete at once. */
static void write_transmit_control(Fec *fec, uint32_t value)
{
    if (value & TCR_TFC_PAUSE) {
        LOG(LOG_UNIMP, "%s: not modelled: sending a pause frame", fec->device.name);
    }
    if (value & (TCR_GTS | TCR_TFC_PAUSE)) {
        fec->registers[EIR] |= EIR_GRA;
    }
    fec_transmit(fec);
}

static void act_on_write(Fec *fec, uint32_t index, uint32_t value)
{
    uint32_t activation = fec->registers[ECR] & ECR_ETHER_EN ? RING_ACTIVE : 0;

    switch (index) {
    case EIR:
        fec->registers[EIR] &= ~value;
        break;
    case RDAR:
        fec->registers[RDAR] = activation;
        fec_poll_rx_ring(fec);
        break;
    case TDAR:
        fec->registers[TDAR] = activation;
        fec_transmit(fec);
        break;
    case ECR:
        write_control(fec, value);
        break;
    case MMFR:
        fec->management_frame_waits = true;
        run_management_frame(fec);
        break;
    case MSCR:
        run_management_frame(fec);
        break;
    case TCR:
        write_transmit_control(fec, value);
        break;
    case ERDSR:
        fec->next_rx_descriptor = fec->registers[ERDSR];
        break;
    case ETDSR:
        fec->next_tx_descriptor = fec->registers[ETDSR];
        break;
    default:
        break;
    }
}

static bool is_register(uint32_t index)
{
    return index == EIR || index == RDAR || index == TDAR || index == ECR || index == FRBR ||
           (index < REGISTER_COUNT && register_bits[index].writable);
}

static uint32_t *find_counter(Fec *fec, uint32_t offset)
{
    uint32_t index = (offset - COUNTERS_OFFSET) / 4;

    return index < COUNTER_COUNT ? &fec->counters[index] : NULL;
}

static uint32_t fec_read(Device *device, uint32_t offset)
{
    Fec *fec = (Fec *)device;
    const uint32_t *counter = find_counter(fec, offset);

    if (is_register(offset / 4)) {
        return fec->registers[offset / 4];
    }
    return counter ? *counter : device_bad_read(device, offset);
}

static void fec_write(Device *device, uint32_t offset, uint32_t value)
{
    Fec *fec = (Fec *)device;
    uint32_t *counter = find_counter(fec, offset);
    uint32_t index = offset / 4;

    if (is_register(index)) {
        uint32_t writable = register_bits[index].writable;

        fec->registers[index] = (fec->registers[index] & ~writable) | (value & writable);
        act_on_write(fec, index, value);
        update_outputs(fec);
    } else if (counter) {
        *counter = value;
    } else {
        device_bad_write(device, offset, value);
    }
}

/* Do frames from the cable reach the receiver? */
static bool is_listening(const Fec *fec)
{
    return (fec->registers[ECR] & ECR_ETHER_EN) && !(fec->registers[RCR] & RCR_LOOP) &&
           phy_reaches_cable(&fec->phy);
}

/* While the receive ring is full, frames wait in the back end, as in a switch with flow control. A
 * controller that is not listening accepts them, and receive() drops them. */
static bool can_receive(void *opaque, size_t length)
{
    return !is_listening(opaque) || fec_rx_ring_has_room(opaque, length);
}

static void receive(void *opaque, const uint8_t *frame, size_t length)
{
    if (is_listening(opaque)) {
        fec_receive(opaque, frame, length);
        update_interrupt(opaque);
    }
}

static void set_link(void *opaque, bool up)
{
    phy_plug_cable(&((Fec *)opaque)->phy, up);
}

void imx_fec_connect_memory(Device *device, AddressSpace *space)
{
    ((Fec *)device)->space = space;
}

void imx_fec_attach_phy(Device *device, const PhyModel *model, uint32_t address, Netdev *net)
{
    static const NetFrontend frontend = {
        .can_receive = can_receive,
        .receive = receive,
        .set_link = set_link,
    };
    Fec *fec = (Fec *)device;

    fec->phy = (Phy){.model = model, .power_on_address = address};
    fec->net = net;
    if (net) {
        netdev_attach(net, &frontend, fec);
    }
}

static void fec_reset(Device *device)
{
    Fec *fec = (Fec *)device;

    for (size_t i = 0; i < REGISTER_COUNT; i++) {
        fec->registers[i] = register_bits[i].power_on;
    }
    memset(fec->counters, 0, sizeof(fec->counters));
    memset(fec->tx_frame, 0, sizeof(fec->tx_frame));
    reset_controller(fec);
    phy_reset(&fec->phy);
    update_interrupt(fec);
}

static void transmit_more(void *opaque)
{
    fec_transmit(opaque);
    update_outputs(opaque);
}

static void fec_init(Device *device)
{
    Fec *fec = (Fec *)device;

    timer_init(&fec->tx_timer, device->clocks, CLOCK_KIND_VIRTUAL, transmit_more, fec);
}

static void fec_after_load(Device *device)
{
    Fec *fec = (Fec *)device;

    fec->tx_length = MIN(fec->tx_length, FRAME_LIMIT);
    fec->registers[EMRBR] &= register_bits[EMRBR].writable;
    update_interrupt(fec);
}

#define FEC_REGISTER(name) STATE_REGISTER(#name, Fec, registers[name], 4 * (name))
#define FEC_STATUS(name)   STATE_STATUS(#name, Fec, registers[name], 4 * (name))

static const StateField fec_state[] = {
    FEC_STATUS(EIR),
    FEC_REGISTER(EIMR),
    FEC_STATUS(RDAR),
    FEC_STATUS(TDAR),
    FEC_REGISTER(ECR),
    FEC_REGISTER(MMFR),
    FEC_REGISTER(MSCR),
    FEC_REGISTER(MIBC),
    FEC_REGISTER(RCR),
    FEC_REGISTER(TCR),
    FEC_REGISTER(PALR),
    FEC_REGISTER(PAUR),
    FEC_REGISTER(OPD),
    FEC_REGISTER(IAUR),
    FEC_REGISTER(IALR),
    FEC_REGISTER(GAUR),
    FEC_REGISTER(GALR),
    FEC_REGISTER(TFWR),
    FEC_STATUS(FRBR),
    FEC_REGISTER(FRSR),
    FEC_REGISTER(ERDSR),
    FEC_REGISTER(ETDSR),
    FEC_REGISTER(EMRBR),
    STATE_REGISTERS("MIB", Fec, counters, COUNTERS_OFFSET),
    STATE_BOOL("management_frame_waits", Fec, management_frame_waits),
    STATE_NUMBER("next_rx_descriptor", Fec, next_rx_descriptor),
    STATE_NUMBER("next_tx_descriptor", Fec, next_tx_descriptor),
    STATE_BUFFER("tx_frame", Fec, tx_frame),
    STATE_NUMBER("tx_length", Fec, tx_length),
    STATE_TIMER("tx_timer", Fec, tx_timer),
    STATE_LASTING("phy_cable_plugged", STATE_KIND_BOOL, Fec, phy.cable_plugged),
    STATE_BOOL("phy_link_was_lost", Fec, phy.link_was_lost),
    STATE_NUMBER("phy_control", Fec, phy.control),
    STATE_NUMBER("phy_advertisement", Fec, phy.advertisement),
    /* Snapshots name the PHY model's five words after the LAN8700's registers. */
    STATE_NUMBER("phy_mode_control", Fec, phy.vendor[0]),
    STATE_NUMBER("phy_special_modes", Fec, phy.vendor[1]),
    STATE_NUMBER("phy_special_control", Fec, phy.vendor[2]),
    STATE_NUMBER("phy_interrupt_sources", Fec, phy.vendor[3]),
    STATE_NUMBER("phy_interrupt_mask", Fec, phy.vendor[4]),
    STATE_END,
};

const DeviceType imx_fec_type = {
    .name = "imx-fec",
    .description = "Ethernet",
    .instance_size = sizeof(Fec),
    .region_size = 0x1000,
    .register_size = 4,
    .read = fec_read,
    .write = fec_write,
    .init = fec_init,
    .reset = fec_reset,
    .state = fec_state,
    .after_load = fec_after_load,
};
