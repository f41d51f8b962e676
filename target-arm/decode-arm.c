/* The ARM instruction decoder: tables of patterns, chosen by bits 27:25 of the instruction. Each
 * row has a mask, a value, the CPU feature that is needed, and the function that translates. The
 * first row that matches wins, so special cases stand above the general ones. */
#include "translate.h"

static const Pattern register_forms[] = {
    {0x0fc000f0, 0x00000090, V4T, translate_multiply},               /* mul, mla */
    {0x0f8000f0, 0x00800090, V4T, translate_multiply_long},          /* umull, smull, umlal, ... */
    {0x0fb00ff0, 0x01000090, V4T, translate_swap},                   /* swp, swpb */
    {0x000000f0, 0x00000090, ANY_CPU, translate_undefined},          /* ARMv6's umaal, ldrex, ... */
    {0x001000d0, 0x000000d0, V5TE, translate_doubleword},            /* ldrd, strd */
    {0x00000090, 0x00000090, V4T, translate_half_or_signed},         /* ldrh, strh, ldrsb, ldrsh */
    {0x01000000, 0x00000000, V4T, translate_data_processing},        /* and, eor, sub, ... rsc */
    {0x00800000, 0x00800000, V4T, translate_data_processing},        /* orr, mov, bic, mvn */
    {0x00100000, 0x00100000, V4T, translate_data_processing},        /* tst, teq, cmp, cmn */
    {0x0ff000f0, 0x01200010, V4T, translate_branch_exchange},        /* bx */
    {0x0ff000f0, 0x01200020, V5TEJ, translate_branch_exchange},      /* bxj, as with Jazelle off */
    {0x0ff000f0, 0x01200030, V5T, translate_branch_link_exchange},   /* blx */
    {0x0fb000f0, 0x01000000, V4T, translate_read_status},            /* mrs */
    {0x0fb000f0, 0x01200000, V4T, translate_write_status},           /* msr */
    {0x0ff000f0, 0x01600010, V5T, translate_count_leading_zeros},    /* clz */
    {0x0f9000f0, 0x01000050, V5TE, translate_saturating},            /* qadd, qsub, qdadd, qdsub */
    {0x0ff000f0, 0x01200070, V5T, translate_breakpoint},             /* bkpt */
    {0x0ff00090, 0x01200080, V5TE, translate_multiply_word_by_half}, /* smlaw, smulw */
    {0x0ff00090, 0x01400080, V5TE, translate_multiply_halves_long},  /* smlal<x><y> */
    {0x0f900090, 0x01000080, V5TE, translate_multiply_halves},       /* smla<x><y>, smul<x><y> */
    {0xffffffff, 0xe10f0070, V4T, translate_halt},                   /* hlt #0xf000 */
    {0, 0, ANY_CPU, translate_undefined},
};

static const Pattern immediate_forms[] = {
    {0x0fb00000, 0x03200000, V4T, translate_write_status},  /* msr */
    {0x0fb00000, 0x03000000, ANY_CPU, translate_undefined}, /* ARMv6T2's movw, movt */
    {0, 0, V4T, translate_data_processing},
};

static const Pattern single_transfers[] = {
    {0x02000010, 0x02000010, ANY_CPU, translate_undefined}, /* ARMv6's media instructions */
    {0, 0, V4T, translate_word_or_byte}, /* ldr, str, ldrb, strb, ldrt, strt, ... */
};

static const Pattern multiple_transfers[] = {
    {0, 0, V4T, translate_multiple}, /* ldm, stm */
};

static const Pattern branches[] = {
    {0x01000000, 0x01000000, V4T, translate_branch_link}, /* bl */
    {0, 0, V4T, translate_branch},                        /* b */
};

static const Pattern coprocessor_forms[] = {
    {0x0f000000, 0x0f000000, V4T, translate_supervisor_call},   /* svc */
    {0x0f100e10, 0x0e100e10, V4T, translate_read_coprocessor},  /* mrc p14, p15 */
    {0x0f100e10, 0x0e000e10, V4T, translate_write_coprocessor}, /* mcr p14, p15 */
    {0, 0, ANY_CPU, translate_undefined},                       /* the other coprocessors */
};

/* Instructions whose condition field is 15. */
static const Pattern unconditional_forms[] = {
    {0x0e000000, 0x0a000000, V5T, translate_branch_link_to_thumb}, /* blx */
    {0x0f70f000, 0x0550f000, V5TE, translate_hint},                /* pld, immediate offset */
    {0x0f70f010, 0x0750f000, V5TE, translate_hint},                /* pld, register offset */
    {0, 0, ANY_CPU, translate_undefined},
};

static const Pattern *const tables[8] = {
    register_forms,     immediate_forms, single_transfers,  single_transfers,
    multiple_transfers, branches,        coprocessor_forms, coprocessor_forms,
};

void translate_arm(Translator *t, uint32_t insn)
{
    uint32_t condition = get_field(insn, INSN_CONDITION);

    if (condition > COND_ALWAYS) {
        translate_by_pattern(t, unconditional_forms, insn);
        return;
    }
    if (condition != COND_ALWAYS) {
        t->predicate = flags_condition(t, condition); /* the IR numbers conditions as ARM does */
    }
    translate_by_pattern(t, tables[bits(insn, 27, 25)], insn);
}
