/* Tests an SPI controller, and the analogue-to-digital converter (ADC) on its bus. The ADC is
 * selected by the controller's own chip select line, not by a GPIO pin. */
#include "apf27-rig.h"

#define SPI1    0x1000E000u
#define RXDATA  (SPI1 + 0x00)
#define TXDATA  (SPI1 + 0x04)
#define CONREG  (SPI1 + 0x08) /* control */
#define INTREG  (SPI1 + 0x0C) /* interrupt enables and status */
#define TESTREG (SPI1 + 0x10)
#define PORT_E  0x10015400u

#define INTERRUPT 16
#define MASTER    0xC00u
#define XCH       0x200u     /* start an exchange */
#define SS1       (1u << 19) /* use chip select 1, where there is no ADC */
#define LOOPBACK  (1u << 14)
#define RREN      (1u << 13) /* interrupt when the receive FIFO has data */

static uint32_t exchange(Rig *rig, uint32_t word, uint32_t bits, uint32_t control)
{
    write32(rig, CONREG, MASTER | control | (bits - 1));
    write32(rig, TXDATA, word);
    write32(rig, CONREG, MASTER | control | (bits - 1) | XCH);
    return read32(rig, RXDATA);
}

static void test_fifos(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, TESTREG, LOOPBACK);
    write32(rig, INTREG, RREN);
    write32(rig, CONREG, MASTER | 11);
    for (uint32_t i = 0; i < 9; i++) {
        write32(rig, TXDATA, 0xABCD0 + i);
    }
    ASSERT_READS(rig, INTREG, RREN | 0x04);
    write32(rig, CONREG, MASTER | 11 | XCH);
    ASSERT_READS(rig, CONREG, MASTER | 11);
    write32(rig, TXDATA, 0);
    write32(rig, CONREG, MASTER | 11 | XCH);
    ASSERT_READS(rig, INTREG, RREN | 0xFB);
    for (uint32_t i = 0; i < 8; i++) {
        g_assert_true(is_requesting(rig, INTERRUPT));
        ASSERT_READS(rig, RXDATA, 0xCD0 + i);
    }
    g_assert_false(is_requesting(rig, INTERRUPT));
}

static void test_adc_scan(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    set_signal(rig, "adc0", 1250);
    set_signal(rig, "adc1", 2500);
    exchange(rig, 0x89, 8, SS1);
    g_assert_cmpuint(get_signal(rig, "pe15"), ==, 1);
    exchange(rig, 0x89, 8, 0); /* the temperature, then inputs 0 and 1 */
    g_assert_cmpuint(get_signal(rig, "pe15"), ==, 0);
    g_assert_cmpuint(exchange(rig, 0, 16, 0), ==, 25 * 8);
    g_assert_cmpuint(get_signal(rig, "pe15"), ==, 1);
    g_assert_cmphex(exchange(rig, 0, 32, 0), ==, 0x08000FFC);
    g_assert_cmphex(exchange(rig, 0, 16, 0), ==, 0);
}

static void test_adc_starts_on_its_pin(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, PORT_E + 0x1C, 1u << 14);
    write32(rig, PORT_E + 0x04, 3u << 28);
    write32(rig, PORT_E + 0x00, 1u << 14);
    exchange(rig, 0x489E, 16, 0); /* clock mode 0, then input 3 alone */
    set_signal(rig, "adc3", 625);
    g_assert_cmpuint(get_signal(rig, "pe15"), ==, 1);
    write32(rig, PORT_E + 0x1C, 0);
    g_assert_cmpuint(get_signal(rig, "pe15"), ==, 0);
    g_assert_cmphex(exchange(rig, 0, 16, 0), ==, 0x400);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/spi/fifos", test_fifos);
    g_test_add_func("/spi/adc-scan", test_adc_scan);
    g_test_add_func("/spi/adc-starts-on-its-pin", test_adc_starts_on_its_pin);
    return g_test_run();
}
