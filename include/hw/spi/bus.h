/* How an SPI controller talks to a chip on its bus. */
#ifndef HW_SPI_BUS_H
#define HW_SPI_BUS_H

#include "hw/core/device.h"

/* One clock pulse: the chip takes a bit and gives one. It watches its select line itself. */
typedef bool SpiShift(Device *chip, bool bit);

#endif
