/* The APF27Dev baseboard: a button, an LED, a real-time clock, an analog-to-digital converter (ADC)
 * and a digital-to-analog converter (DAC). */
#include "apf27-internal.h"
#include "hw/analog/max1027.h"
#include "hw/analog/max5821.h"
#include "hw/rtc/ds1374.h"

#define BUTTON_PIN     IMX_PIN('F', 13)
#define LED_PIN        IMX_PIN('F', 14)
#define ADC_SELECT_PIN IMX_PIN('D', 28) /* a GPIO pin, or SPI1's first chip select (SS0) */
#define ADC_START_PIN  IMX_PIN('E', 14)
#define ADC_DONE_PIN   IMX_PIN('E', 15)

#define DS1374_ADDRESS   0x68
#define DAC_ADDRESS      0x38
#define DAC_REFERENCE_MV 2500
#define MAX_TEMPERATURE  85000 /* of the ADC, in thousandths of a degree Celsius */

static void add_button_and_led(Board *board)
{
    PanelSignal led = imx27_pin_signal(board->soc, LED_PIN);

    led.set = NULL; /* an output, so the user cannot set it */
    panel_add(board->panel, "button", "the user button (PF13); 1 is pressed",
              imx27_pin_signal(board->soc, BUTTON_PIN));
    panel_add(board->panel, "led", "the user LED (PF14); 1 is lit", led);
}

static void add_clock(Board *board)
{
    Device *clock = board_add_chip(board, &ds1374_type, "ds1374");

    ds1374_connect(clock, board->config.date_origin_ns);
    i2c_bus_attach(board_find_bus(board, "i2c1")->i2c, DS1374_ADDRESS, clock, &ds1374_ops);
}

static uint32_t get_adc(void *adc, uint32_t input)
{
    return max1027_input(adc, input);
}

static void set_adc(void *adc, uint32_t input, uint32_t value)
{
    max1027_set_input(adc, input, value);
}

static void add_adc_signals(Board *board, Device *adc)
{
    PanelSignal input = {.unit = "mV",
                         .maximum = MAX1027_REFERENCE_MV,
                         .get = get_adc,
                         .set = set_adc,
                         .opaque = adc};

    for (input.number = 0; input.number < MAX1027_CHANNELS; input.number++) {
        g_autofree char *name = g_strdup_printf("adc%u", input.number);

        panel_add(board->panel, name, "an input of the ADC", input);
    }
    input.number = MAX1027_THERMOMETER;
    input.unit = "mC";
    input.maximum = MAX_TEMPERATURE;
    panel_add(board->panel, "temperature", "the ADC's, in thousandths of a degree Celsius", input);
}

static void add_adc(Board *board)
{
    const Imx27 *soc = board->soc;
    SpiBus *bus = board_find_bus(board, "spi1")->spi;
    Device *adc = board_add_chip(board, &max1027_type, "max1027");
    SpiTarget *target = max1027_spi_target(adc);

    spi_bus_attach(bus, target);
    spi_bus_connect_select(bus, 0, imx27_pin_input(soc, ADC_SELECT_PIN));
    max1027_connect(adc, imx27_pin_input(soc, ADC_DONE_PIN));
    imx27_connect_pin(soc, ADC_SELECT_PIN, spi_target_select_input(target));
    imx27_connect_pin(soc, ADC_START_PIN, max1027_start_input(adc));
    add_adc_signals(board, adc);
}

static uint32_t get_dac(void *dac, uint32_t channel)
{
    return max5821_output_mv(dac, channel, DAC_REFERENCE_MV);
}

static void add_dac(Board *board)
{
    Device *dac = board_add_chip(board, &max5821_type, "max5821");
    PanelSignal output = {.unit = "mV", .maximum = DAC_REFERENCE_MV, .get = get_dac, .opaque = dac};

    i2c_bus_attach(board_find_bus(board, "i2c1")->i2c, DAC_ADDRESS, dac, &max5821_ops);
    panel_add(board->panel, "dac0", "the DAC's output A", output);
    output.number = 1;
    panel_add(board->panel, "dac1", "the DAC's output B", output);
}

void apf27dev_build(Board *board)
{
    apf27_build(board);
    add_button_and_led(board);
    add_clock(board);
    add_adc(board);
    add_dac(board);
}
