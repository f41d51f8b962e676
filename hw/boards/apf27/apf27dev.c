/* The APF27Dev baseboard's button, LED, clock and converters. */
#include "hw/analog/max1027.h"
#include "hw/analog/max5821.h"
#include "hw/boards/apf27/apf27.h"
#include "hw/i2c/imx-i2c.h"
#include "hw/rtc/ds1374.h"
#include "hw/soc/imx27/imx27.h"
#include "hw/spi/imx-cspi.h"

#define BUTTON_PIN     IMX_PIN('F', 13)
#define LED_PIN        IMX_PIN('F', 14)
#define ADC_SELECT_PIN IMX_PIN('D', 28) /* which is also SPI1's SS0 */
#define ADC_START_PIN  IMX_PIN('E', 14)
#define ADC_DONE_PIN   IMX_PIN('E', 15)

#define DS1374_ADDRESS   0x68
#define DAC_ADDRESS      0x38
#define DAC_REFERENCE_MV 2500
#define HOTTEST_ADC      85000

static void add_button_and_led(Board *board)
{
    PanelSignal led = imx27_pin_signal(board, LED_PIN);

    led.set = NULL;
    panel_add(board->panel, "button", "the user button (PF13); 1 is pressed",
              imx27_pin_signal(board, BUTTON_PIN));
    panel_add(board->panel, "led", "the user LED (PF14); 1 is lit", led);
}

static void add_clock(Board *board)
{
    Device *clock = board_add_chip(board, &ds1374_type, "ds1374");

    ds1374_connect(clock, board->config.date_origin_ns);
    imx_i2c_attach(board_find_device(board, "i2c1"), DS1374_ADDRESS, clock, &ds1374_ops);
}

static uint32_t get_adc(void *adc, uint32_t input)
{
    return max1027_input(adc, input);
}

static void set_adc(void *adc, uint32_t input, uint32_t value)
{
    max1027_set_input(adc, input, value);
}

static void add_adc(Board *board)
{
    Device *adc = board_add_chip(board, &max1027_type, "max1027");
    PanelSignal input = {.unit = "mV",
                         .maximum = MAX1027_REFERENCE_MV,
                         .get = get_adc,
                         .set = set_adc,
                         .opaque = adc};

    imx_cspi_attach(board_find_device(board, "spi1"), adc, max1027_shift,
                    imx27_pin_input(board->soc, ADC_SELECT_PIN));
    max1027_connect(adc, imx27_pin_input(board->soc, ADC_DONE_PIN));
    imx27_connect_pin(board->soc, ADC_SELECT_PIN, max1027_select_input(adc));
    imx27_connect_pin(board->soc, ADC_START_PIN, max1027_start_input(adc));

    for (input.number = 0; input.number < MAX1027_CHANNELS; input.number++) {
        g_autofree char *name = g_strdup_printf("adc%u", input.number);

        panel_add(board->panel, name, "an input of the ADC", input);
    }
    input.number = MAX1027_THERMOMETER;
    input.unit = "mC";
    input.maximum = HOTTEST_ADC;
    panel_add(board->panel, "temperature", "the ADC's, in thousandths of a degree Celsius", input);
}

static uint32_t get_dac(void *dac, uint32_t channel)
{
    return max5821_output_mv(dac, channel, DAC_REFERENCE_MV);
}

static void add_dac(Board *board)
{
    Device *dac = board_add_chip(board, &max5821_type, "max5821");
    PanelSignal output = {.unit = "mV", .maximum = DAC_REFERENCE_MV, .get = get_dac, .opaque = dac};

    imx_i2c_attach(board_find_device(board, "i2c1"), DAC_ADDRESS, dac, &max5821_ops);
    panel_add(board->panel, "dac0", "the DAC's output A", output);
    output.number = 1;
    panel_add(board->panel, "dac1", "the DAC's output B", output);
}

void apf27dev_add_baseboard(Board *board)
{
    add_button_and_led(board);
    add_clock(board);
    add_adc(board);
    add_dac(board);
}
