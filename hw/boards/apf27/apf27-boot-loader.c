/* The state in which the APF27's boot loader, U-Boot, leaves the devices. Kernels rely on that
 * state, so when -kernel skips the boot loader, this file writes the same registers. */
#include "apf27-internal.h"
#include "host/net/netdev.h"

/* The SDRAM controller has one control register for each bank. */
#define ESDCTL(bank)         (IMX27_SDRAMC_BASE + 8 * (bank))
#define ESDCTL_RUNNING       0x80026485u /* enabled, 32 bits wide, refreshing */
#define ESDCTL_ROWS(bits)    (((bits)-11) << 24)
#define ESDCTL_COLUMNS(bits) (((bits)-8) << 20)

/* The Ethernet controller's own address: its first four bytes, and its last two. */
#define FEC_PALR (IMX27_FEC_BASE + 0xE4)
#define FEC_PAUR (IMX27_FEC_BASE + 0xE8)

/* These writes set the CPU to 399 MHz, the clock of the timers and UARTs (PERCLK1) to 16.625 MHz,
 * and the console on UART1 to 115200 baud with 8 data bits, no parity and one stop bit. */
static const struct {
    uint32_t address;
    uint32_t value;
} fixed_writes[] = {
    {IMX27_CCM_BASE + 0x04, 0x01EF15D5},   /* MPCTL0: the main PLL */
    {IMX27_CCM_BASE + 0x0C, 0x0475206F},   /* SPCTL0: the second PLL */
    {IMX27_CCM_BASE + 0x00, 0x4300810D},   /* CSCR: clock sources */
    {IMX27_CCM_BASE + 0x18, 0x12C41083},   /* PCDR0: clock dividers */
    {IMX27_CCM_BASE + 0x1C, 0x0707070F},   /* PCDR1 */
    {IMX27_CCM_BASE + 0x20, 0x05070410},   /* PCCR0: clock gates */
    {IMX27_CCM_BASE + 0x24, 0xA14A0608},   /* PCCR1 */
    {IMX27_GPIO_BASE + 0x020, 0xFFFFFFFF}, /* PTA_GIUS: which pins of port A are GPIO */
    {IMX27_GPIO_BASE + 0x120, 0xFF3FFFF0}, /* PTB_GIUS */
    {IMX27_GPIO_BASE + 0x220, 0xFFFFC07F}, /* PTC_GIUS */
    {IMX27_GPIO_BASE + 0x320, 0xFFFFFFFF}, /* PTD_GIUS */
    {IMX27_GPIO_BASE + 0x420, 0xFCFFCCF8}, /* PTE_GIUS */
    {IMX27_GPIO_BASE + 0x520, 0xFF7F8000}, /* PTF_GIUS */
    {IMX27_UART1_BASE + 0x88, 0x0784},     /* UCR3 */
    {IMX27_UART1_BASE + 0x90, 0x0881},     /* UFCR: divide PERCLK1 by 5 */
    {IMX27_UART1_BASE + 0xA4, 9215},       /* UBIR */
    {IMX27_UART1_BASE + 0xA8, 16624},      /* UBMR: x 9216 / 16625 gives 16 x 115200 */
    {IMX27_UART1_BASE + 0x84, 0x4027},     /* UCR2: 8 data bits; receiver and transmitter on */
    {IMX27_UART1_BASE + 0x80, 0x0001},     /* UCR1: enable the UART */
    {IMX27_AIPI1_BASE + 0x00, 0x20040304}, /* PSR0: the bus width of each peripheral */
    {IMX27_AIPI1_BASE + 0x04, 0xDFFBFCFB}, /* PSR1 */
    {IMX27_WEIM_BASE + 0x50, 0x00000600},  /* CSCR5U: the FPGA's 16-bit bus on chip select 5 */
    {IMX27_WEIM_BASE + 0x54, 0x00000D01},  /* CSCR5L */
};

/* The ESDCTL value for the largest chip that fits in `size` bytes, or 0 to disable the bank. */
static uint32_t sdram_control(uint32_t size)
{
    static const struct {
        uint32_t mib;
        uint32_t row_bits;
        uint32_t column_bits;
    } chips[] = {{256, 14, 10}, {128, 14, 9}, {64, 13, 9}, {32, 12, 9}, {16, 11, 9}, {8, 11, 8}};

    for (size_t i = 0; i < G_N_ELEMENTS(chips); i++) {
        if (chips[i].mib * MIB <= size) {
            return ESDCTL_RUNNING | ESDCTL_ROWS(chips[i].row_bits) |
                   ESDCTL_COLUMNS(chips[i].column_bits);
        }
    }
    return 0;
}

/* Firmware such as barebox learns the size of RAM from these registers. */
static void set_up_sdram(AddressSpace *space, const Imx27 *soc)
{
    for (uint32_t i = 0; i < IMX27_SDRAM_BANKS; i++) {
        address_space_write(space, ESDCTL(i), 4, sdram_control(soc->config.sdram_size[i]));
    }
}

/* Linux reads its Ethernet address from the controller, where the boot loader has left it. */
static void set_ethernet_address(AddressSpace *space, const uint8_t *mac)
{
    uint32_t first_four = (uint32_t)mac[0] << 24 | mac[1] << 16 | mac[2] << 8 | mac[3];
    uint32_t last_two = (uint32_t)mac[4] << 24 | mac[5] << 16;

    address_space_write(space, FEC_PALR, 4, first_four);
    address_space_write(space, FEC_PAUR, 4, last_two);
}

void apf27_skip_boot_loader(Board *board)
{
    AddressSpace *space = board->config.space;
    const Imx27 *soc = board->soc;
    Netdev *nic = board_nic(board, 0);

    for (size_t i = 0; i < G_N_ELEMENTS(fixed_writes); i++) {
        address_space_write(space, fixed_writes[i].address, 4, fixed_writes[i].value);
    }
    if (device_has_fix(soc->sysctrl, FIX_BOOT_MODE)) {
        imx27_select_boot_nand(board);
    }
    if (device_has_fix(soc->sdramc, FIX_SDRAM_SETUP)) {
        set_up_sdram(space, soc);
    }
    if (nic) {
        set_ethernet_address(space, netdev_mac_address(nic));
    }
}
