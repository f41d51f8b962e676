/* Instructions of later architectures and of absent coprocessors are undefined. */
#include "paging.h"
#include "snippet.h"

#define ARM_SVC   0xEF000000u
#define THUMB_SVC 0xDF00u

static const uint32_t later_arm[] = {
    0xE1900F9F, /* ldrex */
    0xE1801F92, /* strex */
    0xE1D01F9F, /* ldrexb */
    0xE0410392, /* umaal */
    0xE0603291, /* mls */
    0xE3001001, /* movw */
    0xE3401001, /* movt */
    0xE6BF1F32, /* rev */
    0xE6BF1FB2, /* rev16 */
    0xE6FF1F32, /* rbit */
    0xE6AF1072, /* sxtb */
    0xE6FF1072, /* uxth */
    0xE6121F13, /* sadd16 */
    0xE6821013, /* pkhbt */
    0xE6A71012, /* ssat */
    0xE6821FB3, /* sel */
    0xE701F312, /* smuad */
    0xE711F312, /* sdiv */
    0xE781F312, /* usad8 */
    0xE7E71052, /* ubfx */
    0xE7C71012, /* bfi */
    0xF10C0080, /* cpsid */
    0xF1010200, /* setend */
    0xF96D0513, /* srsdb */
    0xF8900A00, /* rfeia */
    0xF57FF01F, /* clrex */
    0xF57FF05F, /* dmb */
    0xF4D0F000, /* pli */
    0xF2000800, /* a NEON vadd */
    0xE1600070, /* smc */
    0xE10F0070, /* hlt, without semihosting */
};

static const uint32_t coprocessors[] = {
    0xEE300A00, /* vadd.f32 */
    0xEE300B00, /* vadd.f64 */
    0xED900B00, /* vldr */
    0xEC800B02, /* vstmia */
    0xEC521B10, /* vmov from a double */
    0xEE000700, /* cdp p7 */
    0xEE101110, /* mrc p1 */
    0xFE101710, /* mrc2 p7 */
    0xEE000F00, /* cdp p15 */
    0xED900F00, /* ldc p15 */
    0xEC421F06, /* mcrr p15 */
};

static const uint16_t later_thumb[] = {
    0xB208, /* sxth */
    0xB2C8, /* uxtb */
    0xB658, /* setend */
    0xB672, /* cpsid */
    0xBA08, /* rev */
    0xBAC8, /* revsh */
    0xBABC, /* hlt, without semihosting */
};

/* Returns the instruction if it is undefined, so that a failed check shows which one is not. */
static uint32_t if_undefined(uint32_t instruction, bool thumb)
{
    static uint32_t code = (uint32_t)SCRATCH;

    code += 8;
    write32(code, thumb ? THUMB_SVC << 16 | instruction : instruction);
    write32(code + 4, ARM_SVC);
    Cpu cpu = run_code(code | thumb, MODE_SYS, (uint32_t)SCRATCH + MIB, 0);
    return cpu.vector == VECTOR_UNDEFINED && cpu.link == code + (thumb ? 2 : 4) ? instruction : 0;
}

int main(void)
{
    for (size_t i = 0; i < sizeof later_arm / sizeof later_arm[0]; i++) {
        CHECK_EQUAL(if_undefined(later_arm[i], false), later_arm[i]);
    }
    for (size_t i = 0; i < sizeof coprocessors / sizeof coprocessors[0]; i++) {
        CHECK_EQUAL(if_undefined(coprocessors[i], false), coprocessors[i]);
    }
    for (size_t i = 0; i < sizeof later_thumb / sizeof later_thumb[0]; i++) {
        CHECK_EQUAL(if_undefined(later_thumb[i], true), later_thumb[i]);
    }

    /* QEMU's ARM926 has a VFP to identify, and runs cbz, it and a blx with an odd offset. */
    if (!on_qemu()) {
        CHECK(if_undefined(0xEEF01A10, false)); /* vmrs r1, fpsid */
        CHECK(if_undefined(0xB108, true));      /* cbz */
        CHECK(if_undefined(0xBF08, true));      /* it */
        CHECK(if_undefined(0xE801, true));      /* the second half of blx */
    }
    return 0;
}
