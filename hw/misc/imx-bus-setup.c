/* AIPI, the SDRAM controller and WEIM. Their registers set bus widths and timings, which an
 * emulated bus has no use for, so they only keep their values. */
#include "hw/misc/imx-bus-setup.h"

#include <string.h>

#define WEIM_CHIP_SELECTS 6

typedef struct BusSetup {
    Device device;
    uint32_t words[4 * WEIM_CHIP_SELECTS + 1]; /* by offset */
} BusSetup;

#define STATE_WORD(name, offset) STATE_REGISTER(name, BusSetup, words[(offset) / 4], offset)

enum {
    PSR0 = 0x00,
    PSR1 = 0x04,
    PAR = 0x08,
};

enum {
    ESDCTL0 = 0x00,
    ESDCFG0 = 0x04,
    ESDCTL1 = 0x08,
    ESDCFG1 = 0x0C,
    ESDMISC = 0x10,
};

#define ESDCTL1_POWER_ON      0x81120080u /* enabled, whether or not a chip is there */
#define ESDCTL_MODE           (7u << 28)
#define ESDMISC_SELF_CLEARING 0xAu /* the two resets */
#define ESDMISC_SDRAM_READY   (1u << 31)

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

/* Four words for each chip select (upper, lower, additional, unused), then WCR. */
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
