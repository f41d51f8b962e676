/* The MAX5821: two 10-bit digital-to-analog converters (DACs) on I2C; see Maxim's data sheet.
 *
 * Each DAC has an input register, which a "load" writes, and an output register, which sets the
 * voltage. An "update" copies both input registers to the outputs, so that they change together.
 * A command is two bytes: four bits that say what to do, ten of data and two that are ignored.
 *
 * An output settles at once, and shows 0 V in every power-down mode. */
#include "hw/analog/max5821.h"

#include "util/bits.h"
#include "util/log.h"

typedef struct Dac {
    Device device;

    uint16_t input[MAX5821_CHANNELS];
    uint16_t output[MAX5821_CHANNELS];
    uint8_t power_down[MAX5821_CHANNELS]; /* 0 while on, otherwise the power-down mode */
    uint8_t first_byte;
    bool in_command; /* between the two bytes of a command or of an answer */
    bool reads_b;    /* reads return DAC B, not A */
} Dac;

/* The first four bits of a command. */
enum {
    LOAD_A_THEN_UPDATE = 0x0,
    LOAD_B_THEN_UPDATE = 0x1,
    LOAD_A = 0x4,
    LOAD_B = 0x5,
    UPDATE_THEN_LOAD_A = 0x8,
    UPDATE_THEN_LOAD_B = 0x9,
    LOAD_BOTH_THEN_UPDATE = 0xC,
    LOAD_BOTH = 0xD,
    UPDATE = 0xE,
};

/* Commands that take up the whole first byte. READ_A and READ_B have no second byte. */
enum {
    SET_POWER = 0xF0,
    READ_A = 0xF1,
    READ_B = 0xF2
};

/* Fields of the two bytes of a command, taken as one word with the first byte on top. */
#define COMMAND_CODE BIT_RANGE(15, 12)
#define COMMAND_DATA BIT_RANGE(11, 2)

/* The byte that follows SET_POWER. */
#define POWER_MODE      BIT_RANGE(1, 0)
#define POWER_SELECTS_A (1u << 2) /* the next bit selects B */

#define STEPS           1024
#define POWER_DOWN_100K 3 /* off, with 100 kilohms to ground; the power-on state */

static void update_outputs(Dac *dac)
{
    dac->output[0] = dac->input[0];
    dac->output[1] = dac->input[1];
}

static void run_command(Dac *dac, uint32_t command, uint16_t data)
{
    switch (command) {
    case LOAD_A_THEN_UPDATE:
    case LOAD_B_THEN_UPDATE:
        dac->input[command & 1] = data;
        update_outputs(dac);
        break;
    case LOAD_A:
    case LOAD_B:
        dac->input[command & 1] = data;
        break;
    case UPDATE_THEN_LOAD_A:
    case UPDATE_THEN_LOAD_B:
        update_outputs(dac);
        dac->input[command & 1] = data;
        break;
    case LOAD_BOTH_THEN_UPDATE:
        dac->input[0] = dac->input[1] = data;
        update_outputs(dac);
        break;
    case LOAD_BOTH:
        dac->input[0] = dac->input[1] = data;
        break;
    case UPDATE:
        update_outputs(dac);
        break;
    default:
        LOG(LOG_GUEST_ERRORS, "%s: no command 0x%x", dac->device.name, command);
    }
}

static void set_power(Dac *dac, uint8_t byte)
{
    for (unsigned i = 0; i < MAX5821_CHANNELS; i++) {
        if (byte & (POWER_SELECTS_A << i)) {
            dac->power_down[i] = (uint8_t)get_field(byte, POWER_MODE);
        }
    }
}

static bool dac_start(Device *device, bool reading G_GNUC_UNUSED)
{
    ((Dac *)device)->in_command = false;
    return true;
}

static bool dac_write(Device *device, uint8_t byte)
{
    Dac *dac = (Dac *)device;

    if (dac->in_command) {
        dac->in_command = false;
        if (dac->first_byte == SET_POWER) {
            set_power(dac, byte);
        } else {
            uint32_t word = (uint32_t)dac->first_byte << 8 | byte;

            run_command(dac, get_field(word, COMMAND_CODE),
                        (uint16_t)get_field(word, COMMAND_DATA));
        }
    } else if (byte == READ_A || byte == READ_B) {
        dac->reads_b = byte == READ_B;
    } else {
        dac->first_byte = byte;
        dac->in_command = true;
    }
    return true;
}

/* The answer has the form of a command, with the power setting in the top bits. */
static uint8_t dac_read(Device *device)
{
    Dac *dac = (Dac *)device;
    uint32_t answer = make_field(dac->power_down[dac->reads_b], COMMAND_CODE) |
                      make_field(dac->output[dac->reads_b], COMMAND_DATA);

    dac->in_command = !dac->in_command;
    return (uint8_t)(dac->in_command ? answer >> 8 : answer);
}

static void dac_init(Device *device)
{
    Dac *dac = (Dac *)device;

    dac->power_down[0] = dac->power_down[1] = POWER_DOWN_100K;
}

uint32_t max5821_output_mv(const Device *device, uint32_t channel, uint32_t reference_mv)
{
    const Dac *dac = (const Dac *)device;

    if (dac->power_down[channel]) {
        return 0;
    }
    return (dac->output[channel] % STEPS * reference_mv + STEPS / 2) / STEPS;
}

const I2cTargetOps max5821_ops = {.start = dac_start, .write = dac_write, .read = dac_read};

static const StateField dac_state[] = {
    STATE_ARRAY("input", STATE_KIND_NUMBER, Dac, input, 0),
    STATE_ARRAY("output", STATE_KIND_NUMBER, Dac, output, 0),
    STATE_ARRAY("power_down", STATE_KIND_NUMBER, Dac, power_down, 0),
    STATE_NUMBER("first_byte", Dac, first_byte),
    STATE_BOOL("in_command", Dac, in_command),
    STATE_BOOL("reads_b", Dac, reads_b),
    STATE_END,
};

const DeviceType max5821_type = {
    .name = "max5821",
    .instance_size = sizeof(Dac),
    .init = dac_init,
    .state = dac_state,
};
