/* Stubs, and the C code that they call. The handler either does what the fast path could not and
 * resumes the block, or rebuilds the exact guest state from the stub's StubInfo and leaves. Each
 * handle_...() function returns true to resume. */
#include "x86.h"

uint32_t x86_stub_address(const X86Backend *x86, const StubInfo *stub)
{
    return x86->first_stub + (uint32_t)(stub - x86->stubs) * STUB_SIZE;
}

uint32_t x86_next_stub(const X86Backend *x86)
{
    return x86_stub_address(x86, &x86->stubs[x86->stub_count]);
}

void x86_add_stub(X86Backend *x86, StubInfo stub, uint32_t resume)
{
    Assembler code = {.here = x86_next_stub(x86), .write_offset = x86->as.write_offset};

    x86->stubs[x86->stub_count++] = stub;
    x86_call(&code, x86->thunks.call_stub_handler);
    x86_jump(&code, resume);
}

/* Reads a value from where it was when generated code reached the stub. */
static uint32_t value_at_stub(const X86Backend *x86, Operand operand)
{
    switch (operand.kind) {
    case OPERAND_REG:
        return x86->data->saved_regs[operand.reg];
    case OPERAND_MEM:
        return *(const uint32_t *)low_pointer(operand.value);
    default:
        return operand.value;
    }
}

/* Brings the CPU state up to date: the pinned globals, the pending lazy ones, the PC and the
 * budget. `link` is the stub again if its jump can be chained, else NULL. Always returns false,
 * for the handler to return. */
static bool leave(X86Backend *x86, const StubInfo *stub, StubInfo *link)
{
    const uint32_t *saved = x86->data->saved_regs;

    for (uint32_t global = 0; global < x86->cpu->target->global_count; global++) {
        if (x86->pinned[global] != NO_REG) {
            *global_home(x86, global) = saved[x86->pinned[global]];
        }
    }
    for (uint32_t i = 0; i < stub->pending_count; i++) {
        const PendingStore *store = &x86->pending[stub->first_pending + i];

        *global_home(x86, store->global) = value_at_stub(x86, store->value);
    }
    x86->cpu->pc =
        stub->kind >= STUB_KEYED_JUMP ? saved[RCX] : x86->cpu->code_base + stub->pc_offset;
    x86->cpu->budget -= stub->uncounted_insns;
    x86->exit = (BlockExit){.variant = stub->variant, .link = link};
    return false;
}

/* Recovers the guest address that failed its TLB check. The check leaves the page number in ecx,
 * and does not change the offset within the page, in the low bits of eax. */
static uint32_t checked_address(const X86Backend *x86)
{
    const uint32_t *saved = x86->data->saved_regs;

    return saved[RCX] << GUEST_PAGE_BITS | (saved[RAX] & GUEST_PAGE_MASK);
}

/* Does the access through the target's slow path. The block then resumes at its own load or
 * store instruction, so rax is pointed at the bounce word: a load finds its result there, and a
 * store does no harm. */
static bool handle_access(X86Backend *x86, const StubInfo *stub)
{
    TcgCpu *cpu = x86->cpu;
    uint32_t address = checked_address(x86);
    bool done = stub->kind == STUB_LOAD
                    ? cpu->target->load(cpu, address, stub->access, &x86->data->bounce)
                    : tcg_store_slow_path(cpu, cpu->code_base + stub->pc_offset, address,
                                          stub->access, value_at_stub(x86, stub->stored));

    x86->data->saved_regs[RAX] = low_address(&x86->data->bounce);
    return done || leave(x86, stub, NULL);
}

/* A probe that only missed the TLB resumes after a fill. Any other failure leaves for the
 * variant without probes, and is chained to it like a jump. */
static bool handle_probe(X86Backend *x86, StubInfo *stub)
{
    TcgCpu *cpu = x86->cpu;
    uint32_t address = checked_address(x86);
    bool privileged = stub->access & IR_ACCESS_PRIVILEGED;
    AccessKind kind = stub->access & IR_ACCESS_WRITE ? ACCESS_WRITE : ACCESS_READ;

    if (address % ir_access_size(stub->access) != 0 ||
        address % GUEST_PAGE_SIZE + stub->span > GUEST_PAGE_SIZE) {
        return leave(x86, stub, stub);
    }
    cpu->target->fill_tlb(cpu, address, privileged);
    x86->data->saved_regs[RAX] = tlb_lookup(&cpu->tlbs[privileged], kind, address);
    return !(x86->data->saved_regs[RAX] & TLB_MISS) || leave(x86, stub, stub);
}

/* If the page cannot be entered into the TLB, the execution loop deals with it, and raises any
 * fault. */
static bool handle_fetch(X86Backend *x86, const StubInfo *stub)
{
    TcgCpu *cpu = x86->cpu;
    uint32_t *saved = x86->data->saved_regs;

    cpu->target->fill_tlb(cpu, saved[RCX], cpu->privileged);
    saved[RAX] = tlb_lookup(&cpu->tlbs[cpu->privileged], ACCESS_FETCH, saved[RCX]);
    return !(saved[RAX] & TLB_MISS) || leave(x86, stub, NULL);
}

bool x86_handle_stub(X86Backend *x86, uint32_t return_address)
{
    StubInfo *stub = &x86->stubs[(return_address - x86->first_stub) / STUB_SIZE];

    switch ((StubKind)stub->kind) {
    case STUB_LOAD:
    case STUB_STORE:
        return handle_access(x86, stub);
    case STUB_PROBE:
        return handle_probe(x86, stub);
    case STUB_FETCH:
        return handle_fetch(x86, stub);
    case STUB_POLL:
        return leave(x86, stub, NULL);
    case STUB_RETURN_POINT:
        /* Leave to be chained only if the guest has returned to where the call expected. For any
         * other return, resume: the stub continues at the find_block thunk. */
        return x86->data->saved_regs[RAX] != stub->key || leave(x86, stub, stub);
    default:
        return leave(x86, stub, stub);
    }
}
