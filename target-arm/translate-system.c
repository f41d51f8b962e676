/* Translates the instructions that raise exceptions, return from them, or access the status
 * registers. */
#include "translate.h"

#define PSR_JAZELLE (1u << 24)

/* Bits of mrs and msr. */
#define STATUS_IS_SPSR     (1u << 22) /* and not the CPSR */
#define MSR_WRITES_FLAGS   (1u << 19) /* the register's top byte */
#define MSR_WRITES_CONTROL (1u << 16) /* its lowest byte */

static void raise_exception(Translator *t, ArmException exception)
{
    exit_to_helper(t, HELPER_RAISE_EXCEPTION, t->offset, ir_const(t->ir, exception));
}

void translate_undefined(Translator *t, G_GNUC_UNUSED uint32_t insn)
{
    raise_exception(t, EXCEPTION_UNDEFINED);
}

/* A semihosting call stops the CPU so that the host can serve it. Anything else raises
 * `exception`. */
static void call_host_or_raise(Translator *t, bool asks_host, ArmException exception)
{
    bool is_allowed = t->window->privileged || t->debug->semihosting_for_user;

    if (asks_host && t->debug->semihosting && is_allowed) {
        exit_to_helper(t, HELPER_STOP, t->offset, ir_const(t->ir, ARM_STOP_HOST_CALL));
    } else {
        raise_exception(t, exception);
    }
}

void translate_supervisor_call(Translator *t, uint32_t insn)
{
    call_host_or_raise(t, arm_is_semihosting_call(insn, t->thumb), EXCEPTION_SUPERVISOR_CALL);
}

/* hlt is an ARMv8 instruction, but Arm's semihosting specification lets programs use this one
 * encoding on older CPUs too. Without semihosting it is undefined. */
void translate_halt(Translator *t, G_GNUC_UNUSED uint32_t insn)
{
    call_host_or_raise(t, revision_has_fix(t->revision, FIX_SEMIHOSTING_HLT), EXCEPTION_UNDEFINED);
}

void translate_breakpoint(Translator *t, G_GNUC_UNUSED uint32_t insn)
{
    exit_to_helper(t, HELPER_BREAKPOINT, t->offset, IR_NONE);
}

/* pld does nothing, since caches are not modelled. */
void translate_hint(G_GNUC_UNUSED Translator *t, G_GNUC_UNUSED uint32_t insn)
{
}

void return_from_exception(Translator *t, IrRef address)
{
    if (t->window->privileged) {
        exit_to_helper(t, HELPER_RETURN_FROM_EXCEPTION, t->offset, address);
    } else {
        raise_exception(t, EXCEPTION_UNDEFINED);
    }
}

static IrRef read_cpsr(Translator *t)
{
    IrRef psr = flags_read(t);

    psr = ir_binary(t->ir, IR_OR, psr, ir_read_state(t->ir, offsetof(ArmCpu, control)));
    return ir_binary(t->ir, IR_OR, psr, ir_read_state(t->ir, offsetof(ArmCpu, saturated)));
}

void translate_read_status(Translator *t, uint32_t insn)
{
    if (!(insn & STATUS_IS_SPSR)) {
        write_reg(t, rd_of(insn), read_cpsr(t));
    } else if (t->window->privileged) {
        write_reg(t, rd_of(insn), ir_read_state(t->ir, offsetof(ArmCpu, spsr)));
    } else {
        translate_undefined(t, insn);
    }
}

/* The bits of a status register that exist on this CPU. */
static uint32_t defined_psr_bits(const Translator *t)
{
    return PSR_NZCV | PSR_THUMB | PSR_CONTROL_BITS | (has_features(t, V5TE) ? PSR_SATURATED : 0) |
           (has_features(t, V5TEJ) ? PSR_JAZELLE : 0);
}

static void write_spsr(Translator *t, uint32_t insn, IrRef value)
{
    uint32_t mask = defined_psr_bits(t) & ((insn & MSR_WRITES_FLAGS ? 0xff000000u : 0) |
                                           (insn & MSR_WRITES_CONTROL ? 0xff : 0));
    IrRef kept = ir_binary_imm(t->ir, IR_AND, ir_read_state(t->ir, offsetof(ArmCpu, spsr)), ~mask);

    write_state(t, offsetof(ArmCpu, spsr),
                ir_binary(t->ir, IR_OR, kept, ir_binary_imm(t->ir, IR_AND, value, mask)));
}

/* Kernels mask and unmask interrupts all the time, so this is translated as a plain store to
 * ArmCpu.control. That is wrong if the mode changes too, or if a pending interrupt is unmasked. In
 * those cases the instruction is retried in the non-speculative variant, which calls a helper. */
static void write_interrupt_masks(Translator *t, IrRef value)
{
    IrRef control = ir_binary_imm(t->ir, IR_AND, value, PSR_CONTROL_BITS);
    IrRef changes =
        ir_binary(t->ir, IR_XOR, control, ir_read_state(t->ir, offsetof(ArmCpu, control)));

    retry_in_variant(t, ir_any_bit(t->ir, changes, PSR_MODE), VARIANT_NO_SPECULATION);

    IrRef pending =
        ir_binary(t->ir, IR_AND_NOT, ir_read_state(t->ir, offsetof(ArmCpu, lines)), control);

    retry_in_variant(t, ir_compare_imm(t->ir, IR_NE, pending, 0), VARIANT_NO_SPECULATION);
    write_state(t, offsetof(ArmCpu, control), control);
}

static void write_cpsr(Translator *t, uint32_t insn, IrRef value)
{
    bool writes_flags = insn & MSR_WRITES_FLAGS;
    bool writes_control = (insn & MSR_WRITES_CONTROL) && t->window->privileged;

    if (writes_control) {
        exit_if_condition_fails(t);
    }
    if (writes_flags) {
        flags_write(t, value);
        write_state(t, offsetof(ArmCpu, saturated),
                    ir_binary_imm(t->ir, IR_AND, value, defined_psr_bits(t) & PSR_SATURATED));
    }
    if (writes_control && (writes_flags || t->window->variant & VARIANT_NO_SPECULATION)) {
        exit_to_helper(t, HELPER_WRITE_CONTROL_BITS, t->next, value);
    } else if (writes_control) {
        write_interrupt_masks(t, value);
    }
}

void translate_write_status(Translator *t, uint32_t insn)
{
    IrRef value =
        insn & INSN_IMMEDIATE ? ir_const(t->ir, rotated_immediate(insn)) : read_reg(t, rm_of(insn));

    if (!(insn & STATUS_IS_SPSR)) {
        write_cpsr(t, insn, value);
    } else if (t->window->privileged) {
        write_spsr(t, insn, value);
    } else {
        translate_undefined(t, insn);
    }
}
