/* The DS1374, a real-time clock on I2C. */
#ifndef HW_RTC_DS1374_H
#define HW_RTC_DS1374_H

#include "hw/i2c/bus.h"

extern const DeviceType ds1374_type;
extern const I2cTargetOps ds1374_ops;

/* `date_origin_ns` points to the date at virtual time 0, in nanoseconds since 1970. */
void ds1374_connect(Device *device, const int64_t *date_origin_ns);

#endif
