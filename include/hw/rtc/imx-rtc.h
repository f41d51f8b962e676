/* The i.MX21 and i.MX27 real-time clock. */
#ifndef HW_RTC_IMX_RTC_H
#define HW_RTC_IMX_RTC_H

#include "hw/core/device.h"

extern const DeviceType imx_rtc_type;

/* The clock starts out showing the date; see BoardConfig. */
void imx_rtc_connect(Device *device, const int64_t *date_origin_ns);

#endif
