/* The i.MX27 SD host controller (SDHC). The guest sets up a command in the registers and reads the
 * card's response from a FIFO. Data moves through BUFFER_ACCESS, by the CPU or by DMA.
 *
 * The real controller has two data buffers. They are not needed here, because the card answers at
 * once: each access goes straight to the card. The i.MX27 reference manual (MCIMX27RM) describes
 * the controller. SDIO cards and the timing of the bus are not modelled. */
#include "hw/sd/imx-sdhc.h"

#include <string.h>

#include "hw/sd/card.h"
#include "util/log.h"

typedef struct Sdhc {
    Device device;
    Device *card;
    IrqLine dma_request;

    uint32_t status; /* only the latched bits; current_status() adds the others */
    uint32_t clk_rate;
    uint32_t cmd_dat_cont;
    uint32_t res_to;
    uint32_t read_to;
    uint32_t blk_len;
    uint32_t nob;
    uint32_t int_cntr;
    uint32_t cmd;
    uint32_t arg;

    bool clock_runs;
    bool command_waits; /* a command is sent as soon as the card's clock runs */
    bool sees_card;
    uint8_t response[SD_LONG_RESPONSE];
    uint8_t response_position;
    bool is_writing;
    uint32_t bytes_left; /* of the data transfer; 0 if there is none */
} Sdhc;

enum {
    STR_STP_CLK = 0x00, /* start or stop the card's clock, or reset the controller */
    STATUS = 0x04,
    CLK_RATE = 0x08,
    CMD_DAT_CONT = 0x0C, /* command and data control; a write sends the command */
    RES_TO = 0x10,       /* response time-out */
    READ_TO = 0x14,      /* read time-out */
    BLK_LEN = 0x18,      /* block length */
    NOB = 0x1C,          /* number of blocks */
    REV_NO = 0x20,       /* the controller's revision */
    INT_CNTR = 0x24,     /* interrupt enables */
    CMD = 0x28,          /* the command's index */
    ARG = 0x2C,          /* its argument */
    RES_FIFO = 0x34,     /* the response, 16 bits at a time */
    BUFFER_ACCESS = 0x38,
};

#define REVISION 0x400u

#define CLOCK_STOP  (1u << 0)
#define CLOCK_START (1u << 1)
#define CLOCK_RESET (1u << 3)

#define STATUS_TIME_OUT_READ  (1u << 0)
#define STATUS_TIME_OUT_RESP  (1u << 1)
#define STATUS_WRITE_CRC_ERR  (1u << 2)
#define STATUS_RESP_CRC_ERR   (1u << 5)
#define STATUS_BUF_WRITE_RDY  (1u << 6)
#define STATUS_BUF_READ_RDY   (1u << 7)
#define STATUS_CLOCK_RUNS     (1u << 8)
#define STATUS_NO_CRC_ANSWER  (2u << 9)
#define STATUS_READ_OP_DONE   (1u << 11)
#define STATUS_WRITE_OP_DONE  (1u << 12)
#define STATUS_END_CMD_RESP   (1u << 13)
#define STATUS_BUFFERS_FULL   (3u << 26)
#define STATUS_BUFFERS_EMPTY  (3u << 28)
#define STATUS_CARD_REMOVAL   (1u << 30)
#define STATUS_CARD_INSERTION (1u << 31)

#define STATUS_OF_COMMAND (STATUS_TIME_OUT_RESP | STATUS_RESP_CRC_ERR | STATUS_END_CMD_RESP)
#define STATUS_OF_DATA                                                                             \
    (STATUS_TIME_OUT_READ | STATUS_WRITE_CRC_ERR | STATUS_NO_CRC_ANSWER | STATUS_READ_OP_DONE |    \
     STATUS_WRITE_OP_DONE)

#define CONTROL_FORMAT      7u /* in CMD_DAT_CONT: the expected response */
#define CONTROL_DATA_ENABLE (1u << 3)
#define CONTROL_WRITE       (1u << 4)

enum {
    FORMAT_NONE,
    FORMAT_SHORT,
    FORMAT_LONG
};

/* For each bit of INT_CNTR, the status bit that it allows to interrupt. */
static const uint32_t interrupt_causes[] = {
    [0] = STATUS_READ_OP_DONE,    [1] = STATUS_WRITE_OP_DONE, [2] = STATUS_END_CMD_RESP,
    [3] = STATUS_BUF_WRITE_RDY,   [4] = STATUS_BUF_READ_RDY,  [14] = STATUS_CARD_REMOVAL,
    [15] = STATUS_CARD_INSERTION,
};

static uint32_t current_status(const Sdhc *sdhc)
{
    bool is_reading = sdhc->bytes_left > 0 && !sdhc->is_writing;

    return sdhc->status | (sdhc->clock_runs ? STATUS_CLOCK_RUNS : 0) |
           (is_reading ? STATUS_BUF_READ_RDY | STATUS_BUFFERS_FULL : STATUS_BUFFERS_EMPTY) |
           (sdhc->is_writing ? STATUS_BUF_WRITE_RDY : 0);
}

static void update_irq(const Sdhc *sdhc)
{
    uint32_t enabled = 0;

    for (uint32_t bit = 0; bit < G_N_ELEMENTS(interrupt_causes); bit++) {
        enabled |= sdhc->int_cntr >> bit & 1 ? interrupt_causes[bit] : 0;
    }
    irq_set(&sdhc->device.irq, current_status(sdhc) & enabled);
}

static void fail_transfer(Sdhc *sdhc)
{
    sdhc->bytes_left = 0;
    sdhc->status |=
        sdhc->is_writing ? STATUS_WRITE_CRC_ERR | STATUS_NO_CRC_ANSWER : STATUS_TIME_OUT_READ;
}

/* Accounts for a piece of the transfer. If the card moved fewer bytes than wanted, it has
 * failed. */
static void count_bytes(Sdhc *sdhc, size_t wanted, size_t moved)
{
    sdhc->bytes_left -= (uint32_t)moved;
    if (moved < wanted) {
        fail_transfer(sdhc);
    } else if (moved > 0 && sdhc->bytes_left == 0) {
        sdhc->status |= sdhc->is_writing ? STATUS_WRITE_OP_DONE : STATUS_READ_OP_DONE;
    }
    if (sdhc->bytes_left == 0) {
        update_irq(sdhc);
    }
}

static size_t bytes_possible(const Sdhc *sdhc, bool is_write, size_t length)
{
    if (sdhc->bytes_left == 0 || sdhc->is_writing != is_write) {
        LOG(LOG_GUEST_ERRORS, "%s: there is no transfer to %s", sdhc->device.name,
            is_write ? "write to" : "read from");
        return 0;
    }
    return MIN(length, sdhc->bytes_left);
}

static void read_buffer(Device *device, uint8_t *data, size_t length)
{
    Sdhc *sdhc = (Sdhc *)device;
    size_t wanted = bytes_possible(sdhc, false, length);
    size_t moved = sd_card_read(sdhc->card, data, wanted);

    memset(data + moved, 0, length - moved);
    count_bytes(sdhc, wanted, moved);
}

static void write_buffer(Device *device, const uint8_t *data, size_t length)
{
    Sdhc *sdhc = (Sdhc *)device;
    size_t wanted = bytes_possible(sdhc, true, length);

    count_bytes(sdhc, wanted, sd_card_write(sdhc->card, data, wanted));
}

static size_t bytes_pending(const Device *device)
{
    return ((const Sdhc *)device)->bytes_left;
}

static void begin_transfer(Sdhc *sdhc)
{
    sdhc->status &= ~STATUS_OF_DATA;
    sdhc->is_writing = sdhc->cmd_dat_cont & CONTROL_WRITE;
    sdhc->bytes_left = sdhc->nob * sdhc->blk_len;
    if (!(sdhc->is_writing ? sd_card_is_receiving(sdhc->card) : sd_card_is_sending(sdhc->card))) {
        fail_transfer(sdhc);
    }
}

static void run_command(Sdhc *sdhc)
{
    uint32_t format = sdhc->cmd_dat_cont & CONTROL_FORMAT;
    size_t expected = format == FORMAT_LONG ? SD_LONG_RESPONSE : SD_SHORT_RESPONSE;

    memset(sdhc->response, 0, sizeof(sdhc->response));
    size_t length = sd_card_command(sdhc->card, sdhc->cmd, sdhc->arg, sdhc->response);

    sdhc->command_waits = false;
    sdhc->response_position = 0;
    sdhc->status = (sdhc->status & ~STATUS_OF_COMMAND) | STATUS_END_CMD_RESP;
    if (format != FORMAT_NONE && length != expected) {
        sdhc->status |= length == 0 ? STATUS_TIME_OUT_RESP : STATUS_RESP_CRC_ERR;
    }
    if (sdhc->cmd_dat_cont & CONTROL_DATA_ENABLE) {
        begin_transfer(sdhc);
    } else if (!sd_card_is_sending(sdhc->card) && !sd_card_is_receiving(sdhc->card)) {
        sdhc->bytes_left = 0; /* a stop command has cut the transfer short */
    }
}

static uint32_t pop_response(Sdhc *sdhc)
{
    const uint8_t *bytes = sdhc->response + sdhc->response_position / 2 * 2 % SD_LONG_RESPONSE;

    sdhc->response_position += 2;
    return (uint32_t)bytes[0] << 8 | bytes[1];
}

static uint32_t sdhc_read(Device *device, uint32_t offset)
{
    Sdhc *sdhc = (Sdhc *)device;
    uint32_t word = 0;

    switch (offset) {
    case STATUS:
        return current_status(sdhc);
    case REV_NO:
        return REVISION;
    case RES_FIFO:
        return pop_response(sdhc);
    case BUFFER_ACCESS:
        read_buffer(device, (uint8_t *)&word, sizeof(word));
        return word;
    default:
        return offset <= ARG ? device_stored_register(device, offset)
                             : device_bad_read(device, offset);
    }
}

static void sdhc_reset(Device *device)
{
    Sdhc *sdhc = (Sdhc *)device;

    *sdhc = (Sdhc){.device = *device,
                   .card = sdhc->card,
                   .dma_request = sdhc->dma_request,
                   .sees_card = sdhc->sees_card,
                   .clk_rate = 8,
                   .res_to = 0x40,
                   .read_to = 0xFFFF};
    update_irq(sdhc);
}

static void write_clock_control(Sdhc *sdhc, uint32_t value)
{
    if (value & CLOCK_RESET) {
        sdhc_reset(&sdhc->device);
    } else if (value & (CLOCK_START | CLOCK_STOP)) {
        sdhc->clock_runs = !(value & CLOCK_STOP);
    }
}

static void write_register(Sdhc *sdhc, uint32_t offset, uint32_t value)
{
    switch (offset) {
    case STR_STP_CLK:
        write_clock_control(sdhc, value);
        break;
    case STATUS:
        sdhc->status &= ~(value | (value & STATUS_WRITE_CRC_ERR ? STATUS_NO_CRC_ANSWER : 0));
        break;
    case CLK_RATE:
        sdhc->clk_rate = value & UINT16_MAX;
        break;
    case CMD_DAT_CONT:
        sdhc->cmd_dat_cont = value & UINT16_MAX;
        sdhc->command_waits = true;
        break;
    case RES_TO:
        sdhc->res_to = value & UINT8_MAX;
        break;
    case READ_TO:
        sdhc->read_to = value & UINT16_MAX;
        break;
    case BLK_LEN:
        sdhc->blk_len = value & 0xFFF;
        break;
    case NOB:
        sdhc->nob = value & UINT16_MAX;
        break;
    case INT_CNTR:
        sdhc->int_cntr = value & 0x7F01F;
        break;
    case CMD:
        sdhc->cmd = value & 0x3F;
        break;
    case ARG:
        sdhc->arg = value;
        break;
    default:
        device_bad_write(&sdhc->device, offset, value);
    }
}

static void sdhc_write(Device *device, uint32_t offset, uint32_t value)
{
    Sdhc *sdhc = (Sdhc *)device;

    if (offset == BUFFER_ACCESS) {
        write_buffer(device, (const uint8_t *)&value, sizeof(value));
        return;
    }
    write_register(sdhc, offset, value);
    if (sdhc->command_waits && sdhc->clock_runs) {
        run_command(sdhc);
    }
    update_irq(sdhc);
    irq_set(&sdhc->dma_request, sdhc->bytes_left > 0);
}

static void detect_changed(void *opaque, uint32_t number G_GNUC_UNUSED, bool level)
{
    Sdhc *sdhc = opaque;

    if (level != sdhc->sees_card) {
        sdhc->sees_card = level;
        sdhc->status |= level ? STATUS_CARD_INSERTION : STATUS_CARD_REMOVAL;
        update_irq(sdhc);
    }
}

static void sdhc_after_load(Device *device)
{
    update_irq((const Sdhc *)device);
}

void imx_sdhc_attach_card(Device *device, Device *card)
{
    ((Sdhc *)device)->card = card;
}

void imx_sdhc_connect_dma(Device *device, IrqLine dma_request)
{
    ((Sdhc *)device)->dma_request = dma_request;
}

DmaPort imx_sdhc_dma_port(Device *device)
{
    return (DmaPort){device->base + BUFFER_ACCESS, device, bytes_pending, read_buffer,
                     write_buffer};
}

IrqLine imx_sdhc_detect_input(Device *device)
{
    return (IrqLine){.handler = detect_changed, .opaque = device};
}

static const StateField sdhc_state[] = {
    STATE_STATUS("STATUS", Sdhc, status, STATUS),
    STATE_REGISTER("CLK_RATE", Sdhc, clk_rate, CLK_RATE),
    STATE_REGISTER("CMD_DAT_CONT", Sdhc, cmd_dat_cont, CMD_DAT_CONT),
    STATE_REGISTER("RES_TO", Sdhc, res_to, RES_TO),
    STATE_REGISTER("READ_TO", Sdhc, read_to, READ_TO),
    STATE_REGISTER("BLK_LEN", Sdhc, blk_len, BLK_LEN),
    STATE_REGISTER("NOB", Sdhc, nob, NOB),
    STATE_REGISTER("INT_CNTR", Sdhc, int_cntr, INT_CNTR),
    STATE_REGISTER("CMD", Sdhc, cmd, CMD),
    STATE_REGISTER("ARG", Sdhc, arg, ARG),
    STATE_BOOL("clock_runs", Sdhc, clock_runs),
    STATE_BOOL("command_waits", Sdhc, command_waits),
    STATE_BOOL("sees_card", Sdhc, sees_card),
    STATE_BUFFER("response", Sdhc, response),
    STATE_NUMBER("response_position", Sdhc, response_position),
    STATE_BOOL("writing", Sdhc, is_writing),
    STATE_NUMBER("bytes_left", Sdhc, bytes_left),
    STATE_END,
};

const DeviceType imx_sdhc_type = {
    .name = "imx-sdhc",
    .description = "SD card",
    .instance_size = sizeof(Sdhc),
    .region_size = 0x1000,
    .register_size = 4,
    .read = sdhc_read,
    .write = sdhc_write,
    .reset = sdhc_reset,
    .state = sdhc_state,
    .after_load = sdhc_after_load,
};
