/* The i.MX21 and i.MX27 interrupt controller (AITC). */
#ifndef HW_INTC_IMX_AITC_H
#define HW_INTC_IMX_AITC_H

#include "hw/core/interrupt-controller.h"

extern const DeviceType imx_aitc_type;
extern const InterruptControllerOps imx_aitc_ops;

/* Connects the two outputs to the CPU. */
void imx_aitc_connect(Device *device, IrqLine irq, IrqLine fiq);

/* The line with which a device requests interrupt `source`, 0 to 63. */
IrqLine imx_aitc_input(Device *device, uint32_t source);

typedef struct AitcSource {
    bool enabled;
    bool is_fast;
    bool requesting;
    uint32_t priority;
    uint64_t raised; /* how often, since the emulator started */
} AitcSource;

AitcSource imx_aitc_source(const Device *device, uint32_t source);

/* The source that FIVECSR or NIVECSR would name, or a number above 63 if none. */
uint32_t imx_aitc_most_urgent(const Device *device, bool fast);

/* Whether any source is enabled and unmasked, so that a request from it would reach the CPU. */
bool imx_aitc_can_raise_irq(const Device *device);
bool imx_aitc_can_raise_fiq(const Device *device);

#endif
