/* The i.MX27 system control registers. The chip ID and the boot pins are modelled. The other
 * registers, most of which set electrical properties of the pins, only keep their values. The
 * i.MX27 reference manual (MCIMX27RM) describes them. */
#include "hw/misc/imx-sysctrl.h"

typedef struct Sysctrl {
    Device device;
    ImxBootMode boot_mode;

    uint32_t fmcr;     /* function multiplexing: pin functions, and the kind of NAND */
    uint32_t gpcr;     /* global peripheral control, with the boot pins */
    uint32_t wbcr;     /* well bias, which reduces leakage current */
    uint32_t dscr[13]; /* drive strengths of the pins */
    uint32_t pscr;     /* strengths of the pull-up and pull-down resistors */
    uint32_t power[6]; /* bus priority and voltage scaling */
} Sysctrl;

enum {
    CID = 0x00, /* chip ID */
    FMCR = 0x14,
    GPCR = 0x18,
    WBCR = 0x1C,
    DSCR1 = 0x20,
    PSCR = 0x54,
    POWER_FIRST = 0x58,
    POWER_LAST = 0x6C,
};

#define CHIP_ID         0x2882101Du /* revision 2.1, part number 0x8821, made by Freescale */
#define FMCR_POWER_ON   0xFFFFFFCBu
#define GPCR_BOOT_SHIFT 16
#define GPCR_BOOT       (0xFu << GPCR_BOOT_SHIFT) /* read-only */

/* The writable register at `offset`, or NULL. */
static uint32_t *setting_at(Sysctrl *sysctrl, uint32_t offset)
{
    if (offset >= DSCR1 && offset < PSCR) {
        return &sysctrl->dscr[(offset - DSCR1) / 4];
    }
    if (offset >= POWER_FIRST && offset <= POWER_LAST) {
        return &sysctrl->power[(offset - POWER_FIRST) / 4];
    }
    switch (offset) {
    case FMCR:
        return &sysctrl->fmcr;
    case GPCR:
        return &sysctrl->gpcr;
    case WBCR:
        return &sysctrl->wbcr;
    case PSCR:
        return &sysctrl->pscr;
    default:
        return NULL;
    }
}

static uint32_t sysctrl_read(Device *device, uint32_t offset)
{
    const uint32_t *setting = setting_at((Sysctrl *)device, offset);

    if (setting) {
        return *setting;
    }
    return offset == CID ? CHIP_ID : device_bad_read(device, offset);
}

static uint32_t with_boot_pins(const Sysctrl *sysctrl, uint32_t gpcr)
{
    if (!device_has_fix(&sysctrl->device, FIX_BOOT_MODE)) {
        return gpcr;
    }
    return (gpcr & ~GPCR_BOOT) | (uint32_t)sysctrl->boot_mode << GPCR_BOOT_SHIFT;
}

static void sysctrl_write(Device *device, uint32_t offset, uint32_t value)
{
    Sysctrl *sysctrl = (Sysctrl *)device;
    uint32_t *setting = setting_at(sysctrl, offset);

    if (setting) {
        *setting = offset == GPCR ? with_boot_pins(sysctrl, value) : value;
    } else {
        device_bad_write(device, offset, value);
    }
}

static void sysctrl_reset(Device *device)
{
    Sysctrl *sysctrl = (Sysctrl *)device;

    *sysctrl = (Sysctrl){.device = *device,
                         .boot_mode = sysctrl->boot_mode,
                         .fmcr = FMCR_POWER_ON,
                         .gpcr = with_boot_pins(sysctrl, 0)};
}

void imx_sysctrl_set_boot_pins(Device *device, ImxBootMode mode)
{
    ((Sysctrl *)device)->boot_mode = mode;
}

static const StateField sysctrl_state[] = {
    STATE_REGISTER("FMCR", Sysctrl, fmcr, FMCR),
    STATE_REGISTER("GPCR", Sysctrl, gpcr, GPCR),
    STATE_REGISTER("WBCR", Sysctrl, wbcr, WBCR),
    STATE_REGISTERS("DSCR", Sysctrl, dscr, DSCR1),
    STATE_REGISTER("PSCR", Sysctrl, pscr, PSCR),
    STATE_REGISTERS("power", Sysctrl, power, POWER_FIRST),
    STATE_END,
};

const DeviceType imx_sysctrl_type = {
    .name = "imx-sysctrl",
    .instance_size = sizeof(Sysctrl),
    .region_size = 0x800,
    .register_size = 4,
    .read = sysctrl_read,
    .write = sysctrl_write,
    .reset = sysctrl_reset,
    .state = sysctrl_state,
};
