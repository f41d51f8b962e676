/* Instructions that raise exceptions, return from them, or reach the status registers. */
#include "translate.h"

#define PSR_DEFINED_BITS 0xf90000ffu

static void raise_exception(Translator *t, ArmException exception)
{
    transfer(t, HELPER_RAISE_EXCEPTION, t->offset, ir_const(t->ir, exception));
}

void translate_undefined(Translator *t, G_GNUC_UNUSED uint32_t insn)
{
    raise_exception(t, EXCEPTION_UNDEFINED);
}

static void call_host_or_raise(Translator *t, bool asks_host, ArmException exception)
{
    bool is_allowed = t->window->privileged || t->debug->semihosting_for_user;

    if (asks_host && t->debug->semihosting && is_allowed) {
        transfer(t, HELPER_STOP, t->offset, ir_const(t->ir, ARM_STOP_HOST_CALL));
    } else {
        raise_exception(t, exception);
    }
}

void translate_supervisor_call(Translator *t, uint32_t insn)
{
    call_host_or_raise(t, arm_is_semihosting_call(insn, t->thumb), EXCEPTION_SUPERVISOR_CALL);
}

/* ARMv5 has no hlt, but Arm's semihosting specification has every CPU accept this one. */
void translate_halt(Translator *t, G_GNUC_UNUSED uint32_t insn)
{
    call_host_or_raise(t, revision_has_fix(t->revision, FIX_SEMIHOSTING_HLT), EXCEPTION_UNDEFINED);
}

void translate_breakpoint(Translator *t, G_GNUC_UNUSED uint32_t insn)
{
    transfer(t, HELPER_BREAKPOINT, t->offset, IR_NONE);
}

/* There are no caches to preload. */
void translate_hint(G_GNUC_UNUSED Translator *t, G_GNUC_UNUSED uint32_t insn)
{
}

void return_from_exception(Translator *t, IrRef address)
{
    if (t->window->privileged) {
        transfer(t, HELPER_RETURN_FROM_EXCEPTION, t->offset, address);
    } else {
        raise_exception(t, EXCEPTION_UNDEFINED);
    }
}

static bool names_spsr(uint32_t insn)
{
    return bit(insn, 22);
}

static IrRef read_cpsr(Translator *t)
{
    IrRef psr = flags_read(t);

    psr = ir_binary(t->ir, IR_OR, psr, ir_read_state(t->ir, offsetof(ArmCpu, control)));
    return ir_binary(t->ir, IR_OR, psr, ir_read_state(t->ir, offsetof(ArmCpu, saturated)));
}

void translate_read_status(Translator *t, uint32_t insn)
{
    if (!names_spsr(insn)) {
        write_reg(t, bits(insn, 15, 12), read_cpsr(t));
    } else if (t->window->privileged) {
        write_reg(t, bits(insn, 15, 12), ir_read_state(t->ir, offsetof(ArmCpu, spsr)));
    } else {
        translate_undefined(t, insn);
    }
}

static void write_spsr(Translator *t, uint32_t insn, IrRef value)
{
    uint32_t mask =
        PSR_DEFINED_BITS & ((bit(insn, 19) ? 0xff000000u : 0) | (bit(insn, 16) ? 0xff : 0));
    IrRef kept = ir_binary_imm(t->ir, IR_AND, ir_read_state(t->ir, offsetof(ArmCpu, spsr)), ~mask);

    write_state(t, offsetof(ArmCpu, spsr),
                ir_binary(t->ir, IR_OR, kept, ir_binary_imm(t->ir, IR_AND, value, mask)));
}

/* Kernels mask and unmask interrupts all the time. That is a plain store, unless the mode changes
 * too or an interrupt is waiting. */
static void write_interrupt_masks(Translator *t, IrRef value)
{
    IrRef control = ir_binary_imm(t->ir, IR_AND, value, PSR_CONTROL_BITS);
    IrRef changes =
        ir_binary(t->ir, IR_XOR, control, ir_read_state(t->ir, offsetof(ArmCpu, control)));

    retry_in_variant(t, ir_any_bit(t->ir, changes, PSR_MODE), VARIANT_CAREFUL);

    IrRef waiting =
        ir_binary(t->ir, IR_AND_NOT, ir_read_state(t->ir, offsetof(ArmCpu, lines)), control);

    retry_in_variant(t, ir_compare_imm(t->ir, IR_NE, waiting, 0), VARIANT_CAREFUL);
    write_state(t, offsetof(ArmCpu, control), control);
}

static void write_cpsr(Translator *t, uint32_t insn, IrRef value)
{
    bool writes_flags = bit(insn, 19);
    bool writes_control = bit(insn, 16) && t->window->privileged;

    if (writes_control) {
        leave_unless_passed(t);
    }
    if (writes_flags) {
        flags_write(t, value);
        write_state(t, offsetof(ArmCpu, saturated),
                    ir_binary_imm(t->ir, IR_AND, value, PSR_SATURATED));
    }
    if (writes_control && (writes_flags || t->window->variant & VARIANT_CAREFUL)) {
        transfer(t, HELPER_WRITE_CONTROL_BITS, t->next, value);
    } else if (writes_control) {
        write_interrupt_masks(t, value);
    }
}

void translate_write_status(Translator *t, uint32_t insn)
{
    IrRef value = bit(insn, 25)
                      ? ir_const(t->ir, rotate_right(bits(insn, 7, 0), 2 * bits(insn, 11, 8)))
                      : read_reg(t, bits(insn, 3, 0));

    if (!names_spsr(insn)) {
        write_cpsr(t, insn, value);
    } else if (t->window->privileged) {
        write_spsr(t, insn, value);
    } else {
        translate_undefined(t, insn);
    }
}
