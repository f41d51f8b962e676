/* The interrupt controller of the i.MX21 and i.MX27 (AITC, "ARM926EJ-S interrupt controller"). */
#ifndef HW_INTC_IMX_AITC_H
#define HW_INTC_IMX_AITC_H

#include "hw/core/interrupt-controller.h"

extern const DeviceType imx_aitc_type;
extern const InterruptControllerOps imx_aitc_ops;

/* Connects the two outputs to the CPU. */
void imx_aitc_connect(Device *device, IrqLine irq, IrqLine fiq);

/* The line with which a device requests interrupt `source`, 0 to 63. */
IrqLine imx_aitc_input(Device *device, uint32_t source);

/* Whether any source is enabled and unmasked, so that a request from it would reach the CPU. */
bool imx_aitc_can_raise_irq(const Device *device);
bool imx_aitc_can_raise_fiq(const Device *device);

#endif
