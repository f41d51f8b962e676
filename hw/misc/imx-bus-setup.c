/* Three i.MX27 units that boot loaders set up: the bridge between the CPU's bus and the peripherals
 * (AIPI), the SDRAM controller, and the interface to chips on the external bus (WEIM). The i.MX27
 * reference manual (MCIMX27RM) describes them.
 *
 * Their registers set bus widths and timings. An emulated bus has no use for those, so the
 * registers only keep their values, and RAM works before it has been set up. */
#include "hw/misc/imx-bus-setup.h"

#include <string.h>

#define WEIM_CHIP_SELECTS 6

/* The state of any of the three. Each one's state table says which of the words are registers. */
typedef struct BusSetup {
    Device device;
    uint32_t words[4 * WEIM_CHIP_SELECTS + 1]; /* indexed by offset / 4; WEIM needs the most */
} BusSetup;

#define STATE_WORD(name, offset) STATE_REGISTER(name, BusSetup, words[(offset) / 4], offset)

/* The registers of the AIPI. */
enum {
    PSR0 = 0x00, /* peripheral size: with PSR1, the bus width of each peripheral */
    PSR1 = 0x04,
    PAR = 0x08, /* peripheral access: which ones user mode may not reach */
};

/* The registers of the SDRAM controller. */
enum {
    ESDCTL0 = 0x00, /* control of bank 0: the chip's geometry, and the mode */
    ESDCFG0 = 0x04, /* timing of bank 0 */
    ESDCTL1 = 0x08,
    ESDCFG1 = 0x0C,
    ESDMISC = 0x10, /* miscellaneous: resets and status */
};

#define ESDCTL1_POWER_ON      0x81120080u /* enabled, whether or not a chip is there */
#define ESDCTL_MODE           (7u << 28)  /* 0 for normal accesses, otherwise a command mode */
#define ESDMISC_SELF_CLEARING 0xAu        /* two reset bits, which read as 0 */
#define ESDMISC_SDRAM_READY   (1u << 31)  /* always set; boot loaders wait for it */

/* NULL if the device's state table has no register there. */
static uint32_t *word_at(Device *device, uint32_t offset)
{
    for (const StateField *field = device->type->state; field->name; field++) {
        if (offset - field->offset < field->count * sizeof(uint32_t)) {
            return &((BusSetup *)device)->words[offset / 4];
        }
    }
    return NULL;
}

static uint32_t setup_read(Device *device, uint32_t offset)
{
    const uint32_t *word = word_at(device, offset);

    return word ? *word : device_bad_read(device, offset);
}

static void setup_write(Device *device, uint32_t offset, uint32_t value)
{
    uint32_t *word = word_at(device, offset);

    if (word) {
        *word = value;
    } else {
        device_bad_write(device, offset, value);
    }
}

static void setup_reset(Device *device)
{
    BusSetup *setup = (BusSetup *)device;

    memset(setup->words, 0, sizeof(setup->words));
}

bool imx_sdramc_is_in_command_mode(const Device *device, uint32_t bank)
{
    return ((const BusSetup *)device)->words[(bank ? ESDCTL1 : ESDCTL0) / 4] & ESDCTL_MODE;
}

static void aipi_reset(Device *device)
{
    setup_reset(device);
    setup_write(device, PSR1, UINT32_MAX);
    setup_write(device, PAR, UINT32_MAX);
}

static void sdramc_write(Device *device, uint32_t offset, uint32_t value)
{
    setup_write(device, offset,
                offset == ESDMISC ? (value & ~ESDMISC_SELF_CLEARING) | ESDMISC_SDRAM_READY : value);
}

static void sdramc_reset(Device *device)
{
    setup_reset(device);
    sdramc_write(device, ESDMISC, 0);
    if (device_has_fix(device, FIX_SDRAM_SETUP)) {
        sdramc_write(device, ESDCTL1, ESDCTL1_POWER_ON);
    }
}

static const StateField aipi_state[] = {
    STATE_WORD("PSR0", PSR0),
    STATE_WORD("PSR1", PSR1),
    STATE_WORD("PAR", PAR),
    STATE_END,
};

static const StateField sdramc_state[] = {
    STATE_WORD("ESDCTL0", ESDCTL0), STATE_WORD("ESDCFG0", ESDCFG0), STATE_WORD("ESDCTL1", ESDCTL1),
    STATE_WORD("ESDCFG1", ESDCFG1), STATE_WORD("ESDMISC", ESDMISC), STATE_END,
};

/* Four words for each chip select (its upper, lower and additional control registers, and a gap),
 * and then the WEIM's own configuration register. */
static const StateField weim_state[] = {
    STATE_REGISTERS("CSCR", BusSetup, words, 0),
    STATE_END,
};

#define BUS_SETUP_UNIT                                                                             \
    .instance_size = sizeof(BusSetup), .region_size = 0x1000, .register_size = 4, .read = setup_read

const DeviceType imx_aipi_type = {
    .name = "imx-aipi",
    BUS_SETUP_UNIT,
    .write = setup_write,
    .reset = aipi_reset,
    .state = aipi_state,
};

const DeviceType imx_sdramc_type = {
    .name = "imx-sdramc",
    BUS_SETUP_UNIT,
    .write = sdramc_write,
    .reset = sdramc_reset,
    .state = sdramc_state,
};

const DeviceType imx_weim_type = {
    .name = "imx-weim",
    BUS_SETUP_UNIT,
    .write = setup_write,
    .reset = setup_reset,
    .state = weim_state,
};
