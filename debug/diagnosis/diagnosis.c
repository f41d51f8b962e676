/* A guest that fails explains itself. This file watches it run and decides what to say, and when.
 * boot-warnings.c judges its files, faults.c its exceptions, and root-failure.c its kernel's log.
 */
#include "debug/diagnosis/diagnosis.h"

#include <stdio.h>

#include "debug/common/cpu-print.h"
#include "debug/diagnosis/boot-warnings.h"
#include "faults.h"
#include "lost-writes.h"
#include "root-failure.h"
#include "target-arm/debug.h"
#include "util/lock.h"

#define LOOK_INTERVAL_NS (NS_PER_SECOND / 4)
#define LOOKS_TILL_STUCK 4
#define HIGH_VECTORS     0xffff0000u

struct Diagnosis {
    Machine *machine;
    ArmCpu *cpu;
    const SymbolTable *symbols;
    BootSummary boot; /* all zero without -kernel */
    const MemoryRegion *first_bank;
    LostWrites *lost_writes;
    Timer look_timer;
    bool has_explained; /* a cause has been named, so later faults need no advice */
    bool has_told_of_crash;
    bool watches_root;

    /* The vCPU thread's, unless it is paused. */
    FaultHistory faults;
    bool has_had_interrupt;
    bool has_run_user_code;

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

/* Where Linux has unpacked itself. */
static GBytes *kernel_memory(const Diagnosis *diagnosis)
{
    const MemoryRegion *ram = diagnosis->first_bank;

    return g_bytes_new_static(ram->host, MIN(ram->size, diagnosis->boot.working_end - ram->base));
}

/* The loader can search only a gzip kernel. Any other is judged as it has unpacked itself. */
static KernelFit judge_kernel(const Diagnosis *diagnosis)
{
    if (!diagnosis->boot.is_linux || diagnosis->boot.fit != KERNEL_FIT_UNKNOWN ||
        diagnosis->has_had_interrupt) {
        return diagnosis->boot.fit;
    }
    g_autoptr(GBytes) image = kernel_memory(diagnosis);

    return kernel_fit(image);
}

/* ---- Faults ---- */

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

static const char *advice_on_fault(const Diagnosis *diagnosis, KernelFit fit)
{
    const Options *options = diagnosis->machine->options;

    if (faults_began_with_semihosting(&diagnosis->faults, diagnosis->cpu)) {
        return options->semihosting ? "a semihosting call from user mode needs "
                                      "-semihosting-config userspace=on"
                                    : "that is a semihosting call, so add -semihosting";
    }
    return diagnosis->faults.first.exception == EXCEPTION_UNDEFINED
               ? advice_on_undefined(diagnosis, fit)
               : "-d int shows them all";
}

static void explain_trouble(Diagnosis *diagnosis, Trouble trouble)
{
    KernelFit fit = judge_kernel(diagnosis);
    g_autoptr(GString) text = g_string_new(trouble == TROUBLE_LOOP ? "warning: " : "");

    diagnosis->has_explained =
        diagnosis->has_explained || say(kernel_warning(fit, diagnosis->machine->options));
    faults_describe(&diagnosis->faults, trouble, diagnosis->cpu, diagnosis->symbols, text);
    if (!diagnosis->has_explained && trouble != TROUBLE_NULL_JUMP) {
        g_string_append_printf(text, "; %s", advice_on_fault(diagnosis, fit));
    }
    fprintf(stderr, "emu-arm: %s\n", text->str);
}

static void tell_of_crash(Diagnosis *diagnosis, Trouble trouble)
{
    if (trouble != TROUBLE_NONE && !diagnosis->has_told_of_crash) {
        diagnosis->has_told_of_crash = true;
        explain_trouble(diagnosis, trouble);
    }
}

/* A loop whose handler runs may be waiting for something, so it only gets a warning. */
static void report_trouble(Diagnosis *diagnosis, Trouble trouble)
{
    if (trouble == TROUBLE_LOOP && !diagnosis->has_explained) {
        explain_trouble(diagnosis, trouble);
        diagnosis->has_explained = true;
    } else if (trouble > TROUBLE_LOOP) {
        tell_of_crash(diagnosis, trouble);
        machine_note_crash(diagnosis->machine);
    }
}

/* Once Linux has its own vectors, it explains its processes' faults better than we can. */
static void exception_taken(void *opaque, const ArmCpu *cpu, ArmException exception, uint32_t pc)
{
    Diagnosis *diagnosis = opaque;
    bool is_from_user = (cpu->spsr & PSR_MODE) == MODE_USER;
    bool is_expected = diagnosis->boot.is_linux && cpu->tcg.pc >= HIGH_VECTORS && is_from_user;
    Trouble trouble = faults_note(&diagnosis->faults, diagnosis->cpu, exception, pc, is_expected);

    diagnosis->has_had_interrupt |= exception == EXCEPTION_IRQ || exception == EXCEPTION_FIQ;
    diagnosis->has_run_user_code |= is_from_user;
    if (trouble != TROUBLE_NONE) {
        device_lock();
        report_trouble(diagnosis, trouble);
        device_unlock();
    }
}

void diagnosis_cpu_sleeps(Diagnosis *diagnosis, bool is_for_good)
{
    report_trouble(diagnosis, faults_judge_sleep(&diagnosis->faults, diagnosis->cpu, is_for_good));
}

/* ---- Looking at a Linux that boots ---- */

static bool kernel_awaits_judgement(const Diagnosis *diagnosis)
{
    return diagnosis->boot.is_linux && diagnosis->boot.fit == KERNEL_FIT_UNKNOWN &&
           !diagnosis->has_had_interrupt && !diagnosis->has_explained &&
           !diagnosis->has_told_of_crash && diagnosis->same_looks < LOOKS_TILL_STUCK;
}

static void look_for_stuck_kernel(Diagnosis *diagnosis, bool has_ended)
{
    uint32_t digest = cpu_digest_registers(diagnosis->cpu, 0);

    diagnosis->same_looks =
        digest == diagnosis->digest_at_last_look ? diagnosis->same_looks + 1 : 0;
    diagnosis->digest_at_last_look = digest;
    if (has_ended || diagnosis->same_looks == LOOKS_TILL_STUCK) {
        diagnosis->has_explained =
            say(kernel_warning(judge_kernel(diagnosis), diagnosis->machine->options));
    }
}

/* One look after user code has begun to run is the last. */
static void look_for_root_failure(Diagnosis *diagnosis)
{
    g_autoptr(GBytes) kernel = kernel_memory(diagnosis);

    diagnosis->watches_root =
        !say(explain_root_failure(&diagnosis->boot, diagnosis->machine, kernel)) &&
        !diagnosis->has_run_user_code;
}

static void look_again_if_needed(Diagnosis *diagnosis)
{
    if (kernel_awaits_judgement(diagnosis) || diagnosis->watches_root) {
        timer_arm_after(&diagnosis->look_timer, LOOK_INTERVAL_NS);
    }
}

static void look(Diagnosis *diagnosis, bool has_ended)
{
    machine_freeze(diagnosis->machine);
    if (kernel_awaits_judgement(diagnosis)) {
        look_for_stuck_kernel(diagnosis, has_ended);
    }
    if (diagnosis->watches_root) {
        look_for_root_failure(diagnosis);
    }
    look_again_if_needed(diagnosis);
    machine_thaw(diagnosis->machine);
}

static void look_timer_expired(void *opaque)
{
    Diagnosis *diagnosis = opaque;

    if (diagnosis->machine->state == RUN_STATE_RUNNING) {
        look(diagnosis, false);
    }
}

/* ---- Hooks ---- */

static void forget_faults(Diagnosis *diagnosis)
{
    diagnosis->faults = (FaultHistory){0};
    diagnosis->has_told_of_crash = false;
}

/* A replay ends at the last step of its recording, before its CPU has gone to sleep. */
static void look_at_end(Diagnosis *diagnosis)
{
    Machine *machine = diagnosis->machine;
    bool has_ended = machine->cause == CAUSE_GUEST_SHUTDOWN;

    machine_freeze(machine);
    if (machine->options->replay_mode == REPLAY_PLAYING && diagnosis->cpu->sleep != ARM_AWAKE) {
        tell_of_crash(diagnosis, faults_judge_sleep(&diagnosis->faults, diagnosis->cpu, has_ended));
    }
    look(diagnosis, has_ended);
    machine_thaw(machine);
}

void diagnosis_notify(Diagnosis *diagnosis, MachineEvent event)
{
    if (event == MACHINE_EVENT_RESUME) {
        diagnosis->same_looks = 0;
        look_again_if_needed(diagnosis);
    } else if (event == MACHINE_EVENT_SHUTDOWN) {
        look_at_end(diagnosis);
    } else if (event == MACHINE_EVENT_PANIC) {
        look(diagnosis, false);
    } else if (event == MACHINE_EVENT_RESET) {
        forget_faults(diagnosis);
        if (diagnosis->watches_root) { /* the old log is still there, as a reset keeps the RAM */
            look_for_root_failure(diagnosis);
        }
    }
}

void diagnosis_start(Diagnosis *diagnosis, uint32_t serial_ports)
{
    const BootSummary *boot = &diagnosis->boot;
    const Machine *machine = diagnosis->machine;
    const Options *options = machine->options;

    if (!boot->is_linux) {
        return;
    }
    diagnosis->has_explained = say(kernel_warning(boot->fit, options)) ||
                               say(tree_warning(boot, options)) ||
                               say(memory_warning(boot, machine));
    if (diagnosis->has_explained) {
        lost_writes_ignore_holes(diagnosis->lost_writes);
        return;
    }
    if (say(console_warning(boot, machine, serial_ports))) {
        lost_writes_ignore_ports(diagnosis->lost_writes);
    }
    diagnosis->watches_root = !say(card_slot_warning(boot, machine)) && diagnosis->first_bank &&
                              boot->working_end && root_may_fail(boot, machine);
}

/* A kernel that somebody has saved is taken to fit the board. */
void diagnosis_after_load(Diagnosis *diagnosis)
{
    const BootPlan *plan = diagnosis->machine->boot_plan;

    diagnosis->boot =
        (BootSummary){.is_linux = plan && boot_plan_summary(plan)->is_linux, .fit = KERNEL_FITS};
    diagnosis->watches_root = false;
    forget_faults(diagnosis);
}

Diagnosis *diagnosis_new(Machine *machine, const SymbolTable *symbols)
{
    Diagnosis *diagnosis = g_new0(Diagnosis, 1);

    diagnosis->machine = machine;
    diagnosis->cpu = vcpu_cpu(machine->vcpu);
    diagnosis->symbols = symbols;
    diagnosis->lost_writes = lost_writes_new(machine, symbols);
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
    lost_writes_free(diagnosis->lost_writes);
    g_free(diagnosis);
}
