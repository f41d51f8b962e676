/* The UART, through its registers and its back end. */
#include "apf27-rig.h"

#define URXD (UART1 + 0x00) /* received data */
#define UTXD (UART1 + 0x40) /* data to transmit */
#define UCR1 (UART1 + 0x80) /* control 1 to 4 */
#define UCR2 (UART1 + 0x84)
#define UCR3 (UART1 + 0x88)
#define UCR4 (UART1 + 0x8C)
#define UFCR (UART1 + 0x90) /* FIFO control: the trigger levels */
#define USR1 (UART1 + 0x94) /* status 1 and 2 */
#define USR2 (UART1 + 0x98)
#define UTS  (UART1 + 0xB4) /* test: the FIFOs' state, and loopback */

#define UARTEN  0x0001u /* UCR1: enable the port */
#define RRDYEN  0x0200u /* UCR1: interrupt when the receive FIFO reaches its trigger level */
#define TRDYEN  0x2000u /* UCR1: interrupt when the transmit FIFO has room */
#define RUNNING 0x4027u /* UCR2: 8N1, with the transmitter and receiver on */
#define SRST    0x0001u /* UCR2: writing 0 resets the port */
#define ATEN    0x0008u /* UCR2: interrupt on AGTIM */
#define AWAKEN  0x0010u /* UCR3: interrupt on AWAKE */
#define WKEN    0x0080u /* UCR4: interrupt on WAKE */
#define AWAKE   0x0010u /* USR1: the receive pin has fallen */
#define WAKE    0x0080u /* USR2: the receiver has seen a start bit */
#define AGTIM   0x0100u /* USR1: aging timer; data is waiting below the trigger level */
#define RDR     0x0001u /* USR2: received data is ready */
#define ORE     0x0002u /* USR2: overrun */
#define BRCD    0x0004u /* USR2: a break was detected */
#define TXDC    0x0008u /* USR2: all data has been transmitted */
#define RXFULL  0x0008u
#define TXFULL  0x0010u
#define LOOP    0x1000u
#define CHARRDY 0x8000u /* URXD: the data is valid */

/* The UART pauses between bursts of input. This much virtual time is longer than such a pause. */
#define LONG_ENOUGH (3 * MILLISECOND)

static bool uart_is_requesting(Rig *rig)
{
    return interrupt_requests(rig) == 1u << 20;
}

/* Empties the receive FIFO as an interrupt handler would, spending `byte_ns` on each byte. */
static uint32_t drain(Rig *rig, GString *received, int64_t byte_ns)
{
    uint32_t count = 0;

    for (; read32(rig, USR2) & RDR; count++) {
        g_string_append_c(received, (char)read32(rig, URXD));
        advance(rig, byte_ns);
    }
    return count;
}

static void test_transmit(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, UTXD, 'a');
    write_sized(rig, UTXD, 1, 'b');
    g_assert_true(read32(rig, USR2) & TXDC);
    write32(rig, UCR1, 0);
    write32(rig, UTXD, 'c');
    g_assert_cmpstr(rig->console.output->str, ==, "ab");
}

static void test_transmit_back_pressure(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, UCR1, UARTEN | TRDYEN);
    g_assert_true(uart_is_requesting(rig));
    rig->console.output_room = 2;
    for (uint32_t byte = 'A'; !(read32(rig, UTS) & TXFULL); byte++) {
        write32(rig, UTXD, byte);
    }
    g_assert_false(uart_is_requesting(rig));
    set_output_room(rig, 5);
    g_assert_false((read32(rig, UTS) & TXFULL) || (read32(rig, USR2) & TXDC));
    set_output_room(rig, SIZE_MAX);
    g_assert_true(uart_is_requesting(rig));
    g_assert_cmpstr(rig->console.output->str, ==, "ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`ab");
}

static void test_trigger_level_and_aging(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    advance(rig, LONG_ENOUGH);
    write32(rig, UFCR, 0x0804);
    write32(rig, UCR1, UARTEN | RRDYEN);
    send_input(rig, "abc", 3);
    g_assert_false(uart_is_requesting(rig));
    write32(rig, UCR2, RUNNING | ATEN);
    g_assert_true(uart_is_requesting(rig));
    write32(rig, USR1, AGTIM);
    g_assert_false(uart_is_requesting(rig));
    send_input(rig, "d", 1);
    g_assert_true(uart_is_requesting(rig));
    for (uint32_t byte = 'a'; byte <= 'd'; byte++) {
        ASSERT_READS(rig, URXD, CHARRDY | byte);
    }
    ASSERT_READS(rig, URXD, 0);
    g_assert_false(uart_is_requesting(rig));
    g_assert_true(no_timer_is_armed(rig));
}

static void test_early_input_survives_resets(void)
{
    static const char text[] =
        "more than the FIFO holds, and more than the queue behind it holds too";
    g_autoptr(Rig) rig = apf27_at_power_on(4 * MIB);
    g_autoptr(GString) received = g_string_new("");

    send_input(rig, text, strlen(text));
    g_assert_true(no_timer_is_armed(rig));
    for (uint32_t boot = 0; boot < 2; boot++) {
        board_reset(rig->board);
        board_skip_boot_loader(rig->board);
        advance(rig, LONG_ENOUGH);
        g_assert_true(read32(rig, UTS) & RXFULL);
        g_assert_true(no_timer_is_armed(rig));
        write32(rig, UCR2, RUNNING & ~SRST);
        ASSERT_READS(rig, UCR2, RUNNING);
        g_assert_cmpuint(drain(rig, received, 0), ==, 0);
    }
    do {
        advance(rig, LONG_ENOUGH);
    } while (drain(rig, received, 0));
    g_assert_cmpstr(received->str, ==, text);
}

/* Sends `length` random bytes at once. Returns the virtual time that the guest needs to read them.
 */
static int64_t paste(uint32_t length, int64_t byte_ns)
{
    g_autoptr(Rig) rig = apf27_rig();
    g_autoptr(GString) received = g_string_new("");
    g_autoptr(GRand) random = g_rand_new_with_seed(length);
    g_autofree uint8_t *data = g_malloc(length);

    for (uint32_t i = 0; i < length; i++) {
        data[i] = (uint8_t)g_rand_int(random);
    }
    send_input(rig, data, length);
    while (!no_timer_is_armed(rig)) {
        advance(rig, clocks_next_deadline_ns(rig->clocks, CLOCK_KIND_VIRTUAL) -
                         clocks_now_ns(rig->clocks, CLOCK_KIND_VIRTUAL));
        g_assert_cmpuint(drain(rig, received, byte_ns), ==, 32);
    }
    g_assert_cmpmem(received->str, received->len, data, length);
    return clocks_now_ns(rig->clocks, CLOCK_KIND_VIRTUAL);
}

static void test_pace_follows_the_reader(void)
{
    uint32_t length = 65536;
    int64_t at_115200_baud = NS_PER_SECOND * length / 11520;

    g_assert_cmpint(paste(length, 100), <, at_115200_baud / 20);
    g_assert_cmpint(paste(length, 2 * MICROSECOND), >, 2 * MICROSECOND * length * 10);
}

static void test_reader_that_leaves_a_remainder(void)
{
    g_autoptr(Rig) rig = apf27_rig();
    uint8_t data[100] = {0};

    write32(rig, UFCR, 0x0800 | 20);
    write32(rig, UCR1, UARTEN | RRDYEN);
    send_input(rig, data, sizeof(data));
    for (uint32_t i = 0; i < sizeof(data); i++) {
        if (i % 20 == 0) {
            advance(rig, LONG_ENOUGH);
            g_assert_true(uart_is_requesting(rig));
        }
        ASSERT_READS(rig, URXD, CHARRDY);
    }
}

static void test_break(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, UCR4, 0x0004);
    send_input(rig, "a", 1);
    send_break(rig);
    send_input(rig, "b", 1);
    advance(rig, LONG_ENOUGH);
    ASSERT_READS(rig, URXD, CHARRDY | 'a');
    g_assert_false(read32(rig, USR2) & BRCD);
    advance(rig, LONG_ENOUGH);
    g_assert_true(uart_is_requesting(rig));
    ASSERT_READS(rig, URXD, 0xD800);
    write32(rig, USR2, BRCD);
    g_assert_false(uart_is_requesting(rig));
    ASSERT_READS(rig, URXD, CHARRDY | 'b');
}

static void test_loopback(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, UTS, LOOP);
    send_input(rig, "z", 1);
    for (uint32_t byte = 0; byte <= 32; byte++) {
        g_assert_false(read32(rig, USR2) & ORE);
        write32(rig, UTXD, byte);
    }
    g_assert_true(read32(rig, USR2) & ORE);
    ASSERT_READS(rig, URXD, CHARRDY | 0);
    ASSERT_READS(rig, URXD, CHARRDY | 1);
    write32(rig, UCR2, RUNNING & ~SRST);
    write32(rig, UTS, 0);
    advance(rig, LONG_ENOUGH);
    ASSERT_READS(rig, URXD, CHARRDY | 'z');
    g_assert_cmpuint(rig->console.output->len, ==, 0);
}

/* As Linux does: clear the flag, empty the FIFO, and expect the flag again with the next bytes. */
static void test_every_arrival_sets_wake(void)
{
    g_autoptr(Rig) rig = apf27_rig();
    g_autoptr(GString) received = g_string_new("");
    const uint8_t burst[200] = {0};

    write32(rig, UCR4, WKEN);
    for (size_t length = 1; length <= sizeof(burst); length += 33) {
        g_string_truncate(received, 0);
        send_input(rig, burst, length);
        while (received->len < length) {
            advance(rig, LONG_ENOUGH);
            g_assert_true((read32(rig, USR2) & WAKE) && (read32(rig, USR1) & AWAKE));
            g_assert_true(uart_is_requesting(rig));
            write32(rig, USR1, AWAKE);
            write32(rig, USR2, WAKE);
            g_assert_cmpuint(drain(rig, received, 0), >, 0);
            g_assert_false(uart_is_requesting(rig));
        }
    }
    write32(rig, UTS, LOOP);
    write32(rig, UTXD, 'a');
    g_assert_true(read32(rig, USR2) & WAKE);
    write32(rig, UCR2, RUNNING & ~SRST);
    g_assert_false(read32(rig, USR2) & WAKE);
}

/* This is how a key press wakes a suspended Linux, whose receiver is off. */
static void test_awake_needs_no_receiver(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, UCR1, 0);
    write32(rig, UCR3, AWAKEN);
    g_assert_false(uart_is_requesting(rig));
    send_input(rig, "a", 1);
    g_assert_true(uart_is_requesting(rig));
    g_assert_false(read32(rig, USR2) & WAKE);
    write32(rig, USR1, AWAKE);
    g_assert_false(uart_is_requesting(rig));
    send_break(rig);
    g_assert_true(uart_is_requesting(rig));
}

static void test_first_revision_never_wakes(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    board_set_revision(rig->board, FIRST_REVISION);
    send_input(rig, "a", 1);
    advance(rig, LONG_ENOUGH);
    write32(rig, UTS, LOOP);
    write32(rig, UTXD, 'b');
    g_assert_cmphex(read32(rig, USR2) & (WAKE | RDR), ==, RDR);
    g_assert_false(read32(rig, USR1) & AWAKE);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/uart/transmit", test_transmit);
    g_test_add_func("/uart/transmit-back-pressure", test_transmit_back_pressure);
    g_test_add_func("/uart/trigger-level-and-aging", test_trigger_level_and_aging);
    g_test_add_func("/uart/early-input-survives-resets", test_early_input_survives_resets);
    g_test_add_func("/uart/pace-follows-the-reader", test_pace_follows_the_reader);
    g_test_add_func("/uart/reader-that-leaves-a-remainder", test_reader_that_leaves_a_remainder);
    g_test_add_func("/uart/break", test_break);
    g_test_add_func("/uart/loopback", test_loopback);
    g_test_add_func("/uart/every-arrival-sets-wake", test_every_arrival_sets_wake);
    g_test_add_func("/uart/awake-needs-no-receiver", test_awake_needs_no_receiver);
    g_test_add_func("/uart/first-revision-never-wakes", test_first_revision_never_wakes);
    return g_test_run();
}
