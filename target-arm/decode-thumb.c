/* The Thumb instruction decoder. Nearly every Thumb instruction is shorthand for an ARM one, so the
 * functions here build that ARM instruction and pass it to the ARM decoder. For example, `adds r0,
 * #1` (0x3001) becomes `adds r0, r0, #1` (0xe2900001). */
#include "translate.h"

/* ARM encodings with empty operand fields. */
#define ARM_SUB    0xe0400000u
#define ARM_ADD    0xe0800000u
#define ARM_CMP    0xe1500000u
#define ARM_MOV    0xe1a00000u
#define ARM_STR    0xe5800000u
#define ARM_STRH   0xe1c000b0u
#define ARM_STMIA  0xe8a00000u
#define ARM_PUSH   0xe92d0000u
#define ARM_POP    0xe8bd0000u
#define ARM_BX     0xe12fff10u
#define ARM_BLX    0xe12fff30u
#define SET_FLAGS  (1u << 20)
#define LOAD       (1u << 20)
#define BYTE       (1u << 22)
#define IMMEDIATE  (1u << 25)
#define TIMES_FOUR (15u << 8) /* rotating an immediate right by 30 multiplies it by 4 */

/* Translates the ARM instruction that is made of `encoding` and these operand fields. */
static void expand(Translator *t, uint32_t encoding, uint32_t rd, uint32_t rn, uint32_t operand)
{
    translate_arm(t, encoding | rn << 16 | rd << 12 | operand);
}

static uint32_t load_bit(uint32_t insn)
{
    return bit(insn, 11) ? LOAD : 0;
}

static void shift_immediate(Translator *t, uint32_t insn)
{
    expand(t, ARM_MOV | SET_FLAGS, bits(insn, 2, 0), 0,
           bits(insn, 10, 6) << 7 | bits(insn, 12, 11) << 5 | bits(insn, 5, 3));
}

static void add_or_subtract(Translator *t, uint32_t insn)
{
    expand(t, (bit(insn, 9) ? ARM_SUB : ARM_ADD) | SET_FLAGS | (bit(insn, 10) ? IMMEDIATE : 0),
           bits(insn, 2, 0), bits(insn, 5, 3), bits(insn, 8, 6));
}

static void operate_on_immediate(Translator *t, uint32_t insn)
{
    static const uint32_t encodings[] = {ARM_MOV, ARM_CMP, ARM_ADD, ARM_SUB};
    uint32_t rd = bits(insn, 10, 8);

    expand(t, encodings[bits(insn, 12, 11)] | SET_FLAGS | IMMEDIATE, rd, rd, bits(insn, 7, 0));
}

/* and, eor, adc, sbc, tst, cmp, cmn, orr, bic and mvn have the same opcode in Thumb and in ARM. */
static void operate_on_register(Translator *t, uint32_t insn)
{
    uint32_t rd = bits(insn, 2, 0);

    expand(t, 0xe0000000u | bits(insn, 9, 6) << 21 | SET_FLAGS, rd, rd, bits(insn, 5, 3));
}

static void shift_register(Translator *t, uint32_t insn)
{
    uint32_t type = bits(insn, 9, 6) == 7 ? 3 : bits(insn, 9, 6) - 2;
    uint32_t rd = bits(insn, 2, 0);

    expand(t, ARM_MOV | SET_FLAGS, rd, 0, bits(insn, 5, 3) << 8 | type << 5 | 1u << 4 | rd);
}

static void negate(Translator *t, uint32_t insn)
{
    expand(t, 0xe2700000u /* rsbs #0 */, bits(insn, 2, 0), bits(insn, 5, 3), 0);
}

static void multiply(Translator *t, uint32_t insn)
{
    uint32_t rd = bits(insn, 2, 0);

    expand(t, 0xe0100090u /* muls */, 0, rd, rd << 8 | bits(insn, 5, 3));
}

static void operate_on_high_register(Translator *t, uint32_t insn)
{
    static const uint32_t encodings[] = {ARM_ADD, ARM_CMP, ARM_MOV};
    uint32_t rd = bits(insn, 7, 7) << 3 | bits(insn, 2, 0);

    expand(t, encodings[bits(insn, 9, 8)], rd, rd, bits(insn, 6, 3));
}

static void branch_exchange(Translator *t, uint32_t insn)
{
    expand(t, bit(insn, 7) ? ARM_BLX : ARM_BX, 0, 0, bits(insn, 6, 3));
}

/* The offset of the word that `ldr rd, [pc, #n]` or `add rd, pc, #n` refers to. */
static uint32_t word_near_pc(const Translator *t, uint32_t insn)
{
    return (pc_offset(t) & ~3u) + 4 * bits(insn, 7, 0);
}

static void load_near_pc(Translator *t, uint32_t insn)
{
    load_literal(t, bits(insn, 10, 8), word_near_pc(t, insn));
}

static void address_near_pc(Translator *t, uint32_t insn)
{
    write_reg(t, bits(insn, 10, 8), code_address(t, word_near_pc(t, insn)));
}

static void transfer_at_register_offset(Translator *t, uint32_t insn)
{
    static const uint32_t encodings[] = {
        0xe7800000u, /* str */
        0xe18000b0u, /* strh */
        0xe7c00000u, /* strb */
        0xe19000d0u, /* ldrsb */
        0xe7900000u, /* ldr */
        0xe19000b0u, /* ldrh */
        0xe7d00000u, /* ldrb */
        0xe19000f0u, /* ldrsh */
    };

    expand(t, encodings[bits(insn, 11, 9)], bits(insn, 2, 0), bits(insn, 5, 3), bits(insn, 8, 6));
}

static void transfer_word_or_byte(Translator *t, uint32_t insn)
{
    bool is_byte = bit(insn, 12);

    expand(t, ARM_STR | load_bit(insn) | (is_byte ? BYTE : 0), bits(insn, 2, 0), bits(insn, 5, 3),
           bits(insn, 10, 6) * (is_byte ? 1 : 4));
}

static void transfer_halfword(Translator *t, uint32_t insn)
{
    uint32_t offset = 2 * bits(insn, 10, 6);

    expand(t, ARM_STRH | load_bit(insn), bits(insn, 2, 0), bits(insn, 5, 3),
           bits(offset, 7, 4) << 8 | bits(offset, 3, 0));
}

static void transfer_on_stack(Translator *t, uint32_t insn)
{
    expand(t, ARM_STR | load_bit(insn), bits(insn, 10, 8), ARM_SP, 4 * bits(insn, 7, 0));
}

static void address_on_stack(Translator *t, uint32_t insn)
{
    expand(t, ARM_ADD | IMMEDIATE, bits(insn, 10, 8), ARM_SP, TIMES_FOUR | bits(insn, 7, 0));
}

static void adjust_stack(Translator *t, uint32_t insn)
{
    expand(t, (bit(insn, 7) ? ARM_SUB : ARM_ADD) | IMMEDIATE, ARM_SP, ARM_SP,
           TIMES_FOUR | bits(insn, 6, 0));
}

static void push(Translator *t, uint32_t insn)
{
    expand(t, ARM_PUSH, 0, 0, bits(insn, 8, 8) << ARM_LR | bits(insn, 7, 0));
}

static void pop(Translator *t, uint32_t insn)
{
    expand(t, ARM_POP, 0, 0, bits(insn, 8, 8) << ARM_PC | bits(insn, 7, 0));
}

static void transfer_multiple(Translator *t, uint32_t insn)
{
    expand(t, ARM_STMIA | load_bit(insn), 0, bits(insn, 10, 8), bits(insn, 7, 0));
}

static void branch_if(Translator *t, uint32_t insn)
{
    IrRef is_taken = flags_condition(t, bits(insn, 11, 8));
    uint32_t target = pc_offset(t) + 2 * signed_bits(insn, 7, 0);

    if (!is_short_skip(t, target) || !predicate_up_to(t, target, is_taken)) {
        t->predicate = is_taken;
        jump(t, target | 1);
    }
}

static void branch(Translator *t, uint32_t insn)
{
    jump(t, (pc_offset(t) + 2 * signed_bits(insn, 10, 0)) | 1);
}

/* True for the second half of a bl, or of a blx on a CPU that has that instruction. */
static bool is_call_suffix(const Translator *t, uint32_t insn)
{
    return (insn & 0xf800) == 0xf800 || ((insn & 0xf801) == 0xe800 && has_features(t, V5T));
}

/* bl and blx are each a pair of 16-bit instructions. The prefix puts the upper part of the target
 * in lr, and the suffix adds the lower part and jumps. When both halves can be seen, they are
 * translated together as one direct call, which is faster. */
static void call_prefix(Translator *t, uint32_t insn)
{
    uint32_t upper = pc_offset(t) + (signed_bits(insn, 10, 0) << 12);
    bool may_look_ahead = t->next < t->window->size && !t->window->single_step;
    uint32_t suffix = may_look_ahead ? fetch_halfword(t, t->next) : 0;

    if (is_call_suffix(t, suffix)) {
        uint32_t target = upper + 2 * bits(suffix, 10, 0);

        t->next += 2;
        t->ir->insn_count++;
        t->ir->ops[t->insn].aux++; /* the pair still counts as two instructions */
        call(t, bit(suffix, 12) ? target | 1 : target & ~3u);
    } else {
        write_reg(t, ARM_LR, code_address(t, upper));
    }
}

static void call_suffix(Translator *t, uint32_t insn)
{
    IrRef target = ir_binary_imm(t->ir, IR_ADD, read_reg(t, ARM_LR), 2 * bits(insn, 10, 0));

    call_indirect(t, bit(insn, 12) ? ir_binary_imm(t->ir, IR_OR, target, 1)
                                   : ir_binary_imm(t->ir, IR_AND, target, ~3u));
}

/* Mask, value, the CPU feature that is needed, and the function that translates. The first row that
 * matches wins. */
static const Pattern patterns[] = {
    {0xf800, 0x1800, V4T, add_or_subtract},
    {0xe000, 0x0000, V4T, shift_immediate},
    {0xe000, 0x2000, V4T, operate_on_immediate},
    {0xe000, 0x6000, V4T, transfer_word_or_byte},
    {0xff80, 0x4080, V4T, shift_register}, /* lsl, lsr */
    {0xffc0, 0x4100, V4T, shift_register}, /* asr */
    {0xffc0, 0x41c0, V4T, shift_register}, /* ror */
    {0xffc0, 0x4240, V4T, negate},
    {0xffc0, 0x4340, V4T, multiply},
    {0xfc00, 0x4000, V4T, operate_on_register},
    {0xff80, 0x4700, V4T, branch_exchange}, /* bx */
    {0xff80, 0x4780, V5T, branch_exchange}, /* blx */
    {0xfc00, 0x4400, V4T, operate_on_high_register},
    {0xf800, 0x4800, V4T, load_near_pc},
    {0xf000, 0x5000, V4T, transfer_at_register_offset},
    {0xf000, 0x8000, V4T, transfer_halfword},
    {0xf000, 0x9000, V4T, transfer_on_stack},
    {0xf800, 0xa000, V4T, address_near_pc},
    {0xf800, 0xa800, V4T, address_on_stack},
    {0xff00, 0xb000, V4T, adjust_stack},
    {0xfe00, 0xb400, V4T, push},
    {0xfe00, 0xbc00, V4T, pop},
    {0xff00, 0xbe00, V5T, translate_breakpoint},
    {0xf000, 0xc000, V4T, transfer_multiple},
    {0xff00, 0xde00, ANY_CPU, translate_undefined},
    {0xff00, 0xdf00, V4T, translate_supervisor_call},
    {0xf000, 0xd000, V4T, branch_if},
    {0xf800, 0xe000, V4T, branch},
    {0xf800, 0xf000, V4T, call_prefix},
    {0xf800, 0xf800, V4T, call_suffix},    /* bl */
    {0xf801, 0xe800, V5T, call_suffix},    /* blx */
    {0xffff, 0xbabc, V4T, translate_halt}, /* hlt #0x3c */
    {0, 0, ANY_CPU, translate_undefined},
};

void translate_thumb(Translator *t, uint32_t insn)
{
    translate_by_pattern(t, patterns, insn);
}
