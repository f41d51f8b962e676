/* The i.MX27 SPI controller (CSPI, configurable serial peripheral interface). The guest puts words
 * of 1 to 32 bits into a transmit FIFO and starts an exchange; each word that is sent puts one into
 * the receive FIFO.
 *
 * Only master mode is modelled, without DMA, and an exchange takes no time. The i.MX27 reference
 * manual (MCIMX27RM) describes the controller. */
#include "hw/spi/imx-cspi.h"

#include <string.h>

#include "util/bits.h"
#include "util/log.h"

#define FIFO_SIZE 8

typedef struct Fifo {
    uint32_t words[FIFO_SIZE];
    uint32_t count;
} Fifo;

typedef struct Cspi {
    Device device;
    SpiBus bus;

    uint32_t control;
    uint32_t enables; /* the interrupt enables, which are INTREG's upper bits */
    uint32_t test;
    uint32_t period;
    uint32_t dma;
    bool overflowed;
    Fifo transmit;
    Fifo receive;
} Cspi;

enum {
    RXDATA = 0x00,
    TXDATA = 0x04,
    CONREG = 0x08,    /* control */
    INTREG = 0x0C,    /* interrupt status and enables */
    TESTREG = 0x10,   /* loopback, and the number of words in each FIFO */
    PERIODREG = 0x14, /* the delay between words; only keeps its value */
    DMAREG = 0x18,
    RESETREG = 0x1C,
};

#define CONREG_BITCOUNT BIT_RANGE(4, 0) /* the word length, minus 1 */
#define CONREG_SSCTL    (1u << 7)       /* deselect between words */
#define CONREG_SSPOL    (1u << 8)       /* the chip select is active high */
#define CONREG_XCH      (1u << 9)       /* start an exchange */
#define CONREG_SPIEN    (1u << 10)      /* enable the controller */
#define CONREG_MASTER   (1u << 11)
#define CONREG_CS       BIT_RANGE(20, 19) /* which chip select output to use */
#define CONREG_WRITABLE 0x00FFFFFFu

#define INTREG_TE           (1u << 0) /* the transmit FIFO is empty */
#define INTREG_TH           (1u << 1) /* it is at least half empty */
#define INTREG_TF           (1u << 2) /* it is full */
#define INTREG_TSHFE        (1u << 3) /* it and the shift register are both empty */
#define INTREG_RR           (1u << 4) /* the receive FIFO has a word */
#define INTREG_RH           (1u << 5) /* it is at least half full */
#define INTREG_RF           (1u << 6) /* it is full */
#define INTREG_RO           (1u << 7) /* it has overflowed */
#define INTREG_ENABLE_SHIFT 9
#define INTREG_ENABLES      (0x1FFu << INTREG_ENABLE_SHIFT)

#define TESTREG_TXCNT    BIT_RANGE(3, 0)
#define TESTREG_RXCNT    BIT_RANGE(7, 4)
#define TESTREG_LOOPBACK (1u << 14)
#define DMAREG_ENABLES   0xF000u
#define RESETREG_START   (1u << 0)

static bool fifo_push(Fifo *fifo, uint32_t word)
{
    if (fifo->count == FIFO_SIZE) {
        return false;
    }
    fifo->words[fifo->count++] = word;
    return true;
}

static uint32_t fifo_pop(Fifo *fifo)
{
    if (fifo->count == 0) {
        return 0;
    }
    uint32_t word = fifo->words[0];
    memmove(fifo->words, fifo->words + 1, --fifo->count * sizeof(word));
    return word;
}

static uint32_t status(const Cspi *cspi)
{
    uint32_t sending = cspi->transmit.count;
    uint32_t received = cspi->receive.count;

    return (sending == 0 ? INTREG_TE | INTREG_TSHFE : 0) |
           (sending <= FIFO_SIZE / 2 ? INTREG_TH : 0) | (sending == FIFO_SIZE ? INTREG_TF : 0) |
           (received > 0 ? INTREG_RR : 0) | (received >= FIFO_SIZE / 2 ? INTREG_RH : 0) |
           (received == FIFO_SIZE ? INTREG_RF : 0) | (cspi->overflowed ? INTREG_RO : 0);
}

static void update_interrupt(const Cspi *cspi)
{
    irq_set(&cspi->device.irq, status(cspi) & cspi->enables >> INTREG_ENABLE_SHIFT);
}

static uint32_t exchange_word(Cspi *cspi, uint32_t word)
{
    unsigned length = get_field(cspi->control, CONREG_BITCOUNT) + 1;
    uint32_t received = spi_bus_transfer(&cspi->bus, word, length);

    return cspi->test & TESTREG_LOOPBACK ? bits(word, length - 1, 0) : received;
}

static void exchange(Cspi *cspi)
{
    /* An active-high chip select is not modelled: all outputs then stay high. */
    uint32_t output =
        cspi->control & CONREG_SSPOL ? SPI_SELECT_NONE : get_field(cspi->control, CONREG_CS);

    while (cspi->transmit.count > 0) {
        spi_bus_select(&cspi->bus, output);
        if (!fifo_push(&cspi->receive, exchange_word(cspi, fifo_pop(&cspi->transmit)))) {
            cspi->overflowed = true;
        }
        if (cspi->transmit.count == 0 || (cspi->control & CONREG_SSCTL)) {
            spi_bus_select(&cspi->bus, SPI_SELECT_NONE);
        }
    }
}

static void empty_fifos(Cspi *cspi)
{
    cspi->transmit = cspi->receive = (Fifo){.count = 0};
    cspi->overflowed = false;
}

static void write_control(Cspi *cspi, uint32_t value)
{
    cspi->control = value & CONREG_WRITABLE & ~CONREG_XCH;
    if (!(value & CONREG_SPIEN)) {
        empty_fifos(cspi);
    } else if (!(value & CONREG_MASTER)) {
        LOG(LOG_UNIMP, "%s: not modelled: slave mode", cspi->device.name);
    } else if (value & CONREG_XCH) {
        exchange(cspi);
    }
}

static void write_data(Cspi *cspi, uint32_t word)
{
    if (!(cspi->control & CONREG_SPIEN) || !fifo_push(&cspi->transmit, word)) {
        LOG(LOG_GUEST_ERRORS, "%s: a word was written while off or full", cspi->device.name);
    }
}

static uint32_t read_data(Cspi *cspi)
{
    uint32_t word = fifo_pop(&cspi->receive);

    cspi->overflowed = false;
    update_interrupt(cspi);
    return word;
}

static void cspi_reset(Device *device)
{
    Cspi *cspi = (Cspi *)device;

    cspi->control = cspi->enables = cspi->test = cspi->period = cspi->dma = 0;
    empty_fifos(cspi);
    update_interrupt(cspi);
}

static uint32_t cspi_read(Device *device, uint32_t offset)
{
    Cspi *cspi = (Cspi *)device;

    switch (offset) {
    case RXDATA:
        return read_data(cspi);
    case CONREG:
        return cspi->control;
    case INTREG:
        return cspi->enables | status(cspi);
    case TESTREG:
        return cspi->test | make_field(cspi->receive.count, TESTREG_RXCNT) |
               make_field(cspi->transmit.count, TESTREG_TXCNT);
    case PERIODREG:
        return cspi->period;
    case DMAREG:
        return cspi->dma;
    case TXDATA:
    case RESETREG:
        return 0;
    default:
        return device_bad_read(device, offset);
    }
}

static void cspi_write(Device *device, uint32_t offset, uint32_t value)
{
    Cspi *cspi = (Cspi *)device;

    switch (offset) {
    case TXDATA:
        write_data(cspi, value);
        break;
    case CONREG:
        write_control(cspi, value);
        break;
    case INTREG:
        cspi->enables = value & INTREG_ENABLES;
        break;
    case TESTREG:
        cspi->test = value & TESTREG_LOOPBACK;
        break;
    case PERIODREG:
        cspi->period = value & UINT16_MAX;
        break;
    case DMAREG:
        cspi->dma = value & DMAREG_ENABLES;
        if (cspi->dma) {
            LOG(LOG_UNIMP, "%s: not modelled: DMA requests", device->name);
        }
        break;
    case RESETREG:
        if (value & RESETREG_START) {
            cspi_reset(device);
        }
        break;
    default:
        device_bad_write(device, offset, value);
    }
    update_interrupt(cspi);
}

static void cspi_after_load(Device *device)
{
    Cspi *cspi = (Cspi *)device;

    cspi->transmit.count = MIN(cspi->transmit.count, FIFO_SIZE);
    cspi->receive.count = MIN(cspi->receive.count, FIFO_SIZE);
    update_interrupt(cspi);
}

SpiBus *imx_cspi_bus(Device *device)
{
    return &((Cspi *)device)->bus;
}

static const StateField cspi_state[] = {
    STATE_REGISTER("CONREG", Cspi, control, CONREG),
    STATE_REGISTER("INTREG", Cspi, enables, INTREG),
    STATE_REGISTER("TESTREG", Cspi, test, TESTREG),
    STATE_REGISTER("PERIODREG", Cspi, period, PERIODREG),
    STATE_REGISTER("DMAREG", Cspi, dma, DMAREG),
    STATE_BOOL("overflowed", Cspi, overflowed),
    STATE_BUFFER("transmit", Cspi, transmit.words),
    STATE_NUMBER("transmit_count", Cspi, transmit.count),
    STATE_BUFFER("receive", Cspi, receive.words),
    STATE_NUMBER("receive_count", Cspi, receive.count),
    STATE_END,
};

const DeviceType imx_cspi_type = {
    .name = "imx-cspi",
    .description = "SPI bus",
    .instance_size = sizeof(Cspi),
    .region_size = 0x1000,
    .register_size = 4,
    .read = cspi_read,
    .write = cspi_write,
    .reset = cspi_reset,
    .state = cspi_state,
    .after_load = cspi_after_load,
};
