/* Decides which Thumb branches to if-convert. Thumb has no conditional instructions, so where ARM
 * code has `movlt r0, r1`, Thumb code has a `bge` over a `mov r0, r1`. Such a branch usually
 * depends on the data, so the host often mispredicts it. It is faster to translate the skipped
 * instructions as conditional ones, with no branch. */
#include "translate.h"

/* The most instructions to convert, and the most to examine after the target. */
#define MAX_SKIPPED   6
#define MAX_LOOKAHEAD 6

/* Thumb encodings are ordered by kind. Those below this are shifts and ALU operations on r0-r7,
 * which all set flags. */
#define LOW_OPERATIONS_END 0x4400

/* add, cmp or mov with any two registers. */
static bool is_high_register_operation(uint32_t insn)
{
    return insn >= LOW_OPERATIONS_END && insn < 0x4700;
}

/* True if the instruction can neither fault nor branch. */
static bool only_computes(uint32_t insn)
{
    bool names_pc = (insn & 0x87) == 0x87; /* as the destination of a high-register operation */

    return insn < LOW_OPERATIONS_END || (is_high_register_operation(insn) && !names_pc);
}

static bool sets_every_flag(uint32_t insn)
{
    return (insn & 0xf800) == 0x1800 ||         /* add and sub with three operands */
           (insn >= 0x2800 && insn < 0x4000) || /* cmp, add and sub with a constant */
           (insn >= 0x4240 && insn < 0x4300) || /* neg, cmp and cmn */
           (insn & 0xff00) == 0x4500;           /* cmp with any two registers */
}

static bool sets_any_flag(uint32_t insn)
{
    return insn < LOW_OPERATIONS_END || sets_every_flag(insn);
}

/* True if the code at `offset` soon overwrites all the flags. Otherwise the flags of the taken and
 * the untaken path would have to be merged, which costs more than the branch. */
static bool flags_are_dead_at(const Translator *t, uint32_t offset)
{
    uint32_t end = MIN(offset + 2 * MAX_LOOKAHEAD, t->window->size);

    for (; offset < end && only_computes(fetch_halfword(t, offset)); offset += 2) {
        if (sets_every_flag(fetch_halfword(t, offset))) {
            return true;
        }
    }
    return false;
}

bool is_short_skip(const Translator *t, uint32_t target)
{
    bool sets_flags = false;

    if (target <= t->next || target > t->next + 2 * MAX_SKIPPED || target >= t->window->size) {
        return false;
    }
    for (uint32_t offset = t->next; offset < target; offset += 2) {
        if (!only_computes(fetch_halfword(t, offset))) {
            return false;
        }
        sets_flags |= sets_any_flag(fetch_halfword(t, offset));
    }
    return !sets_flags || flags_are_dead_at(t, target);
}
