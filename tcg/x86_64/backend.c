/* The x86-64 back end: its memory, and the way from IR to running code. */
#include "backend.h"

#include <cpuid.h>
#include <sys/mman.h>

#include "tcg/accel.h"
#include "util/units.h"
#include "x86.h"

#define MAX_BYTES_PER_OP 128
#define PENDING_PER_SITE 2
#define PREFAULT_SIZE    (128u << 10)

/* How much of the code, and of each table, stays backed over a flush. A boot needs about this. */
#define KEPT_SIZE (8u << 20)

/* In the order of the guest registers' ranks. */
static const Reg pinned_regs[] = {RBX, RDI, RBP, R8, R9, R10, R11, R14, R15, R13, R12};

static bool has_room_for(const X86Backend *x86, const IrUnit *unit)
{
    return x86->first_stub - x86->as.here > unit->count * MAX_BYTES_PER_OP + MAX_LINK_SIZE &&
           x86->site_capacity - x86->site_count > unit->count + 1 &&
           x86->pending_capacity - x86->pending_count > unit->count * MAX_LAZY_GLOBALS;
}

static void prefault_store(X86Backend *x86)
{
    if (x86->as.here + GUEST_PAGE_SIZE > x86->backed_until) {
        low_memory_prefault((void *)(x86->as.to_write + x86->backed_until), PREFAULT_SIZE, true);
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

/* The budget check at a block's head can leave, so with it no global is dead on entry. */
static bool x86_compile(Backend *backend, const IrUnit *unit, const CodeWindow *window, void *link,
                        Block *block)
{
    X86Backend *x86 = (X86Backend *)backend;
    IrUnit *optimised = &x86->propagated;

    ir_propagate(x86->cpu->target, unit, optimised);
    if (!(window->variant & VARIANT_NO_SPECULATION)) {
        ir_group_accesses(optimised, &x86->grouped);
        optimised = &x86->grouped;
    }
    if (!has_room_for(x86, optimised)) {
        return false;
    }
    ir_analyse_liveness(x86->cpu->target, optimised, &x86->liveness);
    prefault_store(x86);
    x86->as.insn_count = 0;
    backend->optimised = optimised;
    block->dead_on_entry = x86->cpu->counts_insns ? 0 : x86->liveness.dead_on_entry;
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

/* Jumps from other pages stay where they point, but no longer pass the check. */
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
    uint32_t store = low_address(x86->store);

    release_beyond_kept((void *)(x86->as.to_write + store), x86->as.here - store);
    release_beyond_kept((void *)(x86->as.to_write + x86->first_stub), x86->site_count * STUB_SIZE);
    release_beyond_kept(x86->sites, x86->site_count * sizeof(Site));
    release_beyond_kept(x86->pending, x86->pending_count * sizeof(PendingStore));
    x86->backed_until = MIN(x86->backed_until, store + KEPT_SIZE);
}

/* The thunks and their one site stay. */
static void x86_flush(Backend *backend)
{
    X86Backend *x86 = (X86Backend *)backend;

    release_memory(x86);
    x86->as.here = x86->first_block;
    x86->site_count = 1;
    x86->pending_count = 0;
    for (size_t i = 0; i < GUESS_TABLE_SIZE / sizeof(uint32_t); i++) {
        x86->guess_table[i] = x86->thunks.no_block;
    }
}

static void x86_destroy(Backend *backend)
{
    X86Backend *x86 = (X86Backend *)backend;

    if (x86->as.here) {
        munmap((void *)(x86->as.to_write + low_address(x86->store)), x86->store_size);
    }
    low_memory_unmap(x86->store, x86->store_size);
    low_memory_unmap(x86->jump_table, JUMP_TABLE_SIZE);
    low_memory_unmap(x86->guess_table, GUESS_TABLE_SIZE);
    low_memory_unmap(x86->data, sizeof(LowData));
    low_memory_unmap(x86->sites, x86->site_capacity * sizeof(Site));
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

/* A probe compares its address, rotated right by the page bits, with these. */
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

static bool map_store(X86Backend *x86, GError **error)
{
    x86->store = low_memory_map(x86->store_size, "generated code", error);
    void *writable =
        x86->store ? low_memory_make_executable(x86->store, x86->store_size, error) : NULL;
    uint32_t stub_bytes = (uint32_t)(x86->store_size / 6);

    if (!writable) {
        return false;
    }
    x86->as.here = low_address(x86->store);
    x86->as.to_write = (uintptr_t)writable - x86->as.here;
    x86->first_stub = x86->as.here + (uint32_t)x86->store_size - stub_bytes;
    x86->site_capacity = stub_bytes / STUB_SIZE;
    x86->pending_capacity = x86->site_capacity * PENDING_PER_SITE;
    x86->backed_until = x86->as.here;
    x86->sites = map_table(x86->site_capacity * sizeof(Site), error);
    x86->pending =
        x86->sites ? map_table(x86->pending_capacity * sizeof(PendingStore), error) : NULL;
    return x86->pending != NULL;
}

static bool set_up(X86Backend *x86, GError **error)
{
    if (!(x86->data = low_memory_map(sizeof(LowData), "the translator", error)) ||
        !(x86->jump_table = low_memory_map(JUMP_TABLE_SIZE, "the jump table", error)) ||
        !(x86->guess_table = low_memory_map(GUESS_TABLE_SIZE, "the jump table", error)) ||
        !map_store(x86, error)) {
        return false;
    }
    fill_span_limits(x86->data);
    pin_globals(x86);
    x86_emit_thunks(x86);
    x86->first_block = x86->as.here;
    return low_memory_fill(x86->jump_table, JUMP_TABLE_SIZE, x86->thunks.no_block, error) &&
           low_memory_fill(x86->guess_table, GUESS_TABLE_SIZE, x86->thunks.no_block, error);
}

Backend *x86_backend_new(TcgCpu *cpu, const AccelOptions *options, GError **error)
{
    X86Backend *x86 = g_new0(X86Backend, 1);

    x86->backend = (Backend){
        .destroy = x86_destroy,
        .compile = x86_compile,
        .run = x86_run,
        .link = x86_link,
        .publish = x86_publish,
        .invalidate = x86_invalidate,
        .flush = x86_flush,
        .op_addresses = x86->op_addresses,
    };
    x86->cpu = cpu;
    x86->store_size = (size_t)options->cache_mib * MIB;
    x86->has_bmi = !options->baseline_host_isa && host_has_bmi();
    if (!set_up(x86, error)) {
        x86_destroy(&x86->backend);
        return NULL;
    }
    return &x86->backend;
}
