/* The i.MX serial port (UART, universal asynchronous receiver and transmitter), with a FIFO of 32
 * characters in each direction. The i.MX27 reference manual (MCIMX27RM) describes it.
 *
 * The FIFOs, their interrupts, loopback and receiving a break are modelled. The baud rate, parity,
 * modem lines, DMA and infrared are not: bytes leave as fast as the back end takes them, and arrive
 * at the pace that serial-input.c sets. */
#include "hw/char/imx-uart.h"

#include <string.h>

#include "serial-input.h"
#include "util/bits.h"
#include "util/log.h"

typedef struct Uart {
    Device device;
    Chardev *chardev;
    IrqLine sent_unplugged; /* see imx_uart_leave_unplugged() */

    uint32_t ucr1;
    uint32_t ucr2;
    uint32_t ucr3;
    uint32_t ucr4;
    uint32_t ufcr;
    uint32_t usr1; /* only the latched flags; status1() adds those that follow the FIFOs */
    uint32_t usr2; /* likewise for status2() */
    uint32_t uesc;
    uint32_t utim;
    uint32_t ubir;
    uint32_t ubmr;
    uint32_t onems;
    uint32_t uts;

    SerialInput rx;
    Timer rx_timer; /* armed only while input waits for the sender's pause to end */
    uint8_t tx_fifo[SERIAL_FIFO_SIZE];
    uint32_t tx_count;
} Uart;

/* Register offsets. Each data register appears at 16 consecutive words, so that one ldm or stm
 * instruction can move several characters. */
enum {
    URXD = 0x00, /* received data */
    UTXD = 0x40, /* data to transmit */
    UCR1 = 0x80, /* control 1 to 4 */
    UCR2 = 0x84,
    UCR3 = 0x88,
    UCR4 = 0x8C,
    UFCR = 0x90, /* FIFO control: the trigger levels */
    USR1 = 0x94, /* status 1 and 2; writing 1 clears a latched flag */
    USR2 = 0x98,
    UESC = 0x9C,  /* escape character */
    UTIM = 0xA0,  /* escape timer */
    UBIR = 0xA4,  /* baud rate: numerator */
    UBMR = 0xA8,  /* baud rate: denominator */
    UBRC = 0xAC,  /* baud rate: the measured value */
    ONEMS = 0xB0, /* clock cycles in one millisecond */
    UTS = 0xB4,   /* test: loopback, and the state of the FIFOs */
};

#define URXD_BRK      (1u << 11)        /* the character is a break */
#define URXD_FRMERR   (1u << 12)        /* framing error */
#define URXD_ERR      (1u << 14)        /* any error */
#define URXD_CHARRDY  (1u << 15)        /* the low byte holds a character */
#define UCR1_UARTEN   (1u << 0)         /* enable the UART */
#define UCR1_TXMPTYEN (1u << 6)         /* interrupt on USR2_TXFE */
#define UCR1_RRDYEN   (1u << 9)         /* interrupt on USR1_RRDY */
#define UCR1_IDEN     (1u << 12)        /* interrupt on USR2_IDLE */
#define UCR1_TRDYEN   (1u << 13)        /* interrupt on USR1_TRDY */
#define UCR2_SRST     (1u << 0)         /* writing 0 resets the UART */
#define UCR2_RXEN     (1u << 1)         /* enable the receiver */
#define UCR2_TXEN     (1u << 2)         /* enable the transmitter */
#define UCR2_ATEN     (1u << 3)         /* interrupt on USR1_AGTIM */
#define UCR3_AWAKEN   (1u << 4)         /* interrupt on USR1_AWAKE */
#define UCR4_DREN     (1u << 0)         /* interrupt on USR2_RDR */
#define UCR4_OREN     (1u << 1)         /* interrupt on USR2_ORE */
#define UCR4_BKEN     (1u << 2)         /* interrupt on USR2_BRCD */
#define UCR4_TCEN     (1u << 3)         /* interrupt on USR2_TXDC */
#define UCR4_WKEN     (1u << 7)         /* interrupt on USR2_WAKE */
#define UFCR_RXTL     BIT_RANGE(5, 0)   /* the receive FIFO's trigger level */
#define UFCR_TXTL     BIT_RANGE(15, 10) /* the transmit FIFO's */
#define USR1_AWAKE    (1u << 4)  /* the receive pin has gone low, even if the receiver is off */
#define USR1_RXDS     (1u << 6)  /* the receiver is idle; always set here */
#define USR1_AGTIM    (1u << 8)  /* aging; see update_aging() */
#define USR1_RRDY     (1u << 9)  /* the receive FIFO has reached its trigger level */
#define USR1_TRDY     (1u << 13) /* the transmit FIFO is below its trigger level */
#define USR1_RTSS     (1u << 14) /* the peer is ready to receive (RTS pin); always set here */
#define USR2_RDR      (1u << 0)  /* the receive FIFO is not empty */
#define USR2_ORE      (1u << 1)  /* overrun: a character was lost */
#define USR2_BRCD     (1u << 2)  /* a break has been received */
#define USR2_TXDC     (1u << 3)  /* transmission is complete */
#define USR2_WAKE     (1u << 7)  /* the receiver has seen a start bit */
#define USR2_IDLE     (1u << 12) /* no more input has followed */
#define USR2_TXFE     (1u << 14) /* the transmit FIFO is empty */
#define UTS_RXFULL    (1u << 3)
#define UTS_TXFULL    (1u << 4)
#define UTS_RXEMPTY   (1u << 5)
#define UTS_TXEMPTY   (1u << 6)
#define UTS_LOOP      (1u << 12) /* loopback: the UART receives what it sends */
#define UTS_WRITABLE  0x3E00u
#define UBRC_POWER_ON 4

static uint32_t flag_if(bool condition, uint32_t flag)
{
    return condition ? flag : 0;
}

/* `direction` is UCR2_RXEN or UCR2_TXEN. */
static bool is_enabled(const Uart *uart, uint32_t direction)
{
    return (uart->ucr1 & UCR1_UARTEN) && (uart->ucr2 & direction);
}

static uint32_t rx_trigger_level(const Uart *uart)
{
    return CLAMP(get_field(uart->ufcr, UFCR_RXTL), 1, SERIAL_FIFO_SIZE);
}

static uint32_t tx_trigger_level(const Uart *uart)
{
    return CLAMP(get_field(uart->ufcr, UFCR_TXTL), 1, SERIAL_FIFO_SIZE);
}

static uint32_t status1(const Uart *uart)
{
    return uart->usr1 | USR1_RTSS | USR1_RXDS |
           flag_if(uart->rx.arrived >= rx_trigger_level(uart), USR1_RRDY) |
           flag_if(uart->tx_count < tx_trigger_level(uart), USR1_TRDY);
}

static uint32_t status2(const Uart *uart)
{
    return uart->usr2 | flag_if(uart->rx.arrived > 0, USR2_RDR) |
           flag_if(uart->tx_count == 0, USR2_TXFE | USR2_TXDC);
}

static uint32_t fifo_status(const Uart *uart)
{
    return flag_if(uart->rx.arrived == 0, UTS_RXEMPTY) |
           flag_if(uart->rx.arrived == SERIAL_FIFO_SIZE, UTS_RXFULL) |
           flag_if(uart->tx_count == 0, UTS_TXEMPTY) |
           flag_if(uart->tx_count == SERIAL_FIFO_SIZE, UTS_TXFULL);
}

static void update_interrupt(const Uart *uart)
{
    uint32_t enabled1 = flag_if(uart->ucr1 & UCR1_RRDYEN, USR1_RRDY) |
                        flag_if(uart->ucr1 & UCR1_TRDYEN, USR1_TRDY) |
                        flag_if(uart->ucr2 & UCR2_ATEN, USR1_AGTIM) |
                        flag_if(uart->ucr3 & UCR3_AWAKEN, USR1_AWAKE);
    uint32_t enabled2 =
        flag_if(uart->ucr1 & UCR1_TXMPTYEN, USR2_TXFE) |
        flag_if(uart->ucr1 & UCR1_IDEN, USR2_IDLE) | flag_if(uart->ucr4 & UCR4_DREN, USR2_RDR) |
        flag_if(uart->ucr4 & UCR4_OREN, USR2_ORE) | flag_if(uart->ucr4 & UCR4_BKEN, USR2_BRCD) |
        flag_if(uart->ucr4 & UCR4_TCEN, USR2_TXDC) | flag_if(uart->ucr4 & UCR4_WKEN, USR2_WAKE);

    irq_set(&uart->device.irq, (status1(uart) & enabled1) || (status2(uart) & enabled2));
}

/* The aging flag tells the driver that the FIFO holds characters, but too few to reach the trigger
 * level. The real chip first waits eight character times for more. Here the flag is set at once. */
static void update_aging(Uart *uart)
{
    bool aging = uart->rx.arrived > 0 && uart->rx.arrived < rx_trigger_level(uart);

    uart->usr1 = (uart->usr1 & ~USR1_AGTIM) | flag_if(aging, USR1_AGTIM);
}

static void note_falling_edge(Uart *uart)
{
    uart->usr1 |= flag_if(device_has_fix(&uart->device, FIX_UART_WAKE), USR1_AWAKE);
}

/* Linux needs USR2_WAKE: if characters keep arriving without it, the driver concludes that the UART
 * has malfunctioned, and resets it. */
static void note_start_bit(Uart *uart)
{
    uart->usr2 |= flag_if(device_has_fix(&uart->device, FIX_UART_WAKE), USR2_WAKE);
}

static void fill_rx_fifo(Uart *uart)
{
    bool was_empty = uart->rx.arrived == 0;

    note_falling_edge(uart);
    note_start_bit(uart);
    serial_input_fill_fifo(&uart->rx);
    uart->usr2 |= flag_if(was_empty && (uart->rx.characters[0] & SERIAL_BREAK), USR2_BRCD);
    update_aging(uart);
}

/* Moves waiting input into the receive FIFO if it is due, or else sets the timer for it. Then
 * updates the interrupt line. */
static void update(Uart *uart)
{
    bool listening = is_enabled(uart, UCR2_RXEN) && !(uart->uts & UTS_LOOP);
    int64_t due_ns = listening ? serial_input_next_arrival_ns(&uart->rx) : NO_DEADLINE;

    if (due_ns != NO_DEADLINE && due_ns <= device_now_ns(&uart->device)) {
        fill_rx_fifo(uart);
        due_ns = NO_DEADLINE;
    }
    if (due_ns == NO_DEADLINE) {
        timer_cancel(&uart->rx_timer);
    } else if (due_ns != uart->rx_timer.deadline_ns) {
        timer_arm(&uart->rx_timer, due_ns);
    }
    update_interrupt(uart);
}

static uint32_t read_data(Uart *uart)
{
    if (uart->rx.arrived == 0) {
        return 0;
    }
    uint16_t character =
        serial_input_read(&uart->rx, rx_trigger_level(uart), device_now_ns(&uart->device));
    if (uart->chardev && !uart->rx.in_burst) {
        chardev_accept_input(uart->chardev);
    }
    uart->usr2 |= flag_if(uart->rx.count == 0, USR2_IDLE);
    update_aging(uart);
    update(uart);
    return URXD_CHARRDY | (character & UINT8_MAX) |
           flag_if(character & SERIAL_BREAK, URXD_ERR | URXD_FRMERR | URXD_BRK);
}

/* Sends as many bytes as the back end takes. With no back end, all of them are dropped. */
static void drain_tx_fifo(Uart *uart)
{
    size_t sent = uart->tx_count;

    if (uart->chardev && uart->tx_count > 0) {
        sent = chardev_write(uart->chardev, uart->tx_fifo, uart->tx_count);
    } else {
        irq_set(&uart->sent_unplugged, sent > 0);
    }
    uart->tx_count -= (uint32_t)sent;
    memmove(uart->tx_fifo, uart->tx_fifo + sent, uart->tx_count);
    memset(uart->tx_fifo + uart->tx_count, 0, sent);
}

static void loop_back(Uart *uart, uint8_t byte)
{
    if (is_enabled(uart, UCR2_RXEN)) {
        note_start_bit(uart);
        uart->usr2 |= flag_if(!serial_input_loop_back(&uart->rx, byte), USR2_ORE);
        update_aging(uart);
    }
}

static void write_data(Uart *uart, uint8_t byte)
{
    if (!is_enabled(uart, UCR2_TXEN)) {
        LOG(LOG_GUEST_ERRORS, "%s: byte lost: UARTEN or TXEN is off", uart->device.name);
    } else if (uart->uts & UTS_LOOP) {
        loop_back(uart, byte);
    } else if (uart->tx_count == SERIAL_FIFO_SIZE) {
        LOG(LOG_GUEST_ERRORS, "%s: byte lost: the transmit FIFO is full", uart->device.name);
    } else {
        uart->tx_fifo[uart->tx_count++] = byte;
        if (uart->tx_count == 1) { /* otherwise wait until back_end_writable() is called */
            drain_tx_fifo(uart);
        }
    }
}

/* The transmit FIFO is not emptied. Bytes wait there only because the host is slow, and a real UART
 * would have sent them by now. */
static void software_reset(Uart *uart)
{
    uart->usr1 = 0;
    uart->usr2 = 0;
    uart->ubir = 0;
    uart->ubmr = 0;
    serial_input_reset(&uart->rx, device_now_ns(&uart->device));
    if (uart->chardev) {
        chardev_accept_input(uart->chardev); /* dropping looped-back bytes may have made room */
    }
}

/* The registers that store 16 bits and need no special handling. NULL for any other offset. */
static uint32_t *plain_register(Uart *uart, uint32_t offset)
{
    switch (offset) {
    case UCR1:
        return &uart->ucr1;
    case UCR3:
        return &uart->ucr3;
    case UCR4:
        return &uart->ucr4;
    case UFCR:
        return &uart->ufcr;
    case UESC:
        return &uart->uesc;
    case UTIM:
        return &uart->utim;
    case UBIR:
        return &uart->ubir;
    case UBMR:
        return &uart->ubmr;
    case ONEMS:
        return &uart->onems;
    default:
        return NULL;
    }
}

static uint32_t uart_read(Device *device, uint32_t offset)
{
    Uart *uart = (Uart *)device;

    if (offset < UCR1) {
        return offset < UTXD ? read_data(uart) : 0;
    }
    switch (offset) {
    case UCR2:
        return uart->ucr2;
    case USR1:
        return status1(uart);
    case USR2:
        return status2(uart);
    case UBRC:
        return UBRC_POWER_ON;
    case UTS:
        return uart->uts | fifo_status(uart);
    default: {
        const uint32_t *plain = plain_register(uart, offset);
        return plain ? *plain : device_bad_read(device, offset);
    }
    }
}

static void uart_write(Device *device, uint32_t offset, uint32_t value)
{
    Uart *uart = (Uart *)device;
    uint32_t *plain = plain_register(uart, offset);

    if (offset >= UTXD && offset < UCR1) {
        write_data(uart, (uint8_t)value);
    } else if (plain) {
        *plain = value & UINT16_MAX;
    } else if (offset == UCR2) {
        uart->ucr2 = (value & UINT16_MAX) | UCR2_SRST;
        if (!(value & UCR2_SRST)) {
            software_reset(uart);
        }
    } else if (offset == USR1) {
        uart->usr1 &= ~value;
    } else if (offset == USR2) {
        uart->usr2 &= ~value;
    } else if (offset == UTS) {
        uart->uts = value & UTS_WRITABLE;
    } else {
        device_bad_write(device, offset, value);
    }
    update(uart);
}

static void uart_reset(Device *device)
{
    Uart *uart = (Uart *)device;

    uart->ucr1 = 0;
    uart->ucr2 = UCR2_SRST;
    uart->ucr3 = 0x0700;
    uart->ucr4 = 0x8000;
    uart->ufcr = make_field(2, UFCR_TXTL) | make_field(1, UFCR_RXTL);
    uart->uesc = '+';
    uart->utim = 0;
    uart->onems = 0;
    uart->uts = 0;
    software_reset(uart);
    update(uart);
}

static void pause_ended(void *opaque)
{
    update(opaque);
}

static void uart_init(Device *device)
{
    Uart *uart = (Uart *)device;

    timer_init(&uart->rx_timer, device->clocks, CLOCK_KIND_VIRTUAL, pause_ended, uart);
}

static void uart_after_load(Device *device)
{
    Uart *uart = (Uart *)device;

    serial_input_after_load(&uart->rx);
    uart->tx_count = MIN(uart->tx_count, SERIAL_FIFO_SIZE);
    drain_tx_fifo(uart);
    update(uart);
    if (uart->chardev) {
        chardev_accept_input(uart->chardev);
    }
}

/* ---- Callbacks from the back end ---- */

static size_t back_end_can_receive(void *opaque)
{
    const Uart *uart = opaque;

    return serial_input_room(&uart->rx);
}

static void back_end_receive(void *opaque, const uint8_t *data, size_t length)
{
    Uart *uart = opaque;

    for (size_t i = 0; i < length; i++) {
        serial_input_send(&uart->rx, data[i]);
    }
    note_falling_edge(uart);
    update(uart);
}

static void back_end_receive_break(void *opaque)
{
    Uart *uart = opaque;

    serial_input_send(&uart->rx, SERIAL_BREAK);
    note_falling_edge(uart);
    update(uart);
}

static void back_end_writable(void *opaque)
{
    drain_tx_fifo(opaque);
    update(opaque);
}

void imx_uart_connect(Device *device, Chardev *chardev)
{
    static const CharFrontend frontend = {
        .can_receive = back_end_can_receive,
        .receive = back_end_receive,
        .receive_break = back_end_receive_break,
        .writable = back_end_writable,
    };

    ((Uart *)device)->chardev = chardev;
    chardev_attach(chardev, &frontend, device);
}

void imx_uart_leave_unplugged(Device *device, IrqLine sent)
{
    ((Uart *)device)->sent_unplugged = sent;
}

static const StateField uart_state[] = {
    STATE_REGISTER("UCR1", Uart, ucr1, UCR1),
    STATE_REGISTER("UCR2", Uart, ucr2, UCR2),
    STATE_REGISTER("UCR3", Uart, ucr3, UCR3),
    STATE_REGISTER("UCR4", Uart, ucr4, UCR4),
    STATE_REGISTER("UFCR", Uart, ufcr, UFCR),
    STATE_NUMBER("usr1_latched", Uart, usr1),
    STATE_NUMBER("usr2_latched", Uart, usr2),
    STATE_REGISTER("UESC", Uart, uesc, UESC),
    STATE_REGISTER("UTIM", Uart, utim, UTIM),
    STATE_REGISTER("UBIR", Uart, ubir, UBIR),
    STATE_REGISTER("UBMR", Uart, ubmr, UBMR),
    STATE_REGISTER("ONEMS", Uart, onems, ONEMS),
    STATE_REGISTER("UTS", Uart, uts, UTS),
    STATE_BUFFER("rx_characters", Uart, rx.characters),
    STATE_NUMBER("rx_count", Uart, rx.count),
    STATE_NUMBER("rx_arrived", Uart, rx.arrived),
    STATE_BOOL("rx_in_burst", Uart, rx.in_burst),
    STATE_NUMBER("rx_burst_start_ns", Uart, rx.burst_start_ns),
    STATE_NUMBER("rx_pause_end_ns", Uart, rx.pause_end_ns),
    STATE_TIMER("rx_timer", Uart, rx_timer),
    STATE_BUFFER("tx_fifo", Uart, tx_fifo),
    STATE_NUMBER("tx_count", Uart, tx_count),
    STATE_END,
};

const DeviceType imx_uart_type = {
    .name = "imx-uart",
    .description = "serial port",
    .instance_size = sizeof(Uart),
    .region_size = 0x1000,
    .register_size = 4,
    .read = uart_read,
    .write = uart_write,
    .init = uart_init,
    .reset = uart_reset,
    .state = uart_state,
    .after_load = uart_after_load,
};
