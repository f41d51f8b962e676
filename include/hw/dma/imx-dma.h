/* The i.MX27 DMA (direct memory access) controller. */
#ifndef HW_DMA_IMX_DMA_H
#define HW_DMA_IMX_DMA_H

#include "hw/core/device.h"

#define IMX_DMA_CHANNELS 16
#define IMX_DMA_REQUESTS 64

/* A fast path to a peripheral's data register. When a channel's FIFO address is `address`, the
 * controller moves many bytes with one call of `read` or `write`, instead of a word at a time. */
typedef struct DmaPort {
    uint32_t address;
    Device *device;
    size_t (*pending)(const Device *device); /* how many bytes the peripheral wants moved */
    void (*read)(Device *device, uint8_t *data, size_t length);
    void (*write)(Device *device, const uint8_t *data, size_t length);
} DmaPort;

extern const DeviceType imx_dma_type;

/* `space` is the memory that the channels access. Each channel has its own interrupt line. */
void imx_dma_connect(Device *device, AddressSpace *space, const IrqLine irqs[IMX_DMA_CHANNELS]);

/* Connects a peripheral to a DMA request number, and returns the line that it raises when it has
 * bytes pending. Raising the line may call the port at once, so the peripheral must first finish
 * updating its own state. */
IrqLine imx_dma_connect_request(Device *device, uint32_t request, DmaPort port);

#endif
