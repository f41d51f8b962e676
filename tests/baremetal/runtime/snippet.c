/* run() executes an svc, whose handler "returns" into the snippet with the chosen registers. The
 * handler of the next exception saves the registers, and returns to run(). */
#include "snippet.h"

#include "paging.h"

static Cpu *running;
static bool entered;
static uint32_t caller_pc;
static uint32_t caller_cpsr;
static uint32_t stack[256];

static void enter(ExceptionFrame *frame)
{
    caller_pc = frame->resume;
    caller_cpsr = frame->spsr;
    for (uint32_t i = 0; i < SP; i++) {
        frame->r[i] = running->r[i];
    }
    __asm__ volatile("ldm %0, {sp, lr}^; nop" : : "r"(&running->r[SP]) : "memory");
    frame->resume = running->r[PC];
    frame->spsr = running->cpsr;
}

static uint32_t fault_status(Vector vector)
{
    if (vector == VECTOR_DATA_ABORT) {
        return CP15_READ(CP15_DATA_FAULT_STATUS);
    }
    return vector == VECTOR_PREFETCH_ABORT ? CP15_READ(CP15_FETCH_FAULT_STATUS) : FAULT_NONE;
}

/* Removes ARMv6's A bit (the imprecise abort mask), which QEMU sets even on this ARMv5 CPU. */
static uint32_t architectural(uint32_t status)
{
    return on_qemu() ? status & ~0x100u : status;
}

static void leave(ExceptionFrame *frame)
{
    for (uint32_t i = 0; i < 8; i++) {
        running->r[i] = frame->r[i];
    }
    if (frame->vector == VECTOR_FIQ) {
        __asm__ volatile("mov r0, %0; stm r0, {r8-r12}^; nop"
                         :
                         : "r"(&running->r[8])
                         : "r0", "memory");
    } else {
        memcpy(&running->r[8], &frame->r[8], 5 * sizeof(uint32_t));
    }
    __asm__ volatile("stm %0, {sp, lr}^; nop" : : "r"(&running->r[SP]) : "memory");
    running->r[PC] = frame->resume;
    running->cpsr = architectural(frame->spsr);
    running->vector = frame->vector;
    running->link = frame->lr;
    running->handler_cpsr = architectural(frame->cpsr);
    running->fault = fault_status(frame->vector) & 15;
    running->fault_domain = fault_status(frame->vector) >> 4 & 15;
    running->fault_address = CP15_READ(CP15_FAULT_ADDRESS);

    frame->resume = caller_pc;
    frame->spsr = caller_cpsr;
}

static void on_exception(ExceptionFrame *frame)
{
    if (!running) {
        CHECK_EQUAL(frame->lr, 0); /* fails, and prints where the test itself has crashed */
        finish();
    }
    entered = !entered;
    (entered ? enter : leave)(frame);
}

Cpu cpu_at(uint32_t code, uint32_t mode)
{
    Cpu cpu = {.cpsr = PSR_I | PSR_F | (code & 1 ? PSR_T : 0) | mode};

    for (uint32_t i = 0; i < PC; i++) {
        cpu.r[i] = marker(i);
    }
    cpu.r[SP] = (uint32_t)&stack[sizeof stack / sizeof stack[0]];
    cpu.r[PC] = code & ~1u;
    return cpu;
}

void run(Cpu *cpu)
{
    for (Vector vector = VECTOR_UNDEFINED; vector < VECTOR_COUNT; vector++) {
        set_handler(vector, on_exception);
    }
    running = cpu;
    __asm__ volatile("push {r0-r12, lr}; svc 0; pop {r0-r12, lr}" : : : "memory");
    running = NULL;
}

Cpu run_code(uint32_t code, uint32_t mode, uint32_t r0, uint32_t r1)
{
    Cpu cpu = cpu_at(code, mode);

    cpu.r[0] = r0;
    cpu.r[1] = r1;
    run(&cpu);
    return cpu;
}
