/* The i.MX27 DMA controller. */
#ifndef HW_DMA_IMX_DMA_H
#define HW_DMA_IMX_DMA_H

#include "hw/core/device.h"

#define IMX_DMA_CHANNELS 16
#define IMX_DMA_REQUESTS 64

/* A unit's data register, through which a channel moves many bytes in one call. */
typedef struct DmaPort {
    uint32_t address;
    Device *device;
    size_t (*pending)(const Device *device); /* how many bytes the unit wants moved */
    void (*read)(Device *device, uint8_t *data, size_t length);
    void (*write)(Device *device, const uint8_t *data, size_t length);
} DmaPort;

extern const DeviceType imx_dma_type;

void imx_dma_connect(Device *device, AddressSpace *space, const IrqLine irqs[IMX_DMA_CHANNELS]);

/* The unit raises the line that this returns when it has bytes pending. They may be moved at once,
 * so it does that last. */
IrqLine imx_dma_connect_request(Device *device, uint32_t request, DmaPort port);

#endif
