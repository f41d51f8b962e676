/* The i.MX27 DMA controller: sixteen channels between linear memory, 2D memory and FIFOs. */
#include "hw/dma/imx-dma.h"

#include <string.h>

#include "util/log.h"

typedef enum End {
    SOURCE,
    DESTINATION,
} End;

enum {
    SAR,
    DAR,
    CNTR,
    CCR,
    RSSR,
    BLR,
    RTOR,
    CCNR,
    CHANNEL_REGISTERS
};

typedef struct Dma {
    Device device;
    AddressSpace *space;
    IrqLine irqs[IMX_DMA_CHANNELS];
    DmaPort ports[IMX_DMA_REQUESTS];
    bool is_working; /* a transfer to a unit can come back here as a request */

    uint32_t dcr;
    uint32_t disr;
    uint32_t dimr;
    uint32_t dsesr;
    uint32_t dbtocr;
    uint32_t areas[6]; /* W, X and Y of the 2D areas A and B */
    uint32_t registers[IMX_DMA_CHANNELS][CHANNEL_REGISTERS];

    /* A pass works on copies, so that software can prepare the next one meanwhile. */
    uint32_t start[2][IMX_DMA_CHANNELS]; /* by End */
    uint32_t length[IMX_DMA_CHANNELS];
    uint32_t forced[IMX_DMA_CHANNELS]; /* bytes that need no request */
    uint16_t active;                   /* a bit for each channel */
    Timer rest;
} Dma;

enum {
    DCR = 0x00,
    DISR = 0x04,
    DIMR = 0x08,
    DBTOSR = 0x0C,
    DRTOSR = 0x10,
    DSESR = 0x14,
    DBOSR = 0x18,
    DBTOCR = 0x1C,
    WSRA = 0x40,
    YSRB = 0x54,
    FIRST_CHANNEL = 0x80,
    CHANNEL_SPACING = 0x40,
};

#define DCR_DEN      (1u << 0)
#define DCR_DRST     (1u << 1)
#define DCR_WRITABLE 0x5u
#define ALL_CHANNELS 0xFFFFu

#define CCR_CEN   (1u << 0)
#define CCR_FRC   (1u << 1)
#define CCR_RPT   (1u << 2)
#define CCR_REN   (1u << 3)
#define CCR_MSEL  (1u << 8)
#define CCR_MDIR  (1u << 9) /* memory addresses count down */
#define CCR_ACRPT (1u << 14)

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

/* Transfers take no time, but a channel can repeat for ever. So after this much work, counted in
 * bytes plus a charge for each step, the controller rests as long as the real bus would need. */
#define WORK_BEFORE_REST (2u << 20)
#define STEP_CHARGE      256u
#define REST_NS          (NS_PER_SECOND / 50)

/* One end of a step. */
typedef struct Place {
    uint32_t address;
    uint32_t longest; /* bytes that can be moved there in one go */
    uint32_t width;   /* of a bus access */
    bool is_fifo;
    const DmaPort *port; /* NULL unless the address is that of the channel's unit */
} Place;

static void update_irqs(const Dma *dma)
{
    uint32_t raised = (dma->disr | dma->dsesr) & ~dma->dimr;

    for (uint32_t n = 0; n < IMX_DMA_CHANNELS; n++) {
        irq_set(&dma->irqs[n], raised >> n & 1);
    }
}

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

static Place locate(const Dma *dma, uint32_t n, End end)
{
    static const uint32_t widths[] = {4, 1, 2, 4};
    uint32_t control = dma->registers[n][CCR];
    uint32_t mode = bit_field(control, 10 + 2 * end, 2);
    uint32_t offset = dma->registers[n][CCNR];
    const uint32_t *area = &dma->areas[control & CCR_MSEL ? 3 : 0];
    Place place = {.address = dma->start[end][n],
                   .longest = LONGEST_STEP,
                   .width = widths[bit_field(control, 4 + 2 * end, 2)],
                   .is_fifo = mode >= MODE_FIFO};

    if (place.is_fifo) {
        const DmaPort *port = port_of(dma, n);

        place.port =
            port && port->address == place.address && place.width == WORD_SIZE ? port : NULL;
        place.longest = place.port ? LONGEST_STEP : WORD_SIZE;
        return place;
    }
    if (mode == MODE_2D && area[1] > 0) {
        place.longest = area[1] - offset % area[1];
        offset = offset / area[1] * area[0] + offset % area[1];
    }
    place.address += control & CCR_MDIR ? -offset : offset;
    if ((control & CCR_MDIR) || !is_ram(dma, place.address)) {
        place.longest = MIN(place.longest, WORD_SIZE);
    }
    return place;
}

/* Registers, ROM and FIFOs take accesses of the channel's width. */
static bool access_bus(Dma *dma, const Place *place, End end, uint8_t *data, uint32_t length)
{
    for (uint32_t done = 0; done < length; done += place->width) {
        uint32_t address = (place->address + (place->is_fifo ? 0 : done)) & ~(place->width - 1);
        uint32_t size = MIN(place->width, length - done);
        uint32_t value = 0;

        if (address - dma->device.base < dma->device.type->region_size) {
            return false;
        }
        if (end == DESTINATION) {
            memcpy(&value, data + done, size);
            if (!address_space_write(dma->space, address, place->width, value)) {
                return false;
            }
        } else if (address_space_read(dma->space, address, place->width, &value)) {
            memcpy(data + done, &value, size);
        } else {
            return false;
        }
    }
    return true;
}

static bool fetch(Dma *dma, const Place *place, uint8_t *data, uint32_t length)
{
    if (place->port) {
        place->port->read(place->port->device, data, length);
        return true;
    }
    return (!place->is_fifo && address_space_read_ram(dma->space, place->address, data, length)) ||
           access_bus(dma, place, SOURCE, data, length);
}

static bool store(Dma *dma, const Place *place, uint8_t *data, uint32_t length)
{
    if (place->port) {
        place->port->write(place->port->device, data, length);
        return true;
    }
    return (!place->is_fifo && address_space_write_ram(dma->space, place->address, data, length)) ||
           access_bus(dma, place, DESTINATION, data, length);
}

static void begin_pass(Dma *dma, uint32_t n)
{
    uint32_t *registers = dma->registers[n];
    const uint32_t *area = &dma->areas[registers[CCR] & CCR_MSEL ? 3 : 0];
    bool has_area =
        bit_field(registers[CCR], 10, 2) == MODE_2D || bit_field(registers[CCR], 12, 2) == MODE_2D;

    dma->start[SOURCE][n] = registers[SAR];
    dma->start[DESTINATION][n] = registers[DAR];
    dma->length[n] = has_area ? (area[1] * area[2]) & writable_bits[CNTR] : registers[CNTR];
    registers[CCNR] = 0;
    dma->active |= (uint16_t)(1u << n);
}

static void end_pass(Dma *dma, uint32_t n)
{
    uint32_t *control = &dma->registers[n][CCR];

    dma->disr |= 1u << n;
    dma->active &= (uint16_t) ~(1u << n);
    if (*control & CCR_RPT) {
        *control &= *control & CCR_ACRPT ? ~CCR_RPT : UINT32_MAX;
        begin_pass(dma, n);
    }
}

/* How many bytes the channel may move now. */
static uint32_t allowance(const Dma *dma, uint32_t n)
{
    const DmaPort *port = port_of(dma, n);

    if (!(dma->registers[n][CCR] & CCR_REN)) {
        return LONGEST_STEP;
    }
    size_t pending = port ? port->pending(port->device) : 0;

    return (uint32_t)MIN(MAX(pending, dma->forced[n]), LONGEST_STEP);
}

/* Returns the work done, which is 0 if the channel has to wait. */
static uint32_t step(Dma *dma, uint32_t n)
{
    uint8_t data[LONGEST_STEP];
    uint32_t *done = &dma->registers[n][CCNR];
    uint32_t allowed = dma->active >> n & 1 ? allowance(dma, n) : 0;

    if (allowed == 0) {
        return 0;
    }
    Place from = locate(dma, n, SOURCE);
    Place to = locate(dma, n, DESTINATION);
    uint32_t length = MIN(MIN(from.longest, to.longest), MIN(allowed, dma->length[n] - *done));

    if (!fetch(dma, &from, data, length) || !store(dma, &to, data, length)) {
        LOG(LOG_GUEST_ERRORS, "%s: channel %u: bus error between 0x%08x and 0x%08x",
            dma->device.name, n, from.address, to.address);
        dma->dsesr |= 1u << n;
        dma->active &= (uint16_t) ~(1u << n);
        return STEP_CHARGE + length;
    }
    dma->forced[n] -= MIN(dma->forced[n], length);
    *done += length;
    if (*done >= dma->length[n]) {
        end_pass(dma, n);
    }
    return STEP_CHARGE + length;
}

/* The channels take turns, from the highest down. */
static void work(Dma *dma)
{
    uint32_t total = 0;
    uint32_t before = 0;

    if (!dma->active || !(dma->dcr & DCR_DEN) || dma->is_working || timer_is_armed(&dma->rest)) {
        return;
    }
    dma->is_working = true;
    do {
        before = total;
        for (uint32_t n = IMX_DMA_CHANNELS; n-- > 0;) {
            total += step(dma, n);
        }
    } while (total > before && total < WORK_BEFORE_REST);
    dma->is_working = false;
    if (total >= WORK_BEFORE_REST) {
        timer_arm(&dma->rest, device_now_ns(&dma->device) + REST_NS);
    }
    update_irqs(dma);
}

static void rest_is_over(void *opaque)
{
    work(opaque);
}

static void request_changed(void *opaque, uint32_t request G_GNUC_UNUSED, bool level)
{
    if (level) {
        work(opaque);
    }
}

static void dma_reset(Device *device)
{
    Dma *dma = (Dma *)device;

    timer_cancel(&dma->rest);
    memset(&dma->dcr, 0, offsetof(Dma, rest) - offsetof(Dma, dcr));
    dma->dimr = ALL_CHANNELS;
    update_irqs(dma);
}

/* A pass begins only when CEN goes from 0 to 1. */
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
        begin_pass(dma, n);
    }
    if (value & CCR_FRC) {
        dma->forced[n] = registers[BLR] ? registers[BLR] : LONGEST_BURST;
    }
    work(dma);
}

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
        work(dma);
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

    timer_init(&dma->rest, device->clocks, CLOCK_KIND_VIRTUAL, rest_is_over, dma);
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
    STATE_TIMER("rest", Dma, rest),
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
