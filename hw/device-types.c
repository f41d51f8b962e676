/* The table of all device types. */
#include "hw/analog/max1027.h"
#include "hw/analog/max5821.h"
#include "hw/char/imx-uart.h"
#include "hw/core/device.h"
#include "hw/display/imx-lcdc.h"
#include "hw/dma/imx-dma.h"
#include "hw/gpio/imx-gpio.h"
#include "hw/i2c/eeprom-24c02.h"
#include "hw/i2c/imx-i2c.h"
#include "hw/intc/imx-aitc.h"
#include "hw/misc/imx-bus-setup.h"
#include "hw/misc/imx-ccm.h"
#include "hw/misc/imx-iim.h"
#include "hw/misc/imx-sysctrl.h"
#include "hw/nand/chip.h"
#include "hw/nand/imx-nfc.h"
#include "hw/net/imx-fec.h"
#include "hw/pwm/imx-pwm.h"
#include "hw/rtc/ds1374.h"
#include "hw/rtc/imx-rtc.h"
#include "hw/sd/card.h"
#include "hw/sd/imx-sdhc.h"
#include "hw/spi/imx-cspi.h"
#include "hw/timer/imx-gpt.h"
#include "hw/watchdog/imx-watchdog.h"

const DeviceType *const device_types[] = {
    &imx_aitc_type,     &imx_ccm_type,      &imx_gpt_type,  &imx_sysctrl_type,
    &imx_uart_type,     &imx_watchdog_type, &imx_gpio_type, &imx_pwm_type,
    &imx_rtc_type,      &imx_i2c_type,      &imx_cspi_type, &ds1374_type,
    &eeprom_24c02_type, &max1027_type,      &max5821_type,  &imx_dma_type,
    &imx_sdhc_type,     &sd_card_type,      &imx_nfc_type,  &nand_chip_type,
    &imx_aipi_type,     &imx_sdramc_type,   &imx_weim_type, &imx_iim_type,
    &imx_fec_type,      &imx_lcdc_type,     NULL,
};
