/* The i.MX21 and i.MX27 real-time clock. */
#ifndef HW_RTC_IMX_RTC_H
#define HW_RTC_IMX_RTC_H

#include "hw/core/device.h"

extern const DeviceType imx_rtc_type;

/* `date_origin_ns` points to the date at virtual time 0, in nanoseconds since 1970. The clock shows
 * that date plus the virtual time, until the guest sets it. */
void imx_rtc_connect(Device *device, const int64_t *date_origin_ns);

#endif
