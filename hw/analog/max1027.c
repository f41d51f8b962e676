/* The MAX1027, a 10-bit analog-to-digital converter (ADC) with eight inputs and a thermometer, on
 * SPI; see Maxim's data sheet.
 *
 * Each byte that the chip receives writes a register: the highest set bit says which one, and the
 * bits below it are the value. Results wait in a FIFO and are shifted out as 16 bits each.
 * A conversion takes no time and has no noise. Differential inputs and an external reference
 * voltage are not modelled. */
#include "hw/analog/max1027.h"

#include <string.h>

#include "util/bits.h"
#include "util/log.h"

#define FIFO_SIZE 17 /* sixteen voltages and a temperature */

typedef struct Adc {
    Device device;
    SpiTarget spi;
    IrqLine end_of_conversion;

    uint32_t inputs[MAX1027_CHANNELS + 1]; /* see max1027_input() */
    bool start_is_high;                    /* the level of the CNVST pin */

    /* The three registers, each as the whole byte that was last written to it. */
    uint8_t conversion;
    uint8_t setup;
    uint8_t averaging;
    bool expects_pairs; /* the next byte chooses differential inputs */

    uint16_t fifo[FIFO_SIZE];
    uint8_t fifo_count;
    uint8_t bits_sent; /* how many bits of fifo[0] have been shifted out */
    uint8_t received;  /* the byte that is being shifted in */
    uint8_t bits_received;
} Adc;

/* Bits of a received byte. The first four select a register. */
#define CONVERSION       (1u << 7)
#define SETUP            (1u << 6)
#define AVERAGING        (1u << 5)
#define RESET            (1u << 4)
#define RESET_FIFO_ONLY  (1u << 3) /* in RESET */
#define WITH_TEMPERATURE (1u << 0) /* in CONVERSION */
#define SETUP_PAIRS      (1u << 1) /* in SETUP: a second byte follows */
#define SETUP_POWER_ON   (SETUP | CLOCK_INTERNAL << 4)

/* Fields of the three registers. */
#define CONVERSION_CHANNEL BIT_RANGE(6, 3)
#define CONVERSION_SCAN    BIT_RANGE(2, 1) /* the scan mode */
#define SETUP_CLOCK        BIT_RANGE(5, 4) /* the clock mode */
#define AVERAGING_REPEATS  BIT_RANGE(1, 0) /* SCAN_REPEAT gives 4, 8, 12 or 16 results */

/* Scan modes: which channels are converted, given channel N in the conversion register. */
enum {
    SCAN_UP_TO,  /* 0 to N */
    SCAN_FROM,   /* N to the last */
    SCAN_REPEAT, /* N, several times */
    SCAN_ONCE    /* only N */
};

/* Clock modes. In modes 0 and 1 the CNVST pin starts a conversion, not a command. */
enum {
    CLOCK_INTERNAL = 2,
    CLOCK_FROM_SPI = 3
};

#define STEPS            1024
#define ROOM_TEMPERATURE 25000 /* in thousandths of a degree Celsius */

static uint32_t clock_mode(const Adc *adc)
{
    return get_field(adc->setup, SETUP_CLOCK);
}

static void drop_oldest(Adc *adc)
{
    adc->fifo_count--;
    adc->bits_sent = 0;
    memmove(adc->fifo, adc->fifo + 1, adc->fifo_count * sizeof(adc->fifo[0]));
}

static void add_result(Adc *adc, uint32_t result)
{
    if (adc->fifo_count == FIFO_SIZE) {
        drop_oldest(adc);
    }
    adc->fifo[adc->fifo_count++] = result & 0xFFF;
}

/* A result has twelve bits, of which this chip leaves the lowest two at 0. */
static void convert(Adc *adc, uint32_t channel)
{
    uint64_t mv = channel < MAX1027_CHANNELS ? adc->inputs[channel] : 0;
    uint64_t code = (mv * STEPS + MAX1027_REFERENCE_MV / 2) / MAX1027_REFERENCE_MV;

    add_result(adc, (uint32_t)MIN(code, STEPS - 1) << 2);
}

static void scan(Adc *adc)
{
    uint32_t channel = get_field(adc->conversion, CONVERSION_CHANNEL);
    uint32_t mode = get_field(adc->conversion, CONVERSION_SCAN);
    uint32_t first = mode == SCAN_UP_TO ? 0 : channel;
    uint32_t last = mode == SCAN_FROM ? MAX(channel, MAX1027_CHANNELS - 1) : channel;
    uint32_t repeats =
        mode == SCAN_REPEAT ? 4 * (get_field(adc->averaging, AVERAGING_REPEATS) + 1) : 1;

    if (adc->conversion & WITH_TEMPERATURE) {
        add_result(adc, adc->inputs[MAX1027_THERMOMETER] / 125); /* eighths of a degree */
    }
    for (uint32_t i = 0; i < (last - first + 1) * repeats; i++) {
        convert(adc, first + i / repeats);
    }
    irq_set(&adc->end_of_conversion, clock_mode(adc) == CLOCK_FROM_SPI);
}

static void reset(Adc *adc, bool fifo_only)
{
    adc->fifo_count = adc->bits_sent = 0;
    if (!fifo_only) {
        adc->conversion = CONVERSION;
        adc->setup = SETUP_POWER_ON;
        adc->averaging = AVERAGING;
    }
}

static void receive_byte(Adc *adc, uint8_t byte)
{
    if (adc->expects_pairs) {
        adc->expects_pairs = false;
        if (byte) {
            LOG(LOG_UNIMP, "%s: not modelled: differential inputs", adc->device.name);
        }
    } else if (byte & CONVERSION) {
        adc->conversion = byte;
        if (clock_mode(adc) >= CLOCK_INTERNAL) {
            scan(adc);
        }
    } else if (byte & SETUP) {
        adc->setup = byte;
        adc->expects_pairs = byte & SETUP_PAIRS;
    } else if (byte & AVERAGING) {
        adc->averaging = byte;
    } else if (byte & RESET) {
        reset(adc, byte & RESET_FIFO_ONLY);
    }
}

static bool next_result_bit(Adc *adc)
{
    if (adc->fifo_count == 0) {
        return false;
    }
    bool next = bit(adc->fifo[0], 15u - adc->bits_sent);
    if (++adc->bits_sent == 16) {
        drop_oldest(adc);
    }
    return next;
}

static bool adc_shift(Device *device, bool incoming)
{
    Adc *adc = (Adc *)device;
    bool answer = next_result_bit(adc);

    adc->received = (uint8_t)(adc->received << 1 | incoming);
    adc->bits_received = (adc->bits_received + 1) % 8;
    if (adc->bits_received == 0) {
        receive_byte(adc, adc->received);
    }
    return answer;
}

static void adc_select(Device *device, bool selected)
{
    Adc *adc = (Adc *)device;

    if (selected) {
        adc->bits_received = 0;
        irq_set(&adc->end_of_conversion, true);
    }
}

static const SpiTargetOps adc_spi_ops = {.shift = adc_shift, .select = adc_select};

static void start_changed(void *opaque, uint32_t number G_GNUC_UNUSED, bool level)
{
    Adc *adc = opaque;
    bool falls = adc->start_is_high && !level;

    adc->start_is_high = level;
    if (falls && clock_mode(adc) < CLOCK_INTERNAL) {
        irq_set(&adc->end_of_conversion, true);
        scan(adc);
    }
}

static void adc_init(Device *device)
{
    Adc *adc = (Adc *)device;

    adc->spi = (SpiTarget){.chip = device, .ops = &adc_spi_ops};
    adc->inputs[MAX1027_THERMOMETER] = ROOM_TEMPERATURE;
    reset(adc, false);
}

/* The end-of-conversion pin is not driven here: the GPIO port that it drives saves its level. */
static void adc_after_load(Device *device)
{
    Adc *adc = (Adc *)device;

    adc->fifo_count = MIN(adc->fifo_count, FIFO_SIZE);
    adc->bits_sent %= 16;
}

SpiTarget *max1027_spi_target(Device *device)
{
    return &((Adc *)device)->spi;
}

IrqLine max1027_start_input(Device *device)
{
    return (IrqLine){.handler = start_changed, .opaque = device};
}

void max1027_connect(Device *device, IrqLine end_of_conversion)
{
    ((Adc *)device)->end_of_conversion = end_of_conversion;
    irq_set(&end_of_conversion, true);
}

uint32_t max1027_input(const Device *device, uint32_t input)
{
    return ((const Adc *)device)->inputs[input];
}

void max1027_set_input(Device *device, uint32_t input, uint32_t value)
{
    ((Adc *)device)->inputs[input] = value;
}

static const StateField adc_state[] = {
    STATE_ARRAY("inputs", STATE_KIND_NUMBER, Adc, inputs, 0),
    STATE_BOOL("selected", Adc, spi.selected),
    STATE_BOOL("start_is_high", Adc, start_is_high),
    STATE_NUMBER("conversion", Adc, conversion),
    STATE_NUMBER("setup", Adc, setup),
    STATE_NUMBER("averaging", Adc, averaging),
    STATE_BOOL("expects_pairs", Adc, expects_pairs),
    STATE_BUFFER("fifo", Adc, fifo),
    STATE_NUMBER("fifo_count", Adc, fifo_count),
    STATE_NUMBER("bits_sent", Adc, bits_sent),
    STATE_NUMBER("received", Adc, received),
    STATE_NUMBER("bits_received", Adc, bits_received),
    STATE_END,
};

const DeviceType max1027_type = {
    .name = "max1027",
    .instance_size = sizeof(Adc),
    .init = adc_init,
    .state = adc_state,
    .after_load = adc_after_load,
};
