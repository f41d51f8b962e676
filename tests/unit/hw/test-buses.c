/* The I2C and SPI buses, with mock chips that log every call. The first tests drive a bus directly;
 * the last ones go through the i.MX controllers' registers. */
#include "apf27-rig.h"

#include "hw/i2c/imx-i2c.h"
#include "hw/spi/imx-cspi.h"

#define REFUSED_BYTE 0xEE

typedef struct Mock {
    Device device;
    SpiTarget spi;
    char log[200];
    bool is_busy;    /* I2C: it does not acknowledge its address */
    uint32_t output; /* I2C: the next byte to read. SPI: a shift register, highest bit first */
} Mock;

static void log_call(Device *chip, const char *text)
{
    Mock *mock = (Mock *)chip;

    g_strlcat(mock->log, text, sizeof(mock->log));
}

/* Checks the calls since the last check. */
#define ASSERT_LOG(mock, expected)                                                                 \
    do {                                                                                           \
        g_assert_cmpstr((mock).log, ==, expected);                                                 \
        (mock).log[0] = '\0';                                                                      \
    } while (0)

/* ---- I2C ---- */

static bool mock_start(Device *chip, bool reading)
{
    log_call(chip, reading ? "start-read " : "start-write ");
    return !((Mock *)chip)->is_busy;
}

static bool mock_write(Device *chip, uint8_t byte)
{
    g_autofree char *text = g_strdup_printf("%02x ", byte);

    log_call(chip, text);
    return byte != REFUSED_BYTE;
}

static uint8_t mock_read(Device *chip)
{
    log_call(chip, "read ");
    return (uint8_t)((Mock *)chip)->output++;
}

static void mock_nack(Device *chip)
{
    log_call(chip, "nack ");
}

static void mock_stop(Device *chip)
{
    log_call(chip, "stop ");
}

static const I2cTargetOps mock_i2c_ops = {mock_start, mock_write, mock_read, mock_nack, mock_stop};

static bool send_address(I2cBus *bus, uint8_t address, bool reading)
{
    i2c_bus_start(bus);
    return i2c_bus_write(bus, (uint8_t)(address << 1 | reading));
}

static void test_i2c_write_then_read(void)
{
    I2cBus bus = {0};
    Mock chip = {.output = 7};
    Mock other = {0};

    i2c_bus_attach(&bus, 0x48, &chip.device, &mock_i2c_ops);
    i2c_bus_attach(&bus, 0x49, &other.device, &mock_i2c_ops);
    g_assert_true(send_address(&bus, 0x48, false));
    g_assert_true(i2c_bus_write(&bus, 0x12));
    g_assert_true(send_address(&bus, 0x48, true));
    g_assert_cmphex(i2c_bus_read(&bus, true), ==, 7);
    g_assert_cmphex(i2c_bus_read(&bus, false), ==, 8);
    g_assert_cmphex(i2c_bus_read(&bus, false), ==, 0xFF);
    i2c_bus_stop(&bus);
    ASSERT_LOG(chip, "start-write 12 start-read read read nack stop ");
    ASSERT_LOG(other, "stop ");
}

static void test_i2c_nacks(void)
{
    I2cBus bus = {0};
    Mock chip = {.is_busy = true};

    i2c_bus_attach(&bus, 0x48, &chip.device, &mock_i2c_ops);
    g_assert_false(send_address(&bus, 0x47, false));
    g_assert_false(i2c_bus_write(&bus, 0x48 << 1)); /* without a start, this is no address */
    g_assert_false(send_address(&bus, 0x48, false));
    g_assert_false(i2c_bus_write(&bus, 1));
    ASSERT_LOG(chip, "start-write ");

    chip.is_busy = false;
    g_assert_true(send_address(&bus, 0x48, false));
    g_assert_false(i2c_bus_write(&bus, REFUSED_BYTE));
    g_assert_false(i2c_bus_write(&bus, 2));
    ASSERT_LOG(chip, "start-write ee ");

    g_assert_true(send_address(&bus, 0x48, false));
    i2c_bus_stop(&bus);
    g_assert_false(i2c_bus_write(&bus, 3));
    ASSERT_LOG(chip, "start-write stop ");
}

static void test_i2c_every_address(void)
{
    g_autofree Mock *chips = g_new0(Mock, I2C_ADDRESS_COUNT);
    I2cBus bus = {0};

    for (uint32_t i = 0; i < I2C_ADDRESS_COUNT; i++) {
        chips[i].output = i;
        g_assert_true(i2c_bus_attach(&bus, i, &chips[i].device, &mock_i2c_ops));
    }
    g_assert_false(i2c_bus_attach(&bus, 5, &chips[0].device, &mock_i2c_ops));
    g_assert_false(i2c_bus_attach(&bus, I2C_ADDRESS_COUNT, &chips[0].device, &mock_i2c_ops));
    for (uint8_t i = 0; i < I2C_ADDRESS_COUNT; i++) {
        g_assert_true(send_address(&bus, i, true));
        g_assert_cmpuint(i2c_bus_read(&bus, true), ==, i);
    }
}

/* ---- SPI ---- */

static bool mock_shift(Device *chip, bool bit)
{
    Mock *mock = (Mock *)chip;
    bool sent = mock->output >> 31;

    log_call(chip, bit ? "1" : "0");
    mock->output <<= 1;
    return sent;
}

static void mock_select(Device *chip, bool selected)
{
    log_call(chip, selected ? "[" : "]");
}

static IrqLine attach_to_spi(SpiBus *bus, Mock *mock)
{
    static const SpiTargetOps ops = {.shift = mock_shift, .select = mock_select};

    mock->spi = (SpiTarget){.chip = &mock->device, .ops = &ops};
    spi_bus_attach(bus, &mock->spi);
    return spi_target_select_input(&mock->spi);
}

static void test_spi_selects(void)
{
    SpiBus bus = {0};
    Mock first = {.output = 0xA5000000};
    Mock second = {.output = 0x3C000000};
    Mock on_gpio = {.output = UINT32_MAX};
    IrqLine gpio = attach_to_spi(&bus, &on_gpio);

    spi_bus_connect_select(&bus, 0, attach_to_spi(&bus, &first));
    spi_bus_connect_select(&bus, 2, attach_to_spi(&bus, &second));
    g_assert_cmphex(spi_bus_transfer(&bus, 0xFF, 8), ==, 0);
    spi_bus_select(&bus, 0);
    g_assert_cmphex(spi_bus_transfer(&bus, 0xF1, 4), ==, 0xA);
    spi_bus_select(&bus, 0);
    g_assert_cmphex(spi_bus_transfer(&bus, 0xC, 4), ==, 0x5);
    spi_bus_select(&bus, 2);
    g_assert_cmphex(spi_bus_transfer(&bus, 0x2, 3), ==, 0x1);
    spi_bus_select(&bus, SPI_SELECT_NONE);
    irq_set(&gpio, false);
    g_assert_cmphex(spi_bus_transfer(&bus, 0x80000001, 32), ==, UINT32_MAX);
    irq_set(&gpio, true);
    ASSERT_LOG(first, "[00011100]");
    ASSERT_LOG(second, "[010]");
    ASSERT_LOG(on_gpio, "[10000000000000000000000000000001]");
}

/* ---- Through the i.MX controllers ---- */

static void test_imx_i2c(void)
{
    const uint32_t control = 0x10012008, status = 0x1001200C, data = 0x10012010;
    g_autoptr(Rig) rig = apf27_rig();
    Mock chip = {.output = 7};

    i2c_bus_attach(imx_i2c_bus(board_find_device(rig->board, "i2c1")), 0x48, &chip.device,
                   &mock_i2c_ops);
    write32(rig, control, 0x80); /* enable */
    write32(rig, control, 0xB0); /* start */
    write32(rig, data, 0x48 << 1);
    g_assert_cmphex(read32(rig, status) & 1, ==, 0);
    write32(rig, data, REFUSED_BYTE);
    g_assert_cmphex(read32(rig, status) & 1, ==, 1);
    write32(rig, control, 0xB4); /* repeated start */
    write32(rig, data, 0x48 << 1 | 1);
    write32(rig, control, 0xA8); /* receive, and answer with NACK */
    read32(rig, data);
    write32(rig, control, 0x80); /* stop */
    ASSERT_READS(rig, data, 7);
    ASSERT_LOG(chip, "start-write ee start-read read nack stop ");
}

static void test_imx_cspi(void)
{
    const uint32_t received = 0x1000F000, sent = 0x1000F004, control = 0x1000F008;
    const uint32_t four_bits_to_ss1 = 0xC00 | 1u << 19 | 3;
    g_autoptr(Rig) rig = apf27_rig();
    SpiBus *bus = imx_cspi_bus(board_find_device(rig->board, "spi2"));
    Mock first = {0};
    Mock second = {.output = 0x96000000};

    spi_bus_connect_select(bus, 0, attach_to_spi(bus, &first));
    spi_bus_connect_select(bus, 1, attach_to_spi(bus, &second));
    write32(rig, control, four_bits_to_ss1);
    write32(rig, sent, 0x1);
    write32(rig, sent, 0xE);
    write32(rig, control, four_bits_to_ss1 | 0x200); /* exchange */
    ASSERT_READS(rig, received, 0x9);
    ASSERT_READS(rig, received, 0x6);
    ASSERT_LOG(first, "");
    ASSERT_LOG(second, "[00011110]");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/i2c-bus/write-then-read", test_i2c_write_then_read);
    g_test_add_func("/i2c-bus/nacks", test_i2c_nacks);
    g_test_add_func("/i2c-bus/every-address", test_i2c_every_address);
    g_test_add_func("/i2c-bus/imx", test_imx_i2c);
    g_test_add_func("/spi-bus/selects", test_spi_selects);
    g_test_add_func("/spi-bus/imx", test_imx_cspi);
    return g_test_run();
}
