/* The i.MX27's IC identification module (IIM): one-time programmable fuses that hold data such as
 * the Ethernet address. The i.MX27 reference manual (MCIMX27RM) describes it.
 *
 * There are two banks of 32 rows of eight fuses. Software normally reads a copy of them, which each
 * reset refreshes and which it may overwrite. It can also "sense" (read) or "blow" (set to 1) the
 * fuses themselves. A blown fuse lasts until the emulator exits. Protection bits and errors are not
 * modelled. */
#include "hw/misc/imx-iim.h"

#include <string.h>

#include "util/bits.h"

#define BANKS     2u
#define ROWS      32u
#define FUSE_ROWS (BANKS * ROWS)

typedef struct Iim {
    Device device;
    uint8_t fuses[FUSE_ROWS];
    uint8_t copy[FUSE_ROWS];
    uint32_t stat;
    uint32_t sdat;
    uint32_t statm;
    uint32_t emask;
    uint32_t fctl;
    uint32_t ua;
    uint32_t la;
    uint32_t prg_p;
} Iim;

enum {
    STAT = 0x00,        /* status; writing 1 clears a flag */
    STATM = 0x04,       /* which status flags interrupt */
    ERR = 0x08,         /* errors */
    EMASK = 0x0C,       /* which errors interrupt */
    FCTL = 0x10,        /* fuse control: starts sensing or blowing */
    UA = 0x14,          /* upper address of the fuse: its bank */
    LA = 0x18,          /* lower address: its row and bit */
    SDAT = 0x1C,        /* the sensed row */
    PRG_P = 0x28,       /* must hold PROGRAM_KEY for a fuse to be blown */
    SCS3 = 0x38,        /* the last register before the banks */
    FIRST_BANK = 0x800, /* the copy, with one row in each word */
    BANK_SPACING = 0x400,
};

#define STAT_SENSED     (1u << 0)
#define STAT_PROGRAMMED (1u << 1)
#define FCTL_PROGRAM    0x01u
#define FCTL_SENSE      0x0Eu
#define UA_BANK         BIT_RANGE(5, 3)
#define LA_ROW          BIT_RANGE(7, 3)
#define LA_BIT          BIT_RANGE(2, 0)
#define PROGRAM_KEY     0xAAu

static void update_irq(const Iim *iim)
{
    irq_set(&iim->device.irq, iim->stat & iim->statm);
}

/* The row of the copy that appears at `offset`, or NULL. */
static uint8_t *copy_at(Iim *iim, uint32_t offset)
{
    uint32_t bank = (offset - FIRST_BANK) / BANK_SPACING;
    uint32_t row = offset % BANK_SPACING / 4;

    return bank < BANKS && row < ROWS ? &iim->copy[bank * ROWS + row] : NULL;
}

/* Blows the fuse, or senses the row, that UA and LA select. */
static void write_control(Iim *iim, uint32_t value)
{
    uint32_t index = get_field(iim->ua, UA_BANK) % BANKS * ROWS + get_field(iim->la, LA_ROW);

    iim->fctl = value & ~(FCTL_PROGRAM | FCTL_SENSE);
    if ((value & FCTL_PROGRAM) && iim->prg_p == PROGRAM_KEY) {
        iim->fuses[index] |= (uint8_t)(1u << get_field(iim->la, LA_BIT));
        iim->stat |= STAT_PROGRAMMED;
    }
    if (value & FCTL_SENSE) {
        iim->sdat = iim->fuses[index];
        iim->stat |= STAT_SENSED;
    }
}

static uint32_t iim_read(Device *device, uint32_t offset)
{
    Iim *iim = (Iim *)device;
    const uint8_t *row = copy_at(iim, offset);

    if (row) {
        return *row;
    }
    switch (offset) {
    case STAT:
        return iim->stat;
    case SDAT:
        return iim->sdat;
    default:
        return offset <= SCS3 ? device_stored_register(device, offset)
                              : device_bad_read(device, offset);
    }
}

static void iim_write(Device *device, uint32_t offset, uint32_t value)
{
    Iim *iim = (Iim *)device;
    uint8_t *row = copy_at(iim, offset);
    uint8_t byte = (uint8_t)value;

    switch (offset) {
    case STAT:
        iim->stat &= ~value;
        break;
    case STATM:
        iim->statm = byte;
        break;
    case ERR:
        break;
    case EMASK:
        iim->emask = byte;
        break;
    case FCTL:
        write_control(iim, byte);
        break;
    case UA:
        iim->ua = byte;
        break;
    case LA:
        iim->la = byte;
        break;
    case PRG_P:
        iim->prg_p = byte;
        break;
    default:
        if (row) {
            *row = byte;
        } else {
            device_bad_write(device, offset, value);
        }
    }
    update_irq(iim);
}

static void iim_reset(Device *device)
{
    Iim *iim = (Iim *)device;

    memcpy(iim->copy, iim->fuses, sizeof(iim->copy));
    iim->stat = iim->sdat = iim->statm = iim->emask = 0;
    iim->fctl = iim->ua = iim->la = iim->prg_p = 0;
    update_irq(iim);
}

static void iim_after_load(Device *device)
{
    update_irq((const Iim *)device);
}

void imx_iim_blow(Device *device, uint32_t bank, uint32_t row, uint8_t bits)
{
    ((Iim *)device)->fuses[bank * ROWS + row] |= bits;
}

static const StateField iim_state[] = {
    {"fuses", STATE_KIND_BUFFER, offsetof(Iim, fuses), 1, FUSE_ROWS, .outlives_reset = true},
    STATE_BUFFER("copy", Iim, copy),
    STATE_STATUS("STAT", Iim, stat, STAT),
    STATE_REGISTER("STATM", Iim, statm, STATM),
    STATE_REGISTER("EMASK", Iim, emask, EMASK),
    STATE_REGISTER("FCTL", Iim, fctl, FCTL),
    STATE_REGISTER("UA", Iim, ua, UA),
    STATE_REGISTER("LA", Iim, la, LA),
    STATE_STATUS("SDAT", Iim, sdat, SDAT),
    STATE_REGISTER("PRG_P", Iim, prg_p, PRG_P),
    STATE_END,
};

const DeviceType imx_iim_type = {
    .name = "imx-iim",
    .description = "fuses",
    .instance_size = sizeof(Iim),
    .region_size = 0x2000,
    .register_size = 4,
    .read = iim_read,
    .write = iim_write,
    .reset = iim_reset,
    .state = iim_state,
    .after_load = iim_after_load,
};
