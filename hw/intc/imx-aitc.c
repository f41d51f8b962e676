/* The i.MX27 interrupt controller (AITC). It combines 64 level-triggered sources into the CPU's two
 * inputs: a source is either "normal" (IRQ), with one of 16 priorities, or "fast" (FIQ). A handler
 * reads NIVECSR or FIVECSR to learn which source to serve.
 *
 * The i.MX27 reference manual (MCIMX27RM) describes it. Its table of vectors and its influence on
 * bus arbitration are not modelled. */
#include "hw/intc/imx-aitc.h"

#include <string.h>

#include "util/bits.h"

#define SOURCE_COUNT 64

/* A set of 64 sources takes two 32-bit registers. The high half is at the lower address. */
enum {
    HIGH,
    LOW,
    HALVES
};

typedef struct Aitc {
    Device device;
    IrqLine fiq;

    uint32_t intcntl;
    uint32_t nimask;
    uint32_t intenable[HALVES];
    uint32_t inttype[HALVES];
    uint32_t nipriority[8]; /* four bits a source; the last register has sources 0 to 7 */
    uint64_t intsrc;
    uint32_t intfrc[HALVES];

    /* Computed from the registers in advance, so that each interrupt costs only a few ANDs. */
    uint64_t above_nimask; /* the sources whose priority is above NIMASK */
    bool irq_level;
    bool fiq_level;

    uint64_t raised[SOURCE_COUNT]; /* rising edges of each source; only for tools */
} Aitc;

enum {
    INTCNTL = 0x00,    /* control */
    NIMASK = 0x04,     /* blocks normal interrupts up to this priority */
    INTENNUM = 0x08,   /* enables the source whose number is written */
    INTDISNUM = 0x0C,  /* disables the source whose number is written */
    INTENABLEH = 0x10, /* one enable bit for each source */
    INTENABLEL = 0x14,
    INTTYPEH = 0x18, /* a set bit makes the source fast */
    INTTYPEL = 0x1C,
    NIPRIORITY7 = 0x20, /* the priorities of the normal sources */
    NIPRIORITY0 = 0x3C,
    NIVECSR = 0x40, /* the most urgent normal source, and its priority */
    FIVECSR = 0x44, /* the most urgent fast source */
    INTSRCH = 0x48, /* the levels of the input lines */
    INTSRCL = 0x4C,
    INTFRCH = 0x50, /* requests forced by software */
    INTFRCL = 0x54,
    NIPNDH = 0x58, /* pending normal interrupts */
    NIPNDL = 0x5C,
    FIPNDH = 0x60, /* pending fast interrupts */
    FIPNDL = 0x64,
};

#define INTCNTL_NIDIS    (1u << 22) /* disable all normal interrupts */
#define INTCNTL_FIDIS    (1u << 21) /* disable all fast interrupts */
#define INTCNTL_WRITABLE 0x01790FFCu
#define NIMASK_LEVEL     BIT_RANGE(4, 0)
#define NIMASK_NONE      0x1Fu      /* -1 in five bits: every priority is above it */
#define NO_VECTOR        UINT32_MAX /* NIVECSR and FIVECSR while nothing is pending */

static uint64_t join(const uint32_t halves[HALVES])
{
    return (uint64_t)halves[HIGH] << 32 | halves[LOW];
}

static uint32_t half_index(uint32_t offset)
{
    return offset / 4 % HALVES;
}

static uint32_t half_at(uint64_t sources, uint32_t offset)
{
    return (uint32_t)(half_index(offset) == HIGH ? sources >> 32 : sources);
}

static uint32_t highest_source(uint64_t sources)
{
    return 63 - (uint32_t)__builtin_clzll(sources);
}

/* Each source has four bits. The register of the highest sources comes first. */
static uint32_t priority_of(const Aitc *aitc, uint32_t source)
{
    unsigned low = source % 8 * 4;

    return bits(aitc->nipriority[7 - source / 8], low + 3, low);
}

static uint64_t requests(const Aitc *aitc)
{
    return aitc->intsrc | join(aitc->intfrc);
}

static uint64_t enabled_normal(const Aitc *aitc)
{
    return join(aitc->intenable) & ~join(aitc->inttype);
}

static uint64_t enabled_fast(const Aitc *aitc)
{
    return join(aitc->intenable) & join(aitc->inttype);
}

static uint64_t routed_to_irq(const Aitc *aitc)
{
    return aitc->intcntl & INTCNTL_NIDIS ? 0 : enabled_normal(aitc) & aitc->above_nimask;
}

static uint64_t routed_to_fiq(const Aitc *aitc)
{
    return aitc->intcntl & INTCNTL_FIDIS ? 0 : enabled_fast(aitc);
}

static void update_outputs(Aitc *aitc)
{
    bool irq_level = requests(aitc) & routed_to_irq(aitc);
    bool fiq_level = requests(aitc) & routed_to_fiq(aitc);

    if (irq_level != aitc->irq_level) {
        aitc->irq_level = irq_level;
        irq_set(&aitc->device.irq, irq_level);
    }
    if (fiq_level != aitc->fiq_level) {
        aitc->fiq_level = fiq_level;
        irq_set(&aitc->fiq, fiq_level);
    }
}

static void apply_nimask(Aitc *aitc)
{
    aitc->above_nimask = 0;
    for (uint32_t source = 0; source < SOURCE_COUNT; source++) {
        if (aitc->nimask == NIMASK_NONE || priority_of(aitc, source) > aitc->nimask) {
            aitc->above_nimask |= UINT64_C(1) << source;
        }
    }
}

/* The value of NIVECSR: the source in the upper half, and its priority in the lower. The highest
 * priority wins, and among equals the highest source number. */
static uint32_t normal_vector(const Aitc *aitc)
{
    uint64_t pending = requests(aitc) & enabled_normal(aitc) & aitc->above_nimask;
    uint32_t best = NO_VECTOR;

    while (pending) {
        uint32_t source = highest_source(pending);
        uint32_t priority = priority_of(aitc, source);

        if (best == NO_VECTOR || priority > (best & UINT16_MAX)) {
            best = source << 16 | priority;
        }
        pending &= ~(UINT64_C(1) << source);
    }
    return best;
}

static uint32_t fast_vector(const Aitc *aitc)
{
    uint64_t pending = requests(aitc) & enabled_fast(aitc);

    return pending ? highest_source(pending) : NO_VECTOR;
}

static bool is_priority_register(uint32_t offset)
{
    return offset >= NIPRIORITY7 && offset <= NIPRIORITY0;
}

static uint32_t aitc_read(Device *device, uint32_t offset)
{
    const Aitc *aitc = (const Aitc *)device;

    switch (offset) {
    case INTCNTL:
        return aitc->intcntl;
    case NIMASK:
        return aitc->nimask;
    case INTENNUM:
    case INTDISNUM:
        return 0;
    case INTENABLEH:
    case INTENABLEL:
        return aitc->intenable[half_index(offset)];
    case INTTYPEH:
    case INTTYPEL:
        return aitc->inttype[half_index(offset)];
    case NIVECSR:
        return normal_vector(aitc);
    case FIVECSR:
        return fast_vector(aitc);
    case INTSRCH:
    case INTSRCL:
        return half_at(aitc->intsrc, offset);
    case INTFRCH:
    case INTFRCL:
        return aitc->intfrc[half_index(offset)];
    case NIPNDH:
    case NIPNDL:
        return half_at(requests(aitc) & enabled_normal(aitc), offset);
    case FIPNDH:
    case FIPNDL:
        return half_at(requests(aitc) & enabled_fast(aitc), offset);
    default:
        return is_priority_register(offset) ? aitc->nipriority[(offset - NIPRIORITY7) / 4]
                                            : device_bad_read(device, offset);
    }
}

static void enable_by_number(Aitc *aitc, uint32_t number, bool enable)
{
    uint32_t *half = &aitc->intenable[number % SOURCE_COUNT >= 32 ? HIGH : LOW];
    uint32_t bit = 1u << number % 32;

    *half = enable ? *half | bit : *half & ~bit;
}

static void aitc_write(Device *device, uint32_t offset, uint32_t value)
{
    Aitc *aitc = (Aitc *)device;

    switch (offset) {
    case INTCNTL:
        aitc->intcntl = value & INTCNTL_WRITABLE;
        break;
    case NIMASK:
        aitc->nimask = get_field(value, NIMASK_LEVEL);
        apply_nimask(aitc);
        break;
    case INTENNUM:
    case INTDISNUM:
        enable_by_number(aitc, value, offset == INTENNUM);
        break;
    case INTENABLEH:
    case INTENABLEL:
        aitc->intenable[half_index(offset)] = value;
        break;
    case INTTYPEH:
    case INTTYPEL:
        aitc->inttype[half_index(offset)] = value;
        break;
    case INTFRCH:
    case INTFRCL:
        aitc->intfrc[half_index(offset)] = value;
        break;
    default:
        if (is_priority_register(offset)) {
            aitc->nipriority[(offset - NIPRIORITY7) / 4] = value;
            apply_nimask(aitc);
        } else {
            device_bad_write(device, offset, value);
        }
    }
    update_outputs(aitc);
}

static void set_source(void *opaque, uint32_t source, bool level)
{
    Aitc *aitc = opaque;
    uint64_t bit = UINT64_C(1) << source;

    if (level != ((aitc->intsrc & bit) != 0)) {
        aitc->intsrc ^= bit;
        aitc->raised[source] += level;
        update_outputs(aitc);
    }
}

static void aitc_after_load(Device *device)
{
    Aitc *aitc = (Aitc *)device;

    apply_nimask(aitc);
    update_outputs(aitc);
}

/* INTSRC is not cleared: it shows the input lines, which each device lowers in its own reset. */
static void aitc_reset(Device *device)
{
    Aitc *aitc = (Aitc *)device;

    aitc->intcntl = 0;
    aitc->nimask = NIMASK_NONE;
    memset(aitc->intenable, 0, sizeof(aitc->intenable));
    memset(aitc->inttype, 0, sizeof(aitc->inttype));
    memset(aitc->nipriority, 0, sizeof(aitc->nipriority));
    memset(aitc->intfrc, 0, sizeof(aitc->intfrc));
    aitc_after_load(device);
}

void imx_aitc_connect(Device *device, IrqLine irq, IrqLine fiq)
{
    device->irq = irq;
    ((Aitc *)device)->fiq = fiq;
}

IrqLine imx_aitc_input(Device *device, uint32_t source)
{
    g_assert(source < SOURCE_COUNT);
    return (IrqLine){.handler = set_source, .opaque = device, .number = source};
}

static InterruptState line_state(const Device *device, uint32_t source)
{
    const Aitc *aitc = (const Aitc *)device;

    return (InterruptState){.enabled = join(aitc->intenable) >> source & 1,
                            .is_fast = join(aitc->inttype) >> source & 1,
                            .requesting = requests(aitc) >> source & 1,
                            .priority = priority_of(aitc, source),
                            .raised = aitc->raised[source]};
}

static uint32_t most_urgent(const Device *device, bool fast)
{
    const Aitc *aitc = (const Aitc *)device;

    return fast ? fast_vector(aitc) : normal_vector(aitc) >> 16;
}

const InterruptControllerOps imx_aitc_ops = {
    .line_count = SOURCE_COUNT,
    .line_state = line_state,
    .most_urgent = most_urgent,
};

bool imx_aitc_can_raise_irq(const Device *device)
{
    return routed_to_irq((const Aitc *)device) != 0;
}

bool imx_aitc_can_raise_fiq(const Device *device)
{
    return routed_to_fiq((const Aitc *)device) != 0;
}

static const StateField aitc_state[] = {
    STATE_REGISTER("INTCNTL", Aitc, intcntl, INTCNTL),
    STATE_REGISTER("NIMASK", Aitc, nimask, NIMASK),
    STATE_REGISTERS("INTENABLE", Aitc, intenable, INTENABLEH),
    STATE_REGISTERS("INTTYPE", Aitc, inttype, INTTYPEH),
    STATE_REGISTERS("NIPRIORITY", Aitc, nipriority, NIPRIORITY7),
    STATE_NUMBER("INTSRC", Aitc, intsrc),
    STATE_REGISTERS("INTFRC", Aitc, intfrc, INTFRCH),
    STATE_END,
};

const DeviceType imx_aitc_type = {
    .name = "imx-aitc",
    .instance_size = sizeof(Aitc),
    .region_size = 0x1000,
    .register_size = 4,
    .read = aitc_read,
    .write = aitc_write,
    .reset = aitc_reset,
    .state = aitc_state,
    .after_load = aitc_after_load,
};
