/* The boot pins and the SDRAM controller, at power-on and as -kernel leaves them. */
#include "apf27-rig.h"
#include "util/bits.h"

#define FMCR    (SYSCTRL + 0x14) /* function multiplexing control */
#define GPCR    (SYSCTRL + 0x18) /* global peripheral control, with the boot pins */
#define ESDCTL0 0xD8001000u      /* the SDRAM controller's settings for bank 0 */
#define ESDCTL1 0xD8001008u

/* The size of a bank according to its control register, or 0 if the bank is disabled. */
static uint32_t described_mib(Rig *rig, uint32_t address)
{
    uint32_t control = read32(rig, address);
    uint32_t rows = 11 + bits(control, 26, 24);
    uint32_t columns = 8 + bits(control, 21, 20);

    /* Each row and column selects 16 bytes: four bytes in each of the chip's four internal banks.
     */
    return control >> 31 ? (16u << (rows + columns)) / MIB : 0;
}

static void test_sdram_controller_describes_the_banks(void)
{
    static const uint32_t sizes[][3] = {
        {4, 0, 0},   {8, 8, 0},     {16, 16, 0},    {48, 32, 0},     {64, 64, 0},
        {65, 64, 0}, {100, 64, 32}, {192, 128, 64}, {512, 256, 256},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        g_autoptr(Rig) rig = apf27_at_power_on(sizes[i][0] * MIB);

        ASSERT_READS(rig, ESDCTL1, 0x81120080);
        board_skip_boot_loader(rig->board);
        g_assert_cmpuint(described_mib(rig, ESDCTL0), ==, sizes[i][1]);
        g_assert_cmpuint(described_mib(rig, ESDCTL1), ==, sizes[i][2]);
    }
}

static void test_boot_pins_outlive_writes_and_resets(void)
{
    g_autoptr(Rig) rig = apf27_at_power_on(4 * MIB);

    write_sized(rig, GPCR + 2, 1, 0x0C);
    ASSERT_READS(rig, GPCR, 0x00030000);
    board_reset(rig->board);
    ASSERT_READS(rig, GPCR, 0x00030000);
}

static void test_first_revision(void)
{
    g_autoptr(Rig) rig = apf27_at_power_on(128 * MIB);

    board_set_revision(rig->board, FIRST_REVISION);
    board_reset(rig->board);
    board_skip_boot_loader(rig->board);
    ASSERT_READS(rig, FMCR, 0xFFFFFFCB);
    ASSERT_READS(rig, ESDCTL0, 0);
    ASSERT_READS(rig, ESDCTL1, 0);
    ASSERT_READS(rig, GPCR, 0);
    write32(rig, GPCR, 0x00050F08);
    ASSERT_READS(rig, GPCR, 0x00050F08);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/boot-state/sdram-controller-describes-the-banks",
                    test_sdram_controller_describes_the_banks);
    g_test_add_func("/boot-state/boot-pins-outlive-writes-and-resets",
                    test_boot_pins_outlive_writes_and_resets);
    g_test_add_func("/boot-state/first-revision", test_first_revision);
    return g_test_run();
}
