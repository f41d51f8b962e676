/* What happens when generated code reaches a stub: a slow access, or leaving with the exact guest
 * state. */
#include "x86.h"

uint32_t x86_stub_of(const X86Backend *x86, const Site *site)
{
    return x86->first_stub + (uint32_t)(site - x86->sites) * STUB_SIZE;
}

uint32_t x86_next_stub(const X86Backend *x86)
{
    return x86_stub_of(x86, &x86->sites[x86->site_count]);
}

void x86_add_site(X86Backend *x86, Site site, uint32_t resume)
{
    Assembler stub = {.here = x86_next_stub(x86), .to_write = x86->as.to_write};

    x86->sites[x86->site_count++] = site;
    x86_call(&stub, x86->thunks.site);
    x86_jump(&stub, resume);
}

static uint32_t value_at_site(const X86Backend *x86, Operand operand)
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

/* Returns false, which tells the thunk to leave. */
static bool leave(X86Backend *x86, const Site *site, Site *link)
{
    const uint32_t *saved = x86->data->saved_regs;

    for (uint32_t global = 0; global < x86->cpu->target->global_count; global++) {
        if (x86->pinned[global] != NO_REG) {
            *global_home(x86, global) = saved[x86->pinned[global]];
        }
    }
    for (uint32_t i = 0; i < site->pending_count; i++) {
        const PendingStore *store = &x86->pending[site->first_pending + i];

        *global_home(x86, store->global) = value_at_site(x86, store->value);
    }
    x86->cpu->pc =
        site->kind >= SITE_KEYED_JUMP ? saved[RCX] : x86->cpu->code_base + site->pc_offset;
    x86->cpu->budget -= site->uncharged;
    x86->exit = (BlockExit){.variant = site->variant, .link = link};
    return false;
}

/* The TLB check leaves the page number in ecx, and never changes the low bits of eax. */
static uint32_t checked_address(const X86Backend *x86)
{
    const uint32_t *saved = x86->data->saved_regs;

    return saved[RCX] << GUEST_PAGE_BITS | (saved[RAX] & GUEST_PAGE_MASK);
}

/* The access is done here; generated code then repeats it harmlessly on the bounce word. */
static bool serve_access(X86Backend *x86, const Site *site)
{
    TcgCpu *cpu = x86->cpu;
    uint32_t address = checked_address(x86);
    bool done = site->kind == SITE_LOAD
                    ? cpu->target->load(cpu, address, site->access, &x86->data->bounce)
                    : tcg_store_slowly(cpu, cpu->code_base + site->pc_offset, address, site->access,
                                       value_at_site(x86, site->stored));

    x86->data->saved_regs[RAX] = low_address(&x86->data->bounce);
    return done || leave(x86, site, NULL);
}

static bool serve_probe(X86Backend *x86, Site *site)
{
    TcgCpu *cpu = x86->cpu;
    uint32_t address = checked_address(x86);
    bool privileged = site->access & IR_ACCESS_PRIVILEGED;
    AccessKind kind = site->access & IR_ACCESS_WRITE ? ACCESS_WRITE : ACCESS_READ;

    if (address % ir_access_size(site->access) != 0 ||
        address % GUEST_PAGE_SIZE + site->span > GUEST_PAGE_SIZE) {
        return leave(x86, site, site);
    }
    cpu->target->fill_tlb(cpu, address, privileged);
    x86->data->saved_regs[RAX] = tlb_lookup(&cpu->tlbs[privileged], kind, address);
    return !(x86->data->saved_regs[RAX] & TLB_MISS) || leave(x86, site, site);
}

static bool serve_fetch(X86Backend *x86, const Site *site)
{
    TcgCpu *cpu = x86->cpu;
    uint32_t *saved = x86->data->saved_regs;

    cpu->target->fill_tlb(cpu, saved[RCX], cpu->privileged);
    saved[RAX] = tlb_lookup(&cpu->tlbs[cpu->privileged], ACCESS_FETCH, saved[RCX]);
    return !(saved[RAX] & TLB_MISS) || leave(x86, site, NULL);
}

/* True to go on in generated code. */
bool x86_serve_site(X86Backend *x86, uint32_t return_address)
{
    Site *site = &x86->sites[(return_address - x86->first_stub) / STUB_SIZE];

    switch ((SiteKind)site->kind) {
    case SITE_LOAD:
    case SITE_STORE:
        return serve_access(x86, site);
    case SITE_PROBE:
        return serve_probe(x86, site);
    case SITE_FETCH:
        return serve_fetch(x86, site);
    case SITE_POLL:
        return leave(x86, site, NULL);
    case SITE_LANDING: /* a mispredicted return just looks its target up */
        return x86->data->saved_regs[RAX] != site->key || leave(x86, site, site);
    default:
        return leave(x86, site, site);
    }
}
