/* The I2C controllers and their chips, driven the way that a polling boot loader does it. */
#include "apf27-rig.h"

#define I2C1 0x10012000u
#define I2C2 0x1001D000u
#define I2CR 0x08 /* control */
#define I2SR 0x0C /* status */
#define I2DR 0x10 /* data */

#define RSTA 0x04u /* send a repeated start */
#define TXAK 0x08u /* do not acknowledge received bytes */
#define MTX  0x10u /* transmit, not receive */
#define MSTA 0x20u /* setting it sends a start, clearing it a stop */
#define IIEN 0x40u /* enable the interrupt */
#define IEN  0x80u /* enable the controller */
#define RXAK 0x01u /* the last byte was not acknowledged */
#define IIF  0x02u /* an interrupt is pending */
#define IBB  0x20u /* the bus is busy */

/* The chips' addresses: the digital-to-analogue converter, the EEPROM and the real-time clock. */
#define DAC    0x38
#define EEPROM 0x50
#define DS1374 0x68

static bool send_byte(Rig *rig, uint32_t bus, uint32_t byte)
{
    write32(rig, bus + I2SR, 0);
    write32(rig, bus + I2DR, byte);
    g_assert_cmphex(read32(rig, bus + I2SR) & (IIF | IBB), ==, IIF | IBB);
    return !(read32(rig, bus + I2SR) & RXAK);
}

static bool start(Rig *rig, uint32_t bus, uint32_t address, bool reading)
{
    write32(rig, bus + I2CR, IEN | MSTA | MTX | RSTA);
    return send_byte(rig, bus, address << 1 | reading);
}

static uint32_t bus_of(uint32_t address)
{
    return address == EEPROM ? I2C2 : I2C1;
}

/* Sends a chip the command byte, and then `count` bytes of `data`, lowest first. */
static void put(Rig *rig, uint32_t address, uint8_t command, uint32_t data, unsigned count)
{
    g_assert_true(start(rig, bus_of(address), address, false));
    g_assert_true(send_byte(rig, bus_of(address), command));
    for (unsigned i = 0; i < count; i++) {
        g_assert_true(send_byte(rig, bus_of(address), data >> 8 * i & 0xFF));
    }
}

/* Sends a chip the command byte, and reads `count` bytes. The first read of I2DR only starts the
 * transfer, so its value is dropped. */
static uint32_t get(Rig *rig, uint32_t address, uint8_t command, unsigned count)
{
    uint32_t bus = bus_of(address);
    uint32_t data = 0;

    put(rig, address, command, 0, 0);
    g_assert_true(start(rig, bus, address, true));
    for (unsigned i = 0; i <= count; i++) {
        write32(rig, bus + I2CR, i == count ? IEN : IEN | MSTA | (i + 1 == count ? TXAK : 0));
        uint32_t byte = read32(rig, bus + I2DR);
        data |= i > 0 ? byte << 8 * (i - 1) : 0;
    }
    g_assert_cmphex(read32(rig, bus + I2SR) & IBB, ==, 0);
    return data;
}

static void test_only_fitted_chips_answer(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    for (uint32_t address = 0; address < 128; address++) {
        g_assert_cmpint(start(rig, I2C1, address, false), ==, address == DAC || address == DS1374);
        g_assert_cmpint(start(rig, I2C2, address, false), ==, address == EEPROM);
    }
    g_assert_false(is_requesting(rig, 1));
    write32(rig, I2C2 + I2CR, IEN | IIEN);
    g_assert_true(is_requesting(rig, 1));
    write32(rig, I2C2 + I2SR, 0);
    g_assert_false(is_requesting(rig, 1));
}

static void test_eeprom_writes_wrap_within_a_page(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    put(rig, EEPROM, 0xFE, 0x44332211, 4);
    board_reset(rig->board);
    g_assert_cmphex(get(rig, EEPROM, 0xFE, 4), ==, 0xFFFF2211);
    g_assert_cmphex(get(rig, EEPROM, 0xF8, 3), ==, 0xFF4433);
}

static void test_ds1374_counts_seconds(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    rig->date_origin_ns = 1234567890 * NS_PER_SECOND;
    advance(rig, 1900 * MILLISECOND);
    g_assert_cmpuint(get(rig, DS1374, 0, 4), ==, 1234567891);
    put(rig, DS1374, 0, 0xFFFF, 4);
    advance(rig, 999 * MILLISECOND);
    g_assert_cmphex(get(rig, DS1374, 0, 4), ==, 0xFFFF);
    advance(rig, MILLISECOND);
    g_assert_cmphex(get(rig, DS1374, 0, 4), ==, 0x10000);
}

static void test_ds1374_alarm(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    put(rig, DS1374, 4, 0x40000005, 4);
    advance(rig, 4 * NS_PER_SECOND);
    g_assert_cmpuint(get(rig, DS1374, 4, 3), ==, 1);
    g_assert_cmpuint(get(rig, DS1374, 8, 1), ==, 0);
    advance(rig, 3 * NS_PER_SECOND);
    g_assert_cmpuint(get(rig, DS1374, 4, 3), ==, 3);
    g_assert_cmpuint(get(rig, DS1374, 8, 1), ==, 1);
    put(rig, DS1374, 8, 0, 1);
    g_assert_cmpuint(get(rig, DS1374, 8, 1), ==, 0);
}

static void test_dac_outputs_change_on_update(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    put(rig, DAC, 0x08, 0, 1);
    g_assert_cmpuint(get_signal(rig, "dac0"), ==, 0);
    put(rig, DAC, 0xF0, 0x0C, 1);
    g_assert_cmpuint(get_signal(rig, "dac0"), ==, 1250);
    put(rig, DAC, 0x54, 0, 1);
    g_assert_cmpuint(get_signal(rig, "dac1"), ==, 0);
    put(rig, DAC, 0xE0, 0, 1);
    g_assert_cmpuint(get_signal(rig, "dac1"), ==, 625);
    g_assert_cmphex(get(rig, DAC, 0xF2, 2), ==, 0x0004);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/i2c/only-fitted-chips-answer", test_only_fitted_chips_answer);
    g_test_add_func("/i2c/eeprom-writes-wrap-within-a-page", test_eeprom_writes_wrap_within_a_page);
    g_test_add_func("/i2c/ds1374-counts-seconds", test_ds1374_counts_seconds);
    g_test_add_func("/i2c/ds1374-alarm", test_ds1374_alarm);
    g_test_add_func("/i2c/dac-outputs-change-on-update", test_dac_outputs_change_on_update);
    return g_test_run();
}
