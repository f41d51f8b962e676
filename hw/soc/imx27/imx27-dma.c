/* The wiring of the i.MX27's DMA controller, which has an interrupt line for each channel. */
#include "hw/dma/imx-dma.h"
#include "hw/intc/imx-aitc.h"
#include "imx27-internal.h"

#define DMA_BASE            0x10001000u
#define FIRST_DMA_INTERRUPT 32

void imx27_add_dma(Board *board, Imx27 *soc)
{
    IrqLine irqs[IMX_DMA_CHANNELS];

    for (uint32_t i = 0; i < IMX_DMA_CHANNELS; i++) {
        g_autofree char *description = g_strdup_printf("DMA channel %u", i);

        irqs[i] = imx_aitc_input(soc->aitc, FIRST_DMA_INTERRUPT + i);
        board_describe_interrupt(board, FIRST_DMA_INTERRUPT + i, description);
    }
    soc->dma = board_add_device(board, &imx_dma_type, "dma", DMA_BASE);
    imx_dma_connect(soc->dma, board->config.space, irqs);
}
