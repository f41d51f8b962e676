/* A silent guest explains itself. This file watches it run; boot-doubts.c judges its files. */
#include "diagnosis.h"

#include <stdio.h>

#include "boot-doubts.h"
#include "debug/cpu-print.h"
#include "host/lock.h"
#include "target-arm/debug.h"

/* Faults form an endless loop once this many in a row each repeat one of the last few. */
#define LOOP_FAULTS     100000
#define MAX_LOOP_LENGTH 4

#define LOOK_INTERVAL_NS (NS_PER_SECOND / 4)
#define LOOKS_TILL_STUCK 4
#define HIGH_VECTORS     0xffff0000u

typedef struct Fault {
    ArmException exception;
    uint32_t pc;
    uint32_t address;
    uint32_t status;
} Fault;

struct Diagnosis {
    Machine *machine;
    ArmCpu *cpu;
    const SymbolTable *symbols;
    BootSummary boot; /* all zero without -kernel */
    const MemoryRegion *first_bank;
    Timer look_timer;
    atomic_bool has_explained;

    /* The vCPU thread's, unless it is paused. */
    Fault first; /* the one that led to the latest; EXCEPTION_RESET if there has been none */
    uint32_t recent[MAX_LOOP_LENGTH];
    uint32_t fault_count;
    uint32_t repeats;
    bool wants_look;
    bool has_had_interrupt;

    uint32_t digest_at_last_look;
    uint32_t same_looks;
};

/* Takes the sentence, which may be NULL. */
static bool say(char *sentence)
{
    bool said = sentence != NULL;

    if (said) {
        fprintf(stderr, "emu-arm: warning: %s\n", sentence);
    }
    g_free(sentence);
    return said;
}

/* The loader can search only a gzip kernel. Any other is judged as it has unpacked itself. */
static KernelFit judge_kernel(const Diagnosis *diagnosis)
{
    const MemoryRegion *ram = diagnosis->first_bank;

    if (!diagnosis->boot.is_linux || diagnosis->boot.fit != KERNEL_FIT_UNKNOWN ||
        diagnosis->has_had_interrupt) {
        return diagnosis->boot.fit;
    }
    size_t size = MIN(ram->size, diagnosis->boot.working_end - ram->base);
    g_autoptr(GBytes) image = g_bytes_new_static(ram->host, size);

    return kernel_fit(image);
}

static const char *advice_on_undefined(const Diagnosis *diagnosis, KernelFit fit)
{
    if (!diagnosis->boot.is_linux) {
        return "code for ARMv6, ARMv7 or a VFP does that on this CPU, so check for "
               "-mcpu=arm926ej-s -mfloat-abi=soft";
    }
    if (fit != KERNEL_FIT_UNKNOWN || diagnosis->has_had_interrupt) {
        return "that may be an early BUG(), so add earlycon to -append";
    }
    return "a kernel built for ARMv6 or ARMv7 does that on this ARMv5 CPU, so build it from "
           "imx_v4_v5_defconfig";
}

static void explain_fault(Diagnosis *diagnosis, const char *opening)
{
    const Fault *fault = &diagnosis->first;

    if (atomic_exchange(&diagnosis->has_explained, true)) {
        return;
    }
    KernelFit fit = judge_kernel(diagnosis);

    if (say(doubt_kernel(fit, diagnosis->machine->options))) {
        return;
    }
    GString *text = g_string_new(opening);

    g_string_append_printf(text, "; the first fault: %s at PC 0x%08x",
                           cpu_exception_name(fault->exception), fault->pc);
    if (symbols_find(diagnosis->symbols, fault->pc)) {
        g_string_append(text, " <");
        symbols_append_name(diagnosis->symbols, fault->pc, text);
        g_string_append_c(text, '>');
    }
    if (fault->exception != EXCEPTION_UNDEFINED) {
        g_string_append_printf(text, ", address 0x%08x (%s); -d int shows them all", fault->address,
                               cpu_fault_name(fault->status));
    } else {
        g_string_append_printf(text, "; %s", advice_on_undefined(diagnosis, fit));
    }
    say(g_string_free(text, false));
}

/* A handler may push for ever, so the banked registers are left out. */
static uint32_t digest_registers(const ArmCpu *cpu, uint32_t digest)
{
    for (size_t i = 0; i < ARM_SP; i++) {
        digest = digest * 0x01000193u + cpu->regs[i];
    }
    return digest;
}

static bool is_fault_mode(uint32_t psr)
{
    return (psr & PSR_MODE) == MODE_ABORT || (psr & PSR_MODE) == MODE_UNDEFINED;
}

static void look_soon(Diagnosis *diagnosis)
{
    timer_arm_after(&diagnosis->look_timer, LOOK_INTERVAL_NS);
}

static void note_fault(Diagnosis *diagnosis, const ArmCpu *cpu, ArmException exception, uint32_t pc)
{
    bool is_data = exception == EXCEPTION_DATA_ABORT;
    Fault fault = {exception, pc, is_data ? cpu->cp15.fault_address : pc,
                   is_data ? cpu->cp15.data_fault_status : cpu->cp15.prefetch_fault_status};
    uint32_t digest = digest_registers(cpu, pc) | 1;
    bool is_repeat = false;

    for (size_t i = 0; i < MAX_LOOP_LENGTH; i++) {
        is_repeat |= diagnosis->recent[i] == digest;
    }
    diagnosis->recent[diagnosis->fault_count++ % MAX_LOOP_LENGTH] = digest;
    diagnosis->repeats = is_repeat ? diagnosis->repeats + 1 : 0;
    if (diagnosis->first.exception == EXCEPTION_RESET || !(is_repeat || is_fault_mode(cpu->spsr))) {
        diagnosis->first = fault;
    }
    if (diagnosis->repeats == LOOP_FAULTS) {
        explain_fault(diagnosis, "the guest is caught in an endless abort loop");
    }
}

/* Once Linux has its own vectors, it explains faults better than we can. */
static void exception_taken(void *opaque, const ArmCpu *cpu, ArmException exception, uint32_t pc)
{
    Diagnosis *diagnosis = opaque;
    bool linux_handles_it = diagnosis->boot.is_linux && cpu->tcg.pc >= HIGH_VECTORS;

    if (exception == EXCEPTION_IRQ || exception == EXCEPTION_FIQ) {
        diagnosis->has_had_interrupt = true;
    } else if (exception == EXCEPTION_SUPERVISOR_CALL ||
               (linux_handles_it && (cpu->spsr & PSR_MODE) == MODE_USER)) {
        diagnosis->repeats = 0;
    } else {
        note_fault(diagnosis, cpu, exception, pc & ~1u);
        if (!linux_handles_it && !diagnosis->wants_look) {
            diagnosis->wants_look = true;
            device_lock();
            look_soon(diagnosis);
            device_unlock();
        }
    }
}

static bool kernel_awaits_judgement(const Diagnosis *diagnosis)
{
    return diagnosis->boot.is_linux && diagnosis->boot.fit == KERNEL_FIT_UNKNOWN &&
           !diagnosis->has_had_interrupt && !diagnosis->has_explained &&
           diagnosis->same_looks < LOOKS_TILL_STUCK;
}

static void look_at_cpu(Diagnosis *diagnosis, bool has_ended)
{
    const ArmCpu *cpu = diagnosis->cpu;
    uint32_t digest = digest_registers(cpu, 0);

    diagnosis->wants_look = false;
    if (cpu->sleep != ARM_AWAKE && is_fault_mode(cpu->control) &&
        diagnosis->first.exception != EXCEPTION_RESET) {
        explain_fault(diagnosis, "the guest has stopped at a fault that it does not handle");
    }
    if (!kernel_awaits_judgement(diagnosis)) {
        return;
    }
    diagnosis->same_looks =
        digest == diagnosis->digest_at_last_look ? diagnosis->same_looks + 1 : 0;
    diagnosis->digest_at_last_look = digest;
    if (has_ended || diagnosis->same_looks == LOOKS_TILL_STUCK) {
        diagnosis->has_explained =
            say(doubt_kernel(judge_kernel(diagnosis), diagnosis->machine->options));
    } else {
        look_soon(diagnosis);
    }
}

static void look(Diagnosis *diagnosis, bool has_ended)
{
    machine_freeze(diagnosis->machine);
    look_at_cpu(diagnosis, has_ended);
    machine_thaw(diagnosis->machine);
}

static void look_timer_expired(void *opaque)
{
    Diagnosis *diagnosis = opaque;

    if (diagnosis->machine->state == RUN_STATE_RUNNING) {
        look(diagnosis, false);
    }
}

void diagnosis_notify(Diagnosis *diagnosis, MachineEvent event)
{
    if (event == MACHINE_EVENT_RESUME && !diagnosis->has_explained) {
        diagnosis->same_looks = 0;
        look_soon(diagnosis);
    } else if (event == MACHINE_EVENT_SHUTDOWN) {
        look(diagnosis, diagnosis->machine->cause == CAUSE_GUEST_SHUTDOWN);
    }
}

void diagnosis_start(Diagnosis *diagnosis, uint32_t serial_ports)
{
    const BootSummary *boot = &diagnosis->boot;
    const Options *options = diagnosis->machine->options;

    if (!boot->is_linux) {
        return;
    }
    diagnosis->has_explained =
        say(doubt_kernel(boot->fit, options)) || say(doubt_tree(boot, options));
    if (!diagnosis->has_explained) {
        say(doubt_console(boot, options, serial_ports));
    }
}

/* A kernel that somebody has saved is taken to fit the board. */
void diagnosis_after_load(Diagnosis *diagnosis)
{
    const BootPlan *plan = diagnosis->machine->boot_plan;

    diagnosis->boot =
        (BootSummary){.is_linux = plan && boot_plan_summary(plan)->is_linux, .fit = KERNEL_FITS};
    diagnosis->first = (Fault){.exception = EXCEPTION_RESET};
    diagnosis->repeats = 0;
}

Diagnosis *diagnosis_new(Machine *machine, const SymbolTable *symbols)
{
    Diagnosis *diagnosis = g_new0(Diagnosis, 1);

    diagnosis->machine = machine;
    diagnosis->cpu = vcpu_cpu(machine->vcpu);
    diagnosis->symbols = symbols;
    if (machine->boot_plan) {
        diagnosis->boot = *boot_plan_summary(machine->boot_plan);
        diagnosis->first_bank =
            address_space_find(machine->space, diagnosis->boot.free_ram_end - 1);
    }
    timer_init(&diagnosis->look_timer, machine->clocks, CLOCK_KIND_MONOTONIC, look_timer_expired,
               diagnosis);
    arm_add_exception_observer(diagnosis->cpu, (ArmExceptionObserver){exception_taken, diagnosis});
    return diagnosis;
}

void diagnosis_free(Diagnosis *diagnosis)
{
    arm_remove_exception_observer(diagnosis->cpu, diagnosis);
    timer_cancel(&diagnosis->look_timer);
    g_free(diagnosis);
}
