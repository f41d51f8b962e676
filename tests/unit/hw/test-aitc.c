/* Tests the interrupt controller (AITC) through its registers; hw/intc/imx-aitc.c describes them. A
 * final H or L marks the register for the high or the low 32 sources. */
#include "apf27-rig.h"

#define INTCNTL       (AITC + 0x00)
#define NIMASK        (AITC + 0x04)
#define INTENNUM      (AITC + 0x08)
#define INTDISNUM     (AITC + 0x0C)
#define INTENABLEH    (AITC + 0x10)
#define INTENABLEL    (AITC + 0x14)
#define INTTYPEH      (AITC + 0x18)
#define INTTYPEL      (AITC + 0x1C)
#define NIPRIORITY(n) (AITC + 0x3C - 4 * (n))
#define NIVECSR       (AITC + 0x40)
#define FIVECSR       (AITC + 0x44)
#define INTFRCH       (AITC + 0x50)
#define INTFRCL       (AITC + 0x54)
#define NIPNDH        (AITC + 0x58)
#define NIPNDL        (AITC + 0x5C)
#define FIPNDH        (AITC + 0x60)

static void test_each_source(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, INTFRCH, UINT32_MAX);
    write32(rig, INTFRCL, UINT32_MAX);
    for (uint32_t source = 0; source < 64; source++) {
        g_assert_false(rig->irq);
        ASSERT_READS(rig, NIVECSR, UINT32_MAX);
        write32(rig, INTENNUM, source);
        g_assert_true(rig->irq);
        ASSERT_READS(rig, NIVECSR, source << 16);
        ASSERT_READS(rig, source < 32 ? INTENABLEL : INTENABLEH, 1u << source % 32);
        ASSERT_READS(rig, source < 32 ? NIPNDL : NIPNDH, 1u << source % 32);
        write32(rig, INTDISNUM, source);
    }
    g_assert_cmphex(interrupt_requests(rig), ==, 0);
}

static void test_priorities_and_mask(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, INTENABLEH, UINT32_MAX);
    write32(rig, INTENABLEL, UINT32_MAX);
    write32(rig, INTFRCH, 1u << (40 - 32));
    write32(rig, INTFRCL, 1u << 9 | 1u << 3);
    ASSERT_READS(rig, NIVECSR, 40 << 16);
    write32(rig, NIPRIORITY(0), 7u << 12);
    ASSERT_READS(rig, NIVECSR, 3 << 16 | 7);
    write32(rig, NIPRIORITY(1), 7u << 4);
    ASSERT_READS(rig, NIVECSR, 9 << 16 | 7);

    write32(rig, NIMASK, 6);
    g_assert_true(rig->irq);
    write32(rig, NIMASK, 7);
    g_assert_false(rig->irq);
    ASSERT_READS(rig, NIVECSR, UINT32_MAX);
    ASSERT_READS(rig, NIPNDL, 1u << 9 | 1u << 3);
    write32(rig, NIPRIORITY(5), 15);
    g_assert_true(rig->irq);
    ASSERT_READS(rig, NIVECSR, 40 << 16 | 15);
}

static void test_fast_interrupts(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, NIMASK, 15);
    write32(rig, INTTYPEH, 0x11);
    write32(rig, INTENABLEH, 0x11);
    ASSERT_READS(rig, FIVECSR, UINT32_MAX);
    write32(rig, INTFRCH, 0x11);
    g_assert_true(rig->fiq && !rig->irq);
    ASSERT_READS(rig, FIVECSR, 36);
    ASSERT_READS(rig, FIPNDH, 0x11);
    ASSERT_READS(rig, NIPNDH, 0);
    board_reset(rig->board);
    g_assert_false(rig->fiq);
}

static void test_disabled_outputs(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, INTTYPEL, 1);
    write32(rig, INTENABLEL, 3);
    write32(rig, INTFRCL, 3);
    write32(rig, INTCNTL, 1u << 22);
    g_assert_true(rig->fiq && !rig->irq);
    write32(rig, INTCNTL, 1u << 21);
    g_assert_true(!rig->fiq && rig->irq);
}

static void test_can_wake_cpu(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    g_assert_false(board_can_wake_cpu(rig->board, VCPU_LINE_IRQ | VCPU_LINE_FIQ));
    write32(rig, INTENNUM, 26);
    g_assert_true(board_can_wake_cpu(rig->board, VCPU_LINE_IRQ));
    g_assert_false(board_can_wake_cpu(rig->board, VCPU_LINE_FIQ));
    write32(rig, NIMASK, 0);
    g_assert_false(board_can_wake_cpu(rig->board, VCPU_LINE_IRQ));
    write32(rig, INTTYPEL, 1u << 26);
    g_assert_true(board_can_wake_cpu(rig->board, VCPU_LINE_FIQ));
    g_assert_false(board_can_wake_cpu(rig->board, 0));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/aitc/each-source", test_each_source);
    g_test_add_func("/aitc/priorities-and-mask", test_priorities_and_mask);
    g_test_add_func("/aitc/fast-interrupts", test_fast_interrupts);
    g_test_add_func("/aitc/disabled-outputs", test_disabled_outputs);
    g_test_add_func("/aitc/can-wake-cpu", test_can_wake_cpu);
    return g_test_run();
}
