/* Watches the guest run, and decides which warning to print and when. The checks themselves are in
 * boot-warnings.c (the boot files and arguments), faults.c (exceptions), root-failure.c (the
 * kernel's log) and lost-writes.c (dropped output and stores). */
#include "diagnosis.h"

#include <stdio.h>

#include "debug/common/cpu-print.h"
#include "debug/diagnosis/boot-warnings.h"
#include "faults.h"
#include "lost-writes.h"
#include "root-failure.h"
#include "target-arm/debug.h"
#include "util/lock.h"

#define POLL_INTERVAL_NS (NS_PER_SECOND / 4)
#define POLLS_TILL_STUCK 4
#define HIGH_VECTORS     0xffff0000u /* where Linux puts the exception vectors */

struct Diagnosis {
    Machine *machine;
    ArmCpu *cpu;
    const SymbolTable *symbols;
    BootSummary boot;               /* all zero without -kernel */
    const MemoryRegion *first_bank; /* of RAM, where the kernel is; NULL without -kernel */
    LostWrites *lost_writes;
    Timer poll_timer;
    bool has_explained; /* a cause has been named, so later faults need no advice */
    bool has_reported_crash;
    bool watches_root; /* the kernel's log is being polled for a failure to mount the root */

    /* Only the vCPU thread uses these three, except while the CPU is paused. */
    FaultHistory faults;
    bool has_had_interrupt;
    bool has_run_user_code;

    /* A kernel counts as stuck if its registers are the same at several polls in a row. */
    uint32_t hash_at_last_poll;
    uint32_t unchanged_polls;
};

/* Print a warning and free it. Returns false, and prints nothing, if `sentence` is NULL. */
static bool warn(char *sentence)
{
    bool has_warning = sentence != NULL;

    if (has_warning) {
        fprintf(stderr, "emu-arm: warning: %s\n", sentence);
    }
    g_free(sentence);
    return has_warning;
}

/* The range of RAM into which Linux unpacks itself. */
static GBytes *kernel_memory(const Diagnosis *diagnosis)
{
    const MemoryRegion *ram = diagnosis->first_bank;

    return g_bytes_new_static(ram->host, MIN(ram->size, diagnosis->boot.working_end - ram->base));
}

/* Whether a kernel fits the board is found by searching it for certain strings. The loader can do
 * that for a gzip kernel. A kernel with another compression is searched here, in RAM, after it has
 * unpacked itself. One that has taken an interrupt evidently fits. */
static KernelFit check_kernel_fit(const Diagnosis *diagnosis)
{
    if (!diagnosis->boot.is_linux || diagnosis->boot.fit != KERNEL_FIT_UNKNOWN ||
        diagnosis->has_had_interrupt) {
        return diagnosis->boot.fit;
    }
    g_autoptr(GBytes) image = kernel_memory(diagnosis);

    return kernel_fit(board_type_of(diagnosis->machine->board), image);
}

/* ---- Faults ---- */

static void advise_on_undefined(const Diagnosis *diagnosis, KernelFit fit, GString *text)
{
    const BoardType *board = board_type_of(diagnosis->machine->board);
    const ArmCpuModel *model = arm_cpu_model(diagnosis->cpu);

    if (!diagnosis->boot.is_linux) {
        g_string_append_printf(
            text,
            "; code for ARMv6, ARMv7 or a VFP does that on this CPU, so check for "
            "-mcpu=%s -mfloat-abi=soft",
            model->compiler_name);
    } else if (fit != KERNEL_FIT_UNKNOWN || diagnosis->has_had_interrupt) {
        g_string_append(text, "; that may be an early BUG(), so add earlycon to -append");
    } else {
        g_string_append_printf(
            text,
            "; a kernel built for ARMv6 or ARMv7 does that on this ARMv%u CPU, so build it from %s",
            model->architecture, board->linux_support->defconfig);
    }
}

static void advise_on_fault(const Diagnosis *diagnosis, KernelFit fit, GString *text)
{
    if (faults_began_with_semihosting(&diagnosis->faults, diagnosis->cpu)) {
        g_string_append(text, diagnosis->machine->config->semihosting != SEMIHOSTING_OFF
                                  ? "; a semihosting call from user mode needs "
                                    "-semihosting-config userspace=on"
                                  : "; that is a semihosting call, so add -semihosting");
    } else if (diagnosis->faults.first.exception == EXCEPTION_UNDEFINED) {
        advise_on_undefined(diagnosis, fit, text);
    } else {
        g_string_append(text, "; -d int shows them all");
    }
}

static void explain_symptom(Diagnosis *diagnosis, Symptom symptom)
{
    KernelFit fit = check_kernel_fit(diagnosis);
    g_autoptr(GString) text = g_string_new(symptom == SYMPTOM_LOOP ? "warning: " : "");

    diagnosis->has_explained =
        diagnosis->has_explained || warn(boot_warning_for_kernel(fit, diagnosis->machine));
    faults_describe(&diagnosis->faults, symptom, diagnosis->cpu, diagnosis->symbols, text);
    if (!diagnosis->has_explained && symptom != SYMPTOM_NULL_JUMP) {
        advise_on_fault(diagnosis, fit, text);
    }
    fprintf(stderr, "emu-arm: %s\n", text->str);
}

static void report_crash_once(Diagnosis *diagnosis, Symptom symptom)
{
    if (symptom != SYMPTOM_NONE && !diagnosis->has_reported_crash) {
        diagnosis->has_reported_crash = true;
        explain_symptom(diagnosis, symptom);
    }
}

/* A fault loop in which the handler does run may be deliberate, with the guest waiting for
 * something. So it gets a warning but does not count as a crash. */
static void report_symptom(Diagnosis *diagnosis, Symptom symptom)
{
    if (symptom == SYMPTOM_LOOP && !diagnosis->has_explained) {
        explain_symptom(diagnosis, symptom);
        diagnosis->has_explained = true;
    } else if (symptom > SYMPTOM_LOOP) {
        report_crash_once(diagnosis, symptom);
        machine_note_crash(diagnosis->machine);
    }
}

/* A fault in a process is ignored once Linux has installed its vectors, at the high address: Linux
 * reports such a fault better than the emulator could. */
static void exception_taken(void *opaque, const ArmCpu *cpu, ArmException exception, uint32_t pc)
{
    Diagnosis *diagnosis = opaque;
    bool is_from_user = (arm_read_spsr(cpu) & PSR_MODE) == MODE_USER;
    bool is_expected =
        diagnosis->boot.is_linux && arm_read_interworking_pc(cpu) >= HIGH_VECTORS && is_from_user;
    Symptom symptom = faults_record(&diagnosis->faults, cpu, exception, pc, is_expected);

    diagnosis->has_had_interrupt |= exception == EXCEPTION_IRQ || exception == EXCEPTION_FIQ;
    diagnosis->has_run_user_code |= is_from_user;
    if (symptom != SYMPTOM_NONE) {
        device_lock();
        report_symptom(diagnosis, symptom);
        device_unlock();
    }
}

void diagnosis_cpu_sleeps(Diagnosis *diagnosis, bool is_permanent)
{
    report_symptom(diagnosis, faults_check_sleep(&diagnosis->faults, diagnosis->cpu, is_permanent));
}

/* ---- Polling a Linux guest while it boots ---- */

static bool kernel_needs_check(const Diagnosis *diagnosis)
{
    return diagnosis->boot.is_linux && diagnosis->boot.fit == KERNEL_FIT_UNKNOWN &&
           !diagnosis->has_had_interrupt && !diagnosis->has_explained &&
           !diagnosis->has_reported_crash && diagnosis->unchanged_polls < POLLS_TILL_STUCK;
}

static void check_for_stuck_kernel(Diagnosis *diagnosis, bool has_ended)
{
    uint32_t hash = cpu_hash_registers(diagnosis->cpu, 0);

    diagnosis->unchanged_polls =
        hash == diagnosis->hash_at_last_poll ? diagnosis->unchanged_polls + 1 : 0;
    diagnosis->hash_at_last_poll = hash;
    if (has_ended || diagnosis->unchanged_polls == POLLS_TILL_STUCK) {
        diagnosis->has_explained =
            warn(boot_warning_for_kernel(check_kernel_fit(diagnosis), diagnosis->machine));
    }
}

/* Once user code has run, the root has been mounted. The log is then checked one last time. */
static void check_for_root_failure(Diagnosis *diagnosis)
{
    g_autoptr(GBytes) kernel = kernel_memory(diagnosis);

    diagnosis->watches_root =
        !warn(explain_root_failure(&diagnosis->boot, diagnosis->machine, kernel)) &&
        !diagnosis->has_run_user_code;
}

static void schedule_next_poll(Diagnosis *diagnosis)
{
    if (kernel_needs_check(diagnosis) || diagnosis->watches_root) {
        timer_arm_after(&diagnosis->poll_timer, POLL_INTERVAL_NS);
    }
}

static void poll_guest(Diagnosis *diagnosis, bool has_ended)
{
    machine_freeze(diagnosis->machine);
    if (kernel_needs_check(diagnosis)) {
        check_for_stuck_kernel(diagnosis, has_ended);
    }
    if (diagnosis->watches_root) {
        check_for_root_failure(diagnosis);
    }
    schedule_next_poll(diagnosis);
    machine_thaw(diagnosis->machine);
}

static void poll_timer_expired(void *opaque)
{
    Diagnosis *diagnosis = opaque;

    if (diagnosis->machine->state == RUN_STATE_RUNNING) {
        poll_guest(diagnosis, false);
    }
}

/* ---- Hooks ---- */

static void clear_faults(Diagnosis *diagnosis)
{
    diagnosis->faults = (FaultHistory){0};
    diagnosis->has_reported_crash = false;
}

/* A replay ends at the last instruction of its recording, before diagnosis_cpu_sleeps() would be
 * called. So the check of a sleeping CPU is made here. */
static void poll_at_shutdown(Diagnosis *diagnosis)
{
    Machine *machine = diagnosis->machine;
    bool has_ended = machine->cause == CAUSE_GUEST_SHUTDOWN;

    machine_freeze(machine);
    if (machine->config->replay_mode == REPLAY_PLAYING &&
        arm_sleep_state(diagnosis->cpu) != ARM_AWAKE) {
        report_crash_once(diagnosis,
                          faults_check_sleep(&diagnosis->faults, diagnosis->cpu, has_ended));
    }
    poll_guest(diagnosis, has_ended);
    machine_thaw(machine);
}

void diagnosis_notify(Diagnosis *diagnosis, MachineEvent event)
{
    if (event == MACHINE_EVENT_RESUME) {
        diagnosis->unchanged_polls = 0;
        schedule_next_poll(diagnosis);
    } else if (event == MACHINE_EVENT_SHUTDOWN) {
        poll_at_shutdown(diagnosis);
    } else if (event == MACHINE_EVENT_PANIC) {
        poll_guest(diagnosis, false);
    } else if (event == MACHINE_EVENT_RESET) {
        clear_faults(diagnosis);
        if (diagnosis->watches_root) { /* the old log is still there, as a reset keeps the RAM */
            check_for_root_failure(diagnosis);
        }
    }
}

void diagnosis_start(Diagnosis *diagnosis)
{
    const BootSummary *boot = &diagnosis->boot;
    const Machine *machine = diagnosis->machine;

    if (!boot->is_linux) {
        return;
    }
    diagnosis->has_explained = warn(boot_warning_for_kernel(boot->fit, machine)) ||
                               warn(boot_warning_for_tree(boot, machine)) ||
                               warn(boot_warning_for_memory(boot, machine));
    if (diagnosis->has_explained) {
        lost_writes_ignore_holes(diagnosis->lost_writes);
        return;
    }
    if (warn(boot_warning_for_console(boot, machine))) {
        lost_writes_ignore_ports(diagnosis->lost_writes);
    }
    diagnosis->watches_root = !warn(boot_warning_for_sd_slot(boot, machine)) &&
                              diagnosis->first_bank && boot->working_end &&
                              root_may_fail(boot, machine);
}

/* A kernel in a snapshot has already run, so it is assumed to fit the board. */
void diagnosis_after_load(Diagnosis *diagnosis)
{
    const BootPlan *plan = diagnosis->machine->boot_plan;

    diagnosis->boot =
        (BootSummary){.is_linux = plan && boot_plan_summary(plan)->is_linux, .fit = KERNEL_FITS};
    diagnosis->watches_root = false;
    clear_faults(diagnosis);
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
    timer_init(&diagnosis->poll_timer, machine->clocks, CLOCK_KIND_MONOTONIC, poll_timer_expired,
               diagnosis);
    arm_add_exception_observer(diagnosis->cpu, (ArmExceptionObserver){exception_taken, diagnosis});
    return diagnosis;
}

void diagnosis_free(Diagnosis *diagnosis)
{
    arm_remove_exception_observer(diagnosis->cpu, diagnosis);
    timer_cancel(&diagnosis->poll_timer);
    lost_writes_free(diagnosis->lost_writes);
    g_free(diagnosis);
}
