/* The APF27's memory map, and bus accesses of every width. */
#include "apf27-rig.h"

static void check_banks(uint32_t total_mib, uint32_t first_mib, uint32_t second_mib)
{
    g_autoptr(Rig) rig = apf27_at_power_on(total_mib * MIB);
    const uint32_t sizes[] = {first_mib * MIB, second_mib * MIB};
    BoardRam ram = board_ram(rig->board);

    g_assert_cmpuint(ram.count, ==, second_mib ? 2 : 1);
    for (uint32_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        uint32_t base = 0xA0000000 + i * 0x10000000;

        g_assert_cmphex(i < ram.count ? ram.banks[i].size : 0, ==, sizes[i]);
        if (sizes[i] > 0) {
            g_assert_cmphex(ram.banks[i].base, ==, base);
            write32(rig, base + sizes[i] - 4, 0x12345678);
            ASSERT_READS(rig, base + sizes[i] - 4, 0x12345678);
        }
        if (sizes[i] < 256 * MIB) {
            write32(rig, base + sizes[i], 0x12345678);
            ASSERT_READS(rig, base + sizes[i], 0);
        }
    }
}

static void test_sdram_banks(void)
{
    check_banks(4, 4, 0);
    check_banks(64, 64, 0);
    check_banks(100, 64, 36);
    check_banks(128, 64, 64);
    check_banks(192, 128, 64);
    check_banks(256, 128, 128);
    check_banks(512, 256, 256);
}

static void test_reserved_space_is_empty(void)
{
    static const uint32_t reserved[] = {0x00004000, 0x10030000, 0x10042000, 0x40000000,
                                        0x9FFFFFFC, 0xE0000000, 0xFFFF0000, 0xFFFF4BFC};
    g_autoptr(Rig) rig = apf27_rig();

    for (size_t i = 0; i < G_N_ELEMENTS(reserved); i++) {
        g_assert_null(address_space_find(rig->space, reserved[i]));
    }
}

static void test_reset_keeps_ram(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, 0xA0000000, 1);
    write32(rig, 0xFFFFFFFC, 2);
    board_reset(rig->board);
    ASSERT_READS(rig, 0xA0000000, 1);
    ASSERT_READS(rig, 0xFFFFFFFC, 2);
}

static void test_state_that_the_boot_loader_leaves(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    ASSERT_READS(rig, CCM + 0x00, 0x4300810D);
    ASSERT_READS(rig, CCM + 0x04, 0x01EF15D5);
    ASSERT_READS(rig, CCM + 0x0C, 0x0475206F);
    ASSERT_READS(rig, CCM + 0x18, 0x12C41083);
    ASSERT_READS(rig, CCM + 0x1C, 0x0707070F);
    ASSERT_READS(rig, CCM + 0x20, 0x05070410);
    ASSERT_READS(rig, CCM + 0x24, 0xA14A0608);
    g_assert_cmphex(read32(rig, SYSCTRL) >> 12, ==, 0x28821);
    g_assert_true(no_timer_is_armed(rig));
}

static void test_narrow_accesses(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, GPT1 + 0x08, 0x44332211);
    write_sized(rig, GPT1 + 0x09, 1, 0xAA);
    write_sized(rig, GPT1 + 0x0A, 2, 0xCCBB);
    ASSERT_READS(rig, GPT1 + 0x08, 0xCCBBAA11);
    g_assert_cmphex(read_sized(rig, GPT1 + 0x09, 1), ==, 0xAA);
    g_assert_cmphex(read_sized(rig, GPT1 + 0x0A, 2), ==, 0xCCBB);

    write32(rig, AITC + 0x24, 0x11111111); /* a register that belongs to an array */
    write_sized(rig, AITC + 0x27, 1, 0x22);
    ASSERT_READS(rig, AITC + 0x24, 0x22111111);
}

static void test_narrow_write_clears_no_other_flag(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, GPT1 + 0x08, 1);
    write32(rig, GPT1 + 0x00, 0x103);
    advance(rig, MILLISECOND);
    write_sized(rig, GPT1 + 0x15, 1, 0xFF);
    ASSERT_READS(rig, GPT1 + 0x14, 1);
}

static void test_accesses_to_16_bit_registers(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, WATCHDOG, 0x55550130);
    write_sized(rig, WATCHDOG + 1, 1, 0x07);
    ASSERT_READS(rig, WATCHDOG, 0x55550730);
    g_assert_cmpuint(rig->resets, ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/board/sdram-banks", test_sdram_banks);
    g_test_add_func("/board/reserved-space-is-empty", test_reserved_space_is_empty);
    g_test_add_func("/board/reset-keeps-ram", test_reset_keeps_ram);
    g_test_add_func("/board/state-that-the-boot-loader-leaves",
                    test_state_that_the_boot_loader_leaves);
    g_test_add_func("/board/narrow-accesses", test_narrow_accesses);
    g_test_add_func("/board/narrow-write-clears-no-other-flag",
                    test_narrow_write_clears_no_other_flag);
    g_test_add_func("/board/accesses-to-16-bit-registers", test_accesses_to_16_bit_registers);
    return g_test_run();
}
