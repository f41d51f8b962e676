/* The table of all device types. */
#include "hw/chips/ds1374.h"
#include "hw/chips/eeprom-24c02.h"
#include "hw/chips/max1027.h"
#include "hw/chips/max5821.h"
#include "hw/device.h"
#include "hw/imx/aitc.h"
#include "hw/imx/bus-setup.h"
#include "hw/imx/ccm.h"
#include "hw/imx/cspi.h"
#include "hw/imx/dma.h"
#include "hw/imx/fec.h"
#include "hw/imx/gpio.h"
#include "hw/imx/gpt.h"
#include "hw/imx/i2c.h"
#include "hw/imx/iim.h"
#include "hw/imx/lcdc.h"
#include "hw/imx/nfc.h"
#include "hw/imx/pwm.h"
#include "hw/imx/rtc.h"
#include "hw/imx/sdhc.h"
#include "hw/imx/sysctrl.h"
#include "hw/imx/uart.h"
#include "hw/imx/watchdog.h"
#include "hw/nand/chip.h"
#include "hw/sd/card.h"

const DeviceType *const device_types[] = {
    &imx_aitc_type,     &imx_ccm_type,      &imx_gpt_type,  &imx_sysctrl_type,
    &imx_uart_type,     &imx_watchdog_type, &imx_gpio_type, &imx_pwm_type,
    &imx_rtc_type,      &imx_i2c_type,      &imx_cspi_type, &ds1374_type,
    &eeprom_24c02_type, &max1027_type,      &max5821_type,  &imx_dma_type,
    &imx_sdhc_type,     &sd_card_type,      &imx_nfc_type,  &nand_chip_type,
    &imx_aipi_type,     &imx_sdramc_type,   &imx_weim_type, &imx_iim_type,
    &imx_fec_type,      &imx_lcdc_type,     NULL,
};
