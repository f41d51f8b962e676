/* Thumb has no conditional instructions, so where ARM code has one, Thumb code branches over it.
 * Such a branch tends to follow the data, and the host mispredicts it. Here the instructions that
 * it skips become conditional ones again, which need no branch. */
#include "translate.h"

/* In instructions. */
#define MAX_SKIPPED   6
#define MAX_LOOKAHEAD 6

static bool is_high_register_operation(uint32_t insn)
{
    return insn >= 0x4400 && insn < 0x4700;
}

/* It cannot fault or branch. */
static bool only_computes(uint32_t insn)
{
    bool names_pc = (insn & 0x87) == 0x87;

    return insn < 0x4400 || (is_high_register_operation(insn) && !names_pc);
}

/* add, sub, neg, cmp and cmn */
static bool sets_every_flag(uint32_t insn)
{
    return (insn & 0xf800) == 0x1800 || (insn >= 0x2800 && insn < 0x4000) ||
           (insn >= 0x4240 && insn < 0x4300) || (insn & 0xff00) == 0x4500;
}

static bool sets_any_flag(uint32_t insn)
{
    return insn < 0x4400 || sets_every_flag(insn);
}

/* Choosing between the two paths' flags costs more than a branch, unless nothing can see them. */
static bool flags_die_at(const Translator *t, uint32_t offset)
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
    return !sets_flags || flags_die_at(t, target);
}
