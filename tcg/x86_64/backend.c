/* The x86-64 back end's implementation of Backend: it owns the code buffer and the tables, and
 * takes a unit through the optimiser and the code generator. Start reading at x86.h. */
#include "backend.h"

#include <cpuid.h>
#include <sys/mman.h>

#include "tcg/accel.h"
#include "util/units.h"
#include "x86.h"

#define MAX_BYTES_PER_OP 128 /* no op generates more host code */
#define PENDING_PER_STUB 2   /* on average; sizes the table of PendingStores */
#define PREFAULT_SIZE    (128 * KIB)

/* A flush gives memory back to the host, except for this much of the code buffer and of each
 * table. Booting Linux would soon need about that much again. */
#define KEPT_SIZE (8 * MIB)

/* The host registers for pinned globals, indexed by TcgGlobal.rank. */
static const Reg pinned_regs[] = {RBX, RDI, RBP, R8, R9, R10, R11, R14, R15, R13, R12};

/* Assumes the worst case, so that the code generator never has to check for room. */
static bool has_room_for(const X86Backend *x86, const IrUnit *unit)
{
    return x86->first_stub - x86->as.here > unit->count * MAX_BYTES_PER_OP + MAX_LINK_SIZE &&
           x86->stub_capacity - x86->stub_count > unit->count + 1 &&
           x86->pending_capacity - x86->pending_count > unit->count * MAX_LAZY_GLOBALS;
}

/* Has the host allocate the next pages of both mappings of the buffer in one go, which is
 * cheaper than a page fault for each. */
static void prefault_code_buffer(X86Backend *x86)
{
    if (x86->as.here + GUEST_PAGE_SIZE > x86->backed_until) {
        low_memory_prefault((void *)(x86->as.write_offset + x86->backed_until), PREFAULT_SIZE,
                            true);
        low_memory_prefault(low_pointer(x86->backed_until), PREFAULT_SIZE, false);
        x86->backed_until += PREFAULT_SIZE;
    }
}

static bool loops_to_own_head(const IrUnit *unit, const CodeWindow *window)
{
    for (uint32_t i = 1; i < unit->count; i++) {
        if (unit->ops[i].code == IR_JUMP && unit->ops[i].attr == IR_JUMP_LIKELY &&
            unit->ops[i].imm == window->entry) {
            return true;
        }
    }
    return false;
}

static bool x86_compile(Backend *backend, const IrUnit *unit, const CodeWindow *window, void *link,
                        Block *block)
{
    X86Backend *x86 = (X86Backend *)backend;
    const IrUnit *optimised = ir_optimise(&x86->optimiser, x86->cpu->target, unit, window->variant);

    if (!has_room_for(x86, optimised)) {
        return false;
    }
    prefault_code_buffer(x86);
    x86->as.insn_count = 0;
    backend->optimised = optimised;
    /* A block that counts instructions starts with a budget check. That is an exit, which
     * observes every global, so none is dead on entry. */
    block->dead_on_entry = x86->cpu->counts_insns ? 0 : x86->optimiser.liveness.dead_on_entry;
    if (!window->unchained) {
        x86_begin_block(x86, link, block, loops_to_own_head(optimised, window));
    }
    x86_generate(x86, optimised, window, block);
    x86->cpu->counters.host_insns_generated += x86->as.insn_count;
    return true;
}

static BlockExit x86_run(Backend *backend, const Block *block)
{
    X86Backend *x86 = (X86Backend *)backend;
    void (*enter)(const void *code) = (void (*)(const void *))(uintptr_t)x86->thunks.enter;

    x86->exit = (BlockExit){0};
    enter(block->code);
    return x86->exit;
}

/* Jumps from other pages may still lead to the block's checked entry. Changing the key that the
 * entry expects makes its check fail, so they look their target up again. */
static void x86_invalidate(Backend *backend, const Block *block)
{
    X86Backend *x86 = (X86Backend *)backend;

    if (block->checked_entry) {
        x86_patch_word(&x86->as, block->checked_entry + 1, NO_KEY);
        if (*jump_table_slot(x86, block->key) == block->checked_entry) {
            *jump_table_slot(x86, block->key) = x86->thunks.no_block;
        }
    }
}

static void release_beyond_kept(void *start, size_t used)
{
    if (used > KEPT_SIZE) {
        low_memory_release((uint8_t *)start + KEPT_SIZE, used - KEPT_SIZE);
    }
}

static void release_memory(X86Backend *x86)
{
    uint32_t start = low_address(x86->code_buffer);

    release_beyond_kept((void *)(x86->as.write_offset + start), x86->as.here - start);
    release_beyond_kept((void *)(x86->as.write_offset + x86->first_stub),
                        x86->stub_count * STUB_SIZE);
    release_beyond_kept(x86->stubs, x86->stub_count * sizeof(StubInfo));
    release_beyond_kept(x86->pending, x86->pending_count * sizeof(PendingStore));
    x86->backed_until = MIN(x86->backed_until, start + KEPT_SIZE);
}

/* The thunks are kept, and so is stub 0, which belongs to the find_block thunk. The jump table
 * is empty already, because the block cache has invalidated every block. */
static void x86_flush(Backend *backend)
{
    X86Backend *x86 = (X86Backend *)backend;

    release_memory(x86);
    x86->as.here = x86->first_block;
    x86->stub_count = 1;
    x86->pending_count = 0;
    for (size_t i = 0; i < JUMP_CACHE_SIZE / sizeof(uint32_t); i++) {
        x86->jump_cache[i] = x86->thunks.no_block;
    }
}

static void x86_destroy(Backend *backend)
{
    X86Backend *x86 = (X86Backend *)backend;

    if (x86->as.here) {
        munmap((void *)(x86->as.write_offset + low_address(x86->code_buffer)),
               x86->code_buffer_size);
    }
    low_memory_unmap(x86->code_buffer, x86->code_buffer_size);
    low_memory_unmap(x86->jump_table, JUMP_TABLE_SIZE);
    low_memory_unmap(x86->jump_cache, JUMP_CACHE_SIZE);
    low_memory_unmap(x86->data, sizeof(LowData));
    low_memory_unmap(x86->stubs, x86->stub_capacity * sizeof(StubInfo));
    low_memory_unmap(x86->pending, x86->pending_capacity * sizeof(PendingStore));
    g_free(x86);
}

static bool host_has_bmi(void)
{
    uint32_t unused = 0;
    uint32_t features = 0;

    return __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
           __get_cpuid(0x80000001, &unused, &unused, &features, &unused) && features & bit_LZCNT;
}

static void pin_globals(X86Backend *x86)
{
    const TcgTarget *target = x86->cpu->target;

    for (uint32_t i = 0; i < target->global_count; i++) {
        const TcgGlobal *global = &target->globals[i];
        bool pinned = global->kind == GLOBAL_REGISTER && global->rank < G_N_ELEMENTS(pinned_regs);

        x86->pinned[i] = pinned ? pinned_regs[global->rank] : NO_REG;
    }
}

/* A probe of `span` bytes stays in its page if its offset there is at most GUEST_PAGE_SIZE -
 * span. The TLB check leaves that offset in the top 12 bits of rcx, so each limit is stored in
 * the same position, and one 64-bit comparison decides. */
static void fill_span_limits(LowData *data)
{
    for (uint32_t span = 1; span <= IR_MAX_PROBE_SPAN; span++) {
        data->span_limits[span] =
            (uint64_t)(GUEST_PAGE_SIZE - span) << (64 - GUEST_PAGE_BITS) | UINT32_MAX;
    }
}

static void *map_table(size_t size, GError **error)
{
    return low_memory_map_huge(size, "the translator's tables", error);
}

/* The last sixth of the buffer is set aside for stubs. */
static bool map_code_buffer(X86Backend *x86, GError **error)
{
    x86->code_buffer = low_memory_map(x86->code_buffer_size, "generated code", error);
    void *writable = x86->code_buffer ? low_memory_make_executable(x86->code_buffer,
                                                                   x86->code_buffer_size, error)
                                      : NULL;
    uint32_t stub_bytes = (uint32_t)(x86->code_buffer_size / 6);

    if (!writable) {
        return false;
    }
    x86->as.here = low_address(x86->code_buffer);
    x86->as.write_offset = (uintptr_t)writable - x86->as.here;
    x86->first_stub = x86->as.here + (uint32_t)x86->code_buffer_size - stub_bytes;
    x86->stub_capacity = stub_bytes / STUB_SIZE;
    x86->pending_capacity = x86->stub_capacity * PENDING_PER_STUB;
    x86->backed_until = x86->as.here;
    x86->stubs = map_table(x86->stub_capacity * sizeof(StubInfo), error);
    x86->pending =
        x86->stubs ? map_table(x86->pending_capacity * sizeof(PendingStore), error) : NULL;
    return x86->pending != NULL;
}

static bool set_up(X86Backend *x86, GError **error)
{
    if (!(x86->data = low_memory_map(sizeof(LowData), "the translator", error)) ||
        !(x86->jump_table = low_memory_map(JUMP_TABLE_SIZE, "the jump table", error)) ||
        !(x86->jump_cache = low_memory_map(JUMP_CACHE_SIZE, "the jump table", error)) ||
        !map_code_buffer(x86, error)) {
        return false;
    }
    fill_span_limits(x86->data);
    pin_globals(x86);
    x86_emit_thunks(x86);
    x86->first_block = x86->as.here;
    return low_memory_fill(x86->jump_table, JUMP_TABLE_SIZE, x86->thunks.no_block, error) &&
           low_memory_fill(x86->jump_cache, JUMP_CACHE_SIZE, x86->thunks.no_block, error);
}

Backend *x86_backend_new(TcgCpu *cpu, const AccelOptions *options, GError **error)
{
    X86Backend *x86 = g_new0(X86Backend, 1);

    x86->backend = (Backend){
        .destroy = x86_destroy,
        .compile = x86_compile,
        .run = x86_run,
        .link = x86_link,
        .add_indirect_target = x86_add_indirect_target,
        .invalidate = x86_invalidate,
        .flush = x86_flush,
        .op_addresses = x86->op_addresses,
    };
    x86->cpu = cpu;
    x86->code_buffer_size = (size_t)options->cache_mib * MIB;
    x86->has_bmi = !options->baseline_host_isa && host_has_bmi();
    if (!set_up(x86, error)) {
        x86_destroy(&x86->backend);
        return NULL;
    }
    return &x86->backend;
}
