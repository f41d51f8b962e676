/* Register allocation. A value that will be set to a pinned global is computed straight into
 * that global's register. Other values share the three temporaries, and any pinned register
 * whose global is dead at the time. When no register is free, a value is *spilled* to memory.
 *
 * Several functions take an op `after`, and consider only what the ops after that one need. It
 * is the current op when a register is wanted for the result, which may overwrite an operand,
 * and the previous op when the current op's operands must survive. */
#include "regalloc.h"

#include <string.h>

/* Pinned registers come last, because a global that is dead will soon be set again. */
static const Reg allocation_order[] = {RCX, RDX, RSI, R12, R13, R15, R14,
                                       R11, R10, R9,  R8,  RBP, RDI, RBX};
#define TEMPORARIES (1u << RCX | 1u << RDX | 1u << RSI)

static bool is_const(const RegAlloc *ra, IrRef value)
{
    return ra->unit->ops[value].code == IR_CONST;
}

static void bind(RegAlloc *ra, Reg reg, IrRef value)
{
    ra->occupant[reg] = value;
    ra->regs_of[value] |= (uint16_t)(1u << reg);
}

/* Records that the global's home now holds `value`. */
static void record_in_home(RegAlloc *ra, uint32_t global, IrRef value)
{
    ra->in_home[global] = value;
    ra->dirty &= ~(1u << global);
    if (!ra->memory_of[value]) {
        ra->memory_of[value] = low_address(global_home(ra->x86, global));
    }
}

void ra_init(RegAlloc *ra, X86Backend *x86, const IrUnit *unit)
{
    memset(ra, 0, offsetof(RegAlloc, regs_of));
    memset(ra->regs_of, 0, unit->count * sizeof(ra->regs_of[0]));
    memset(ra->memory_of, 0, unit->count * sizeof(ra->memory_of[0]));
    ra->x86 = x86;
    ra->unit = unit;
    ra->lives = x86->optimiser.liveness.values;
    for (uint32_t global = 0; global < x86->cpu->target->global_count; global++) {
        Reg reg = x86->pinned[global];

        if (reg == NO_REG) {
            record_in_home(ra, global, ir_entry_value(global));
        } else {
            bind(ra, reg, ir_entry_value(global));
            ra->reserved_until[reg] = x86->optimiser.liveness.observable_until[global];
        }
    }
}

static bool checks_tlb(const IrOp *op)
{
    return op->code == IR_LOAD || op->code == IR_STORE || op->code == IR_PROBE;
}

void ra_begin_op(RegAlloc *ra, IrRef ref)
{
    ra->now = ref;
    ra->locked = 0;
    while (ra->next_rcx_user < ra->unit->count &&
           (ra->next_rcx_user <= ref || !checks_tlb(&ra->unit->ops[ra->next_rcx_user]))) {
        ra->next_rcx_user++;
    }
}

/* Every TLB check overwrites rcx. So rcx can hold only a value that is dead before the next
 * check, or whose last use is to be that check's address. */
static bool can_hold(const RegAlloc *ra, Reg reg, IrRef value)
{
    const IrValueLife *life = &ra->lives[value];

    return reg != RCX || life->last_use < ra->next_rcx_user ||
           (life->last_read == ra->next_rcx_user && life->last_use == life->last_read &&
            ra->unit->ops[life->last_use].a == value);
}

/* Whether the register may be given a new value, if need be by evicting its occupant. */
static bool is_available(const RegAlloc *ra, Reg reg, IrRef after)
{
    return ra->reserved_until[reg] <= after && (after == ra->now || !(ra->locked >> reg & 1));
}

/* Whether the register is available and its occupant need not be saved. That is so if the
 * occupant is dead, absent, also in another register, a constant, or in memory and not an
 * operand again. */
static bool is_free(const RegAlloc *ra, Reg reg, IrRef after)
{
    IrRef value = ra->occupant[reg];

    return is_available(ra, reg, after) &&
           (ra->lives[value].last_use <= after || !value || ra->regs_of[value] != 1u << reg ||
            is_const(ra, value) || (ra->memory_of[value] && ra->lives[value].last_read <= after));
}

static Reg find_free(const RegAlloc *ra, IrRef value, IrRef after)
{
    for (size_t i = 0; i < G_N_ELEMENTS(allocation_order); i++) {
        if (is_free(ra, allocation_order[i], after) && can_hold(ra, allocation_order[i], value)) {
            return allocation_order[i];
        }
    }
    return NO_REG;
}

/* Returns the mask of the dirty globals that have been set to `value`. */
static uint32_t globals_pending_on(const RegAlloc *ra, IrRef value)
{
    uint32_t globals = 0;

    for (uint32_t rest = ra->dirty; rest; rest &= rest - 1) {
        globals |= ra->pending[__builtin_ctz(rest)] == value ? rest & -rest : 0;
    }
    return globals;
}

static void spill_to_slot(RegAlloc *ra, IrRef value, Reg from)
{
    const uint32_t *slot = &ra->x86->data->spills[ra->spill_count++];

    x86_store(&ra->x86->as, x86_at(slot), x86_reg(from), 4);
    ra->memory_of[value] = low_address(slot);
}

/* If a lazy global has been set to the value, the value is spilled to that global's home. It
 * would have to be stored there at an exit anyway. */
static void spill(RegAlloc *ra, IrRef value, Reg from)
{
    for (uint32_t rest = globals_pending_on(ra, value); rest; rest &= rest - 1) {
        uint32_t global = (uint32_t)__builtin_ctz(rest);

        x86_store(&ra->x86->as, x86_at(global_home(ra->x86, global)), x86_reg(from), 4);
        record_in_home(ra, global, value);
    }
    if (!ra->memory_of[value]) {
        spill_to_slot(ra, value, from);
    }
}

static void unbind(RegAlloc *ra, Reg reg)
{
    ra->regs_of[ra->occupant[reg]] &= (uint16_t) ~(1u << reg);
    ra->occupant[reg] = IR_NONE;
}

/* Empties and locks the register. An occupant that is still needed, and has no other copy, is
 * moved to a free register or spilled. */
static void evict(RegAlloc *ra, Reg reg, IrRef after)
{
    IrRef value = ra->occupant[reg];

    unbind(ra, reg);
    ra->locked |= 1u << reg;
    if (!value || ra->lives[value].last_use <= after || ra->regs_of[value] || is_const(ra, value) ||
        ra->memory_of[value]) {
        return;
    }
    Reg spare = find_free(ra, value, ra->now - 1);

    if (spare == NO_REG) {
        spill(ra, value, reg);
    } else {
        unbind(ra, spare);
        x86_move(&ra->x86->as, spare, x86_reg(reg));
        bind(ra, spare, value);
    }
}

/* The register with the highest score is evicted. In order of weight, that favours a value that
 * is not an operand again, one that is in memory already, and the one that is read last. */
static uint32_t eviction_score(const RegAlloc *ra, Reg reg)
{
    IrRef value = ra->occupant[reg];

    return (uint32_t)(ra->lives[value].last_read <= ra->now) << 18 |
           (uint32_t)(ra->memory_of[value] != 0) << 17 | 1u << 16 | ra->lives[value].last_read;
}

static Reg choose_victim(const RegAlloc *ra, IrRef value, IrRef after)
{
    Reg victim = NO_REG;
    uint32_t best = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(allocation_order); i++) {
        Reg reg = allocation_order[i];
        uint32_t score = can_hold(ra, reg, value) ? eviction_score(ra, reg) : 1;

        if (is_available(ra, reg, after) && score > best) {
            victim = reg;
            best = score;
        }
    }
    return victim;
}

/* Gives `reg` to `value`, evicting its occupant. The caller emits the code that fills it. */
static Reg take(RegAlloc *ra, Reg reg, IrRef value, IrRef after)
{
    evict(ra, reg, after);
    bind(ra, reg, value);
    return reg;
}

static Reg allocate(RegAlloc *ra, IrRef value, IrRef after)
{
    Reg reg = find_free(ra, value, after);

    return take(ra, reg != NO_REG ? reg : choose_victim(ra, value, after), value, after);
}

Operand ra_use(RegAlloc *ra, IrRef value)
{
    if (!value || is_const(ra, value)) {
        return x86_imm(ra->unit->ops[value].imm);
    }
    if (!ra->regs_of[value]) {
        return x86_mem(NO_REG, ra->memory_of[value]);
    }
    Reg reg = (Reg)(31 - __builtin_clz(ra->regs_of[value]));

    ra->locked |= 1u << reg;
    return x86_reg(reg);
}

Operand ra_use_reg_or_imm(RegAlloc *ra, IrRef value)
{
    Operand operand = ra_use(ra, value);

    if (operand.kind != OPERAND_MEM) {
        return operand;
    }
    Reg reg = allocate(ra, value, ra->now - 1);

    x86_move(&ra->x86->as, reg, operand);
    return x86_reg(reg);
}

void ra_cache(RegAlloc *ra, IrRef value)
{
    if (!ra->regs_of[value] && ra->lives[value].last_read > ra->now &&
        find_free(ra, value, ra->now - 1) != NO_REG) {
        ra_use_reg_or_imm(ra, value);
    }
}

Reg ra_define(RegAlloc *ra, Operand preferred)
{
    IrRef value = ra->now;
    IrRef set_at = ra->lives[value].set_at;
    Reg pinned = set_at ? ra->x86->pinned[ra->unit->ops[set_at].imm] : NO_REG;

    if (pinned != NO_REG && is_available(ra, pinned, ra->now)) {
        return take(ra, pinned, value, ra->now);
    }
    if (preferred.kind == OPERAND_REG && TEMPORARIES >> preferred.reg & 1 &&
        is_free(ra, preferred.reg, ra->now) && can_hold(ra, preferred.reg, value)) {
        return take(ra, preferred.reg, value, ra->now);
    }
    return allocate(ra, value, ra->now);
}

Reg ra_define_in_rax(RegAlloc *ra)
{
    bind(ra, RAX, ra->now);
    return RAX;
}

void ra_claim_rcx(RegAlloc *ra)
{
    const IrOp *op = &ra->unit->ops[ra->now];
    IrRef value = ra->occupant[RCX];

    ra->locked |= 1u << RCX;
    if (value != op->a || value == op->b || globals_pending_on(ra, value)) {
        evict(ra, RCX, ra->now - 1);
    }
}

void ra_clobber_rcx(RegAlloc *ra)
{
    evict(ra, RCX, ra->now);
}

/* A global's home is about to be overwritten. If it holds the only copy of a value that is still
 * needed, this moves the value to a register or a spill slot. */
static void save_old_home_value(RegAlloc *ra, uint32_t global)
{
    IrRef value = ra->in_home[global];
    Operand home = x86_at(global_home(ra->x86, global));

    ra->in_home[global] = IR_NONE;
    if (!value || ra->memory_of[value] != home.value) {
        return;
    }
    ra->memory_of[value] = 0;
    if (ra->lives[value].last_use <= ra->now || ra->regs_of[value] || is_const(ra, value)) {
        return;
    }
    if (find_free(ra, value, ra->now - 1) != NO_REG) {
        x86_move(&ra->x86->as, allocate(ra, value, ra->now - 1), home);
    } else {
        x86_move(&ra->x86->as, RAX, home);
        spill_to_slot(ra, value, RAX);
    }
}

static void set_pinned(RegAlloc *ra, Reg reg, IrRef value)
{
    if (ra->occupant[reg] != value) {
        Operand from = ra_use(ra, value);

        x86_move(&ra->x86->as, take(ra, reg, value, ra->now), from);
    }
    ra->reserved_until[reg] = ra->lives[ra->now].last_use;
}

static void set_in_memory(RegAlloc *ra, uint32_t global, IrRef value)
{
    save_old_home_value(ra, global);
    if (ra->x86->cpu->target->globals[global].kind == GLOBAL_LAZY) {
        ra->pending[global] = value;
        ra->dirty |= 1u << global;
    } else {
        PendingStore store = {ra_use(ra, value), global};

        x86_emit_pending_stores(ra->x86, &store, 1, 0);
        record_in_home(ra, global, value);
    }
}

void ra_set_global(RegAlloc *ra, uint32_t global, IrRef value)
{
    ra->dirty &= ~(1u << global);
    if (ra->lives[ra->now].last_use == 0) {
        return; /* a dead `set`: no exit observes it */
    }
    if (ra->x86->pinned[global] != NO_REG) {
        set_pinned(ra, ra->x86->pinned[global], value);
    } else if (ra->in_home[global] != value) {
        set_in_memory(ra, global, value);
    }
}

void ra_discard_globals(RegAlloc *ra, uint32_t globals)
{
    ra->dirty &= ~globals;
}

uint32_t ra_list_pending(RegAlloc *ra, PendingStore stores[MAX_LAZY_GLOBALS])
{
    uint32_t count = 0;

    for (uint32_t rest = ra->dirty; rest; rest &= rest - 1) {
        uint32_t global = (uint32_t)__builtin_ctz(rest);

        stores[count++] = (PendingStore){ra_use(ra, ra->pending[global]), global};
    }
    return count;
}

void ra_store_pending(RegAlloc *ra, uint32_t dead_globals)
{
    PendingStore stores[MAX_LAZY_GLOBALS];

    x86_emit_pending_stores(ra->x86, stores, ra_list_pending(ra, stores), dead_globals);
    for (uint32_t rest = ra->dirty & ~dead_globals; rest; rest &= rest - 1) {
        record_in_home(ra, (uint32_t)__builtin_ctz(rest), ra->pending[__builtin_ctz(rest)]);
    }
}
