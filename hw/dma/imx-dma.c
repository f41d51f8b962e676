/* The i.MX27 DMA (direct memory access) controller, whose 16 channels copy data without the CPU.
 * The i.MX27 reference manual (MCIMX27RM) describes it.
 *
 * A channel's source and destination each have one of three modes: linear memory, a rectangle in
 * memory (2D), or a FIFO, which is a register at a fixed address. A channel either runs freely or
 * waits for the requests of a peripheral.
 *
 * Here a transfer is carried out in steps, each as large as both sides allow, and takes no virtual
 * time. The timing of bursts, time-outs and buffer overflows are not modelled. */
#include "hw/dma/imx-dma.h"

#include <string.h>

#include "util/bits.h"
#include "util/log.h"
#include "util/units.h"

typedef enum Side {
    SOURCE,
    DESTINATION,
} Side;

/* The registers of one channel, in the order of their addresses. */
enum {
    SAR,  /* source address */
    DAR,  /* destination address */
    CNTR, /* count: the transfer's length in bytes */
    CCR,  /* control */
    RSSR, /* request source: which peripheral's requests it follows */
    BLR,  /* burst length */
    RTOR, /* request time-out */
    CCNR, /* how many bytes have been moved so far */
    CHANNEL_REGISTERS
};

/* The registers that describe one rectangle, in bytes and rows. */
enum {
    AREA_STRIDE, /* from one row to the next */
    AREA_WIDTH,
    AREA_HEIGHT,
    AREA_REGISTERS
};

typedef struct Dma {
    Device device;
    AddressSpace *space;
    IrqLine irqs[IMX_DMA_CHANNELS];
    DmaPort ports[IMX_DMA_REQUESTS];
    bool is_running; /* guards run_channels() against being called from within itself */

    uint32_t dcr;
    uint32_t disr;
    uint32_t dimr;
    uint32_t dsesr;
    uint32_t dbtocr;
    uint32_t areas[2 * AREA_REGISTERS]; /* for the rectangles A and B */
    uint32_t registers[IMX_DMA_CHANNELS][CHANNEL_REGISTERS];

    /* A transfer uses copies of SAR, DAR and CNTR, so that software can set up the next transfer
     * while this one runs. */
    uint32_t start[2][IMX_DMA_CHANNELS]; /* the first index is a Side */
    uint32_t length[IMX_DMA_CHANNELS];
    uint32_t forced[IMX_DMA_CHANNELS]; /* bytes that may be moved without a request; see CCR_FRC */
    uint16_t active;                   /* bit n is set while channel n has a transfer under way */
    Timer pause_timer;                 /* see WORK_BEFORE_PAUSE */
} Dma;

/* The offsets of the other registers. DISR to DBOSR have one bit for each channel. */
enum {
    DCR = 0x00,    /* control */
    DISR = 0x04,   /* interrupt status: the transfer is complete */
    DIMR = 0x08,   /* interrupt mask: 1 blocks the interrupt */
    DBTOSR = 0x0C, /* burst time-out status */
    DRTOSR = 0x10, /* request time-out status */
    DSESR = 0x14,  /* transfer error status */
    DBOSR = 0x18,  /* buffer overflow status */
    DBTOCR = 0x1C, /* burst time-out control */
    WSRA = 0x40,   /* the first of the six registers in `areas` */
    YSRB = 0x54,   /* the last of them */
    FIRST_CHANNEL = 0x80,
    CHANNEL_SPACING = 0x40,
};

#define DCR_DEN      (1u << 0) /* enable the controller */
#define DCR_DRST     (1u << 1) /* software reset */
#define DCR_WRITABLE 0x5u
#define ALL_CHANNELS 0xFFFFu

#define CCR_CEN   (1u << 0)  /* enable the channel */
#define CCR_FRC   (1u << 1)  /* force one burst without a request */
#define CCR_RPT   (1u << 2)  /* repeat: start again when the transfer ends */
#define CCR_REN   (1u << 3)  /* move data only when the peripheral requests it */
#define CCR_MSEL  (1u << 8)  /* 2D mode uses rectangle B, not A */
#define CCR_MDIR  (1u << 9)  /* memory addresses count down */
#define CCR_ACRPT (1u << 14) /* clear CCR_RPT at the first repeat */

/* Fields of CCR that each side has. */
#define CCR_SSIZ BIT_RANGE(5, 4)   /* the source's width */
#define CCR_DSIZ BIT_RANGE(7, 6)   /* the destination's */
#define CCR_SMOD BIT_RANGE(11, 10) /* the source's mode */
#define CCR_DMOD BIT_RANGE(13, 12) /* the destination's */

enum {
    MODE_LINEAR,
    MODE_2D,
    MODE_FIFO
};

static const uint32_t writable_bits[CHANNEL_REGISTERS] = {
    [SAR] = UINT32_MAX, [DAR] = UINT32_MAX, [CNTR] = 0xFFFFFF, [CCR] = 0x7FFF & ~CCR_FRC,
    [RSSR] = 0x3F,      [BLR] = 0x3F,       [RTOR] = 0xFFFF,
};

#define WORD_SIZE     4u
#define LONGEST_BURST 64u
#define LONGEST_STEP  0x10000u

/* Transfers take no time, so a channel that repeats for ever would hang the emulator. Therefore the
 * controller pauses after a certain amount of work, for about as long as the real bus would have
 * needed. Work is counted as the bytes moved plus STEP_COST for each step. */
#define WORK_BEFORE_PAUSE (2 * MIB)
#define STEP_COST         256u
#define PAUSE_NS          (NS_PER_SECOND / 50)

/* The source or the destination of a channel's next step. */
typedef struct Endpoint {
    uint32_t address;
    uint32_t max_length; /* how many bytes one step can move there */
    uint32_t width;      /* of a bus access, in bytes */
    bool is_fifo;
    const DmaPort *port; /* NULL unless the address is the peripheral's data register */
} Endpoint;

static void update_irqs(const Dma *dma)
{
    uint32_t raised = (dma->disr | dma->dsesr) & ~dma->dimr;

    for (uint32_t n = 0; n < IMX_DMA_CHANNELS; n++) {
        irq_set(&dma->irqs[n], raised >> n & 1);
    }
}

/* The port of the peripheral that channel `n` has selected in RSSR, or NULL. */
static const DmaPort *port_of(const Dma *dma, uint32_t n)
{
    const DmaPort *port = &dma->ports[dma->registers[n][RSSR] % IMX_DMA_REQUESTS];

    return port->device ? port : NULL;
}

static bool is_ram(const Dma *dma, uint32_t address)
{
    const MemoryRegion *region = address_space_find(dma->space, address);

    return region && region->host && !region->read_only;
}

static Endpoint find_endpoint(const Dma *dma, uint32_t n, Side side)
{
    static const uint32_t widths[] = {4, 1, 2, 4};
    uint32_t control = dma->registers[n][CCR];
    uint32_t mode = get_field(control, side == SOURCE ? CCR_SMOD : CCR_DMOD);
    uint32_t offset = dma->registers[n][CCNR];
    const uint32_t *area = &dma->areas[control & CCR_MSEL ? AREA_REGISTERS : 0];
    Endpoint endpoint = {.address = dma->start[side][n],
                         .max_length = LONGEST_STEP,
                         .width = widths[get_field(control, side == SOURCE ? CCR_SSIZ : CCR_DSIZ)],
                         .is_fifo = mode >= MODE_FIFO};

    if (endpoint.is_fifo) {
        const DmaPort *port = port_of(dma, n);

        endpoint.port =
            port && port->address == endpoint.address && endpoint.width == WORD_SIZE ? port : NULL;
        endpoint.max_length = endpoint.port ? LONGEST_STEP : WORD_SIZE;
        return endpoint;
    }
    if (mode == MODE_2D && area[AREA_WIDTH] > 0) {
        endpoint.max_length = area[AREA_WIDTH] - offset % area[AREA_WIDTH];
        offset = offset / area[AREA_WIDTH] * area[AREA_STRIDE] + offset % area[AREA_WIDTH];
    }
    endpoint.address += control & CCR_MDIR ? -offset : offset;
    if ((control & CCR_MDIR) || !is_ram(dma, endpoint.address)) {
        endpoint.max_length = MIN(endpoint.max_length, WORD_SIZE);
    }
    return endpoint;
}

/* The slow path, for anything other than RAM or a port: single accesses of the endpoint's width.
 * Returns false for a bus error, which includes any access to the DMA controller's own
 * registers. */
static bool access_bus(Dma *dma, const Endpoint *endpoint, Side side, uint8_t *data,
                       uint32_t length)
{
    for (uint32_t done = 0; done < length; done += endpoint->width) {
        uint32_t address =
            (endpoint->address + (endpoint->is_fifo ? 0 : done)) & ~(endpoint->width - 1);
        uint32_t size = MIN(endpoint->width, length - done);
        uint32_t value = 0;

        if (address - dma->device.base < dma->device.type->region_size) {
            return false;
        }
        if (side == DESTINATION) {
            memcpy(&value, data + done, size);
            if (!address_space_write(dma->space, address, endpoint->width, value)) {
                return false;
            }
        } else if (address_space_read(dma->space, address, endpoint->width, &value)) {
            memcpy(data + done, &value, size);
        } else {
            return false;
        }
    }
    return true;
}

static bool fetch(Dma *dma, const Endpoint *endpoint, uint8_t *data, uint32_t length)
{
    if (endpoint->port) {
        endpoint->port->read(endpoint->port->device, data, length);
        return true;
    }
    return (!endpoint->is_fifo &&
            address_space_read_ram(dma->space, endpoint->address, data, length)) ||
           access_bus(dma, endpoint, SOURCE, data, length);
}

static bool store(Dma *dma, const Endpoint *endpoint, uint8_t *data, uint32_t length)
{
    if (endpoint->port) {
        endpoint->port->write(endpoint->port->device, data, length);
        return true;
    }
    return (!endpoint->is_fifo &&
            address_space_write_ram(dma->space, endpoint->address, data, length)) ||
           access_bus(dma, endpoint, DESTINATION, data, length);
}

static void begin_transfer(Dma *dma, uint32_t n)
{
    uint32_t *registers = dma->registers[n];
    const uint32_t *area = &dma->areas[registers[CCR] & CCR_MSEL ? AREA_REGISTERS : 0];
    bool has_area = get_field(registers[CCR], CCR_SMOD) == MODE_2D ||
                    get_field(registers[CCR], CCR_DMOD) == MODE_2D;

    dma->start[SOURCE][n] = registers[SAR];
    dma->start[DESTINATION][n] = registers[DAR];
    dma->length[n] =
        has_area ? (area[AREA_WIDTH] * area[AREA_HEIGHT]) & writable_bits[CNTR] : registers[CNTR];
    registers[CCNR] = 0;
    dma->active |= (uint16_t)(1u << n);
}

static void end_transfer(Dma *dma, uint32_t n)
{
    uint32_t *control = &dma->registers[n][CCR];

    dma->disr |= 1u << n;
    dma->active &= (uint16_t) ~(1u << n);
    if (*control & CCR_RPT) {
        *control &= *control & CCR_ACRPT ? ~CCR_RPT : UINT32_MAX;
        begin_transfer(dma, n);
    }
}

/* How many bytes the channel may move now. */
static uint32_t bytes_allowed(const Dma *dma, uint32_t n)
{
    const DmaPort *port = port_of(dma, n);

    if (!(dma->registers[n][CCR] & CCR_REN)) {
        return LONGEST_STEP;
    }
    size_t pending = port ? port->pending(port->device) : 0;

    return (uint32_t)MIN(MAX(pending, dma->forced[n]), LONGEST_STEP);
}

/* Moves the next piece of channel `n`'s transfer. Returns the amount of work done, which is 0 if
 * the channel is idle or has to wait for a request. */
static uint32_t step(Dma *dma, uint32_t n)
{
    uint8_t data[LONGEST_STEP];
    uint32_t *done = &dma->registers[n][CCNR];
    uint32_t allowed = dma->active >> n & 1 ? bytes_allowed(dma, n) : 0;

    if (allowed == 0) {
        return 0;
    }
    Endpoint from = find_endpoint(dma, n, SOURCE);
    Endpoint to = find_endpoint(dma, n, DESTINATION);
    uint32_t length =
        MIN(MIN(from.max_length, to.max_length), MIN(allowed, dma->length[n] - *done));

    if (!fetch(dma, &from, data, length) || !store(dma, &to, data, length)) {
        LOG(LOG_GUEST_ERRORS, "%s: channel %u: bus error between 0x%08x and 0x%08x",
            dma->device.name, n, from.address, to.address);
        dma->dsesr |= 1u << n;
        dma->active &= (uint16_t) ~(1u << n);
        return STEP_COST + length;
    }
    dma->forced[n] -= MIN(dma->forced[n], length);
    *done += length;
    if (*done >= dma->length[n]) {
        end_transfer(dma, n);
    }
    return STEP_COST + length;
}

/* Steps the channels in turn, from the highest down, until none can go on or a pause is due. */
static void run_channels(Dma *dma)
{
    uint32_t total = 0;
    uint32_t before = 0;

    if (!dma->active || !(dma->dcr & DCR_DEN) || dma->is_running ||
        timer_is_armed(&dma->pause_timer)) {
        return;
    }
    dma->is_running = true;
    do {
        before = total;
        for (uint32_t n = IMX_DMA_CHANNELS; n-- > 0;) {
            total += step(dma, n);
        }
    } while (total > before && total < WORK_BEFORE_PAUSE);
    dma->is_running = false;
    if (total >= WORK_BEFORE_PAUSE) {
        timer_arm(&dma->pause_timer, device_now_ns(&dma->device) + PAUSE_NS);
    }
    update_irqs(dma);
}

static void pause_ended(void *opaque)
{
    run_channels(opaque);
}

static void request_changed(void *opaque, uint32_t request G_GNUC_UNUSED, bool level)
{
    if (level) {
        run_channels(opaque);
    }
}

static void dma_reset(Device *device)
{
    Dma *dma = (Dma *)device;

    timer_cancel(&dma->pause_timer);
    memset(&dma->dcr, 0, offsetof(Dma, pause_timer) - offsetof(Dma, dcr)); /* from dcr to active */
    dma->dimr = ALL_CHANNELS;
    update_irqs(dma);
}

/* A transfer begins only when CCR_CEN goes from 0 to 1. */
static void write_channel_control(Dma *dma, uint32_t n, uint32_t value)
{
    uint32_t *registers = dma->registers[n];
    bool was_enabled = registers[CCR] & CCR_CEN;

    registers[CCR] = value & writable_bits[CCR];
    if (!(value & CCR_CEN)) {
        dma->active &= (uint16_t) ~(1u << n);
        dma->forced[n] = 0;
        return;
    }
    if (!was_enabled) {
        begin_transfer(dma, n);
    }
    if (value & CCR_FRC) {
        dma->forced[n] = registers[BLR] ? registers[BLR] : LONGEST_BURST;
    }
    run_channels(dma);
}

/* Splits an offset into the channel `n` and the register's `index`. Returns false if the offset is
 * not that of a channel's register. */
static bool find_channel_register(uint32_t offset, uint32_t *n, uint32_t *index)
{
    *n = (offset - FIRST_CHANNEL) / CHANNEL_SPACING;
    *index = (offset - FIRST_CHANNEL) % CHANNEL_SPACING / 4;
    return *n < IMX_DMA_CHANNELS && *index < CHANNEL_REGISTERS;
}

static uint32_t dma_read(Device *device, uint32_t offset)
{
    const Dma *dma = (const Dma *)device;
    uint32_t n = 0;
    uint32_t index = 0;

    if (find_channel_register(offset, &n, &index)) {
        return dma->registers[n][index];
    }
    switch (offset) {
    case DISR:
        return dma->disr;
    case DSESR:
        return dma->dsesr;
    case DBTOSR:
    case DRTOSR:
    case DBOSR:
        return 0;
    default:
        return offset <= DBTOCR || (offset >= WSRA && offset <= YSRB)
                   ? device_stored_register(device, offset)
                   : device_bad_read(device, offset);
    }
}

static void write_global(Dma *dma, uint32_t offset, uint32_t value)
{
    switch (offset) {
    case DCR:
        dma->dcr = value & DCR_WRITABLE;
        if (value & DCR_DRST) {
            dma_reset(&dma->device);
        }
        run_channels(dma);
        break;
    case DISR:
        dma->disr &= ~value;
        break;
    case DIMR:
        dma->dimr = value & ALL_CHANNELS;
        break;
    case DSESR:
        dma->dsesr &= ~value;
        break;
    case DBTOCR:
        dma->dbtocr = value & UINT16_MAX;
        break;
    case DBTOSR:
    case DRTOSR:
    case DBOSR:
        break;
    default:
        device_bad_write(&dma->device, offset, value);
    }
    update_irqs(dma);
}

static void dma_write(Device *device, uint32_t offset, uint32_t value)
{
    Dma *dma = (Dma *)device;
    uint32_t n = 0;
    uint32_t index = 0;

    if (offset >= WSRA && offset <= YSRB) {
        dma->areas[(offset - WSRA) / 4] = value & UINT16_MAX;
    } else if (!find_channel_register(offset, &n, &index) || index == CCNR) {
        write_global(dma, offset, value);
    } else if (index == CCR) {
        write_channel_control(dma, n, value);
    } else {
        dma->registers[n][index] = value & writable_bits[index];
    }
}

static void dma_init(Device *device)
{
    Dma *dma = (Dma *)device;

    timer_init(&dma->pause_timer, device->clocks, CLOCK_KIND_VIRTUAL, pause_ended, dma);
}

static void dma_after_load(Device *device)
{
    Dma *dma = (Dma *)device;

    for (uint32_t n = 0; n < IMX_DMA_CHANNELS; n++) {
        dma->registers[n][CCNR] = MIN(dma->registers[n][CCNR], dma->length[n]);
    }
    update_irqs(dma);
}

void imx_dma_connect(Device *device, AddressSpace *space, const IrqLine irqs[IMX_DMA_CHANNELS])
{
    Dma *dma = (Dma *)device;

    dma->space = space;
    memcpy(dma->irqs, irqs, sizeof(dma->irqs));
}

IrqLine imx_dma_connect_request(Device *device, uint32_t request, DmaPort port)
{
    ((Dma *)device)->ports[request] = port;
    return (IrqLine){.handler = request_changed, .opaque = device, .number = request};
}

#define STATE_CHANNEL(name, n)                                                                     \
    STATE_REGISTERS(name, Dma, registers[n], FIRST_CHANNEL + (n)*CHANNEL_SPACING)

static const StateField dma_state[] = {
    STATE_REGISTER("DCR", Dma, dcr, DCR),
    STATE_STATUS("DISR", Dma, disr, DISR),
    STATE_REGISTER("DIMR", Dma, dimr, DIMR),
    STATE_STATUS("DSESR", Dma, dsesr, DSESR),
    STATE_REGISTER("DBTOCR", Dma, dbtocr, DBTOCR),
    STATE_REGISTERS("areas", Dma, areas, WSRA),
    STATE_CHANNEL("channel0", 0),
    STATE_CHANNEL("channel1", 1),
    STATE_CHANNEL("channel2", 2),
    STATE_CHANNEL("channel3", 3),
    STATE_CHANNEL("channel4", 4),
    STATE_CHANNEL("channel5", 5),
    STATE_CHANNEL("channel6", 6),
    STATE_CHANNEL("channel7", 7),
    STATE_CHANNEL("channel8", 8),
    STATE_CHANNEL("channel9", 9),
    STATE_CHANNEL("channel10", 10),
    STATE_CHANNEL("channel11", 11),
    STATE_CHANNEL("channel12", 12),
    STATE_CHANNEL("channel13", 13),
    STATE_CHANNEL("channel14", 14),
    STATE_CHANNEL("channel15", 15),
    STATE_ARRAY("source", STATE_KIND_NUMBER, Dma, start[SOURCE], 0),
    STATE_ARRAY("destination", STATE_KIND_NUMBER, Dma, start[DESTINATION], 0),
    STATE_ARRAY("length", STATE_KIND_NUMBER, Dma, length, 0),
    STATE_ARRAY("forced", STATE_KIND_NUMBER, Dma, forced, 0),
    STATE_NUMBER("active", Dma, active),
    STATE_TIMER("rest", Dma, pause_timer),
    STATE_END,
};

const DeviceType imx_dma_type = {
    .name = "imx-dma",
    .instance_size = sizeof(Dma),
    .region_size = 0x1000,
    .register_size = 4,
    .read = dma_read,
    .write = dma_write,
    .init = dma_init,
    .reset = dma_reset,
    .state = dma_state,
    .after_load = dma_after_load,
};
