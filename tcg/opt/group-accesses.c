/* Lets several memory accesses share one TLB check.
 *
 * Accesses at small constant distances from one address nearly always fall in one page: think of
 * a push, a stack frame or the fields of a structure. They form a *group*. One `probe` checks
 * all of the group's bytes and yields a host address, after which each access is a single host
 * instruction that cannot fault:
 *
 *     t2 = load t1                 t2 = probe t1, 8 bytes
 *     t3 = add t1, 4       =>      t3 = load_host t2 + 0
 *     t4 = load t3                 t4 = load_host t2 + 4
 *
 * This is speculation. A probe that fails raises no fault; it restarts its instruction in
 * VARIANT_NO_SPECULATION, where this pass is not run and each access is checked on its own. */
#include "tcg/opt/passes.h"

#define MAX_GROUPS 128
#define NO_GROUP   0

/* A load reuses a stored value only within this many ops of the store, because the value has to
 * stay in a register meanwhile. */
#define FORWARDING_DISTANCE 6

/* An address as the sum of an unknown value and a constant. Two addresses with the same root lie
 * a known distance apart. */
typedef struct Address {
    IrRef root;
    uint32_t offset;
} Address;

typedef struct Group {
    IrRef root;
    IrRef leader;           /* the group's first access; the probe goes before it */
    IrRef host;             /* the probe in the output unit, once it is emitted */
    uint32_t leader_offset; /* from the root */
    int32_t low, high;      /* it covers the bytes [low, high), counted from the leader's address */
    uint32_t access;  /* IrAccess: the privilege, the leader's size, whether any member writes */
    uint32_t members; /* how many accesses, including the leader */
} Group;

typedef struct Grouping {
    const IrUnit *in;
    Address addresses[IR_MAX_OPS]; /* each value of `in`, seen as an address */
    uint8_t group_of[IR_MAX_OPS];  /* for each op of `in`, an index into `groups` or NO_GROUP */
    Group groups[MAX_GROUPS];
    uint32_t group_count;
    /* Groups before this one take no more members: a helper has been called since their probes,
     * and may have changed the guest's address translation. */
    uint32_t first_open;
} Grouping;

static Address address_of(const Grouping *g, IrRef ref)
{
    const IrOp *op = &g->in->ops[ref];

    if (op->code == IR_ADD && g->in->ops[op->b].code == IR_CONST) {
        Address base = g->addresses[op->a];

        return (Address){base.root, base.offset + g->in->ops[op->b].imm};
    }
    return (Address){ref, 0};
}

static int32_t distance_from_leader(const Grouping *g, const Group *group, const IrOp *op)
{
    return (int32_t)(g->addresses[op->a].offset - group->leader_offset);
}

/* Adds the access `op` to the group if it fits. The probe checks alignment only for the leader's
 * size, so a member must be no larger, and lie a multiple of its own size away. */
static bool try_join(const Grouping *g, Group *group, const IrOp *op)
{
    int32_t size = (int32_t)ir_access_size(op->attr);
    int32_t alignment = (int32_t)ir_access_size(group->access);
    int32_t distance = distance_from_leader(g, group, op);

    if (group->root != g->addresses[op->a].root || distance < -IR_MAX_PROBE_SPAN ||
        distance > IR_MAX_PROBE_SPAN || (group->access ^ op->attr) & IR_ACCESS_PRIVILEGED ||
        size > alignment || distance % size) {
        return false;
    }
    int32_t low = MIN(group->low, distance & -alignment);
    int32_t high = MAX(group->high, distance + size);

    if (high - low > IR_MAX_PROBE_SPAN) {
        return false;
    }
    group->low = low;
    group->high = high;
    group->access |= op->code == IR_STORE ? IR_ACCESS_WRITE : 0;
    group->members++;
    return true;
}

/* Puts an access into the newest group that it fits, or else, if `may_lead`, into a new one.
 * Returns the group's index, or NO_GROUP. */
static uint8_t find_group(Grouping *g, IrRef ref, bool may_lead)
{
    const IrOp *op = &g->in->ops[ref];

    for (uint32_t i = g->group_count; i-- > g->first_open;) {
        if (try_join(g, &g->groups[i], op)) {
            return (uint8_t)i;
        }
    }
    if (!may_lead || g->group_count == MAX_GROUPS) {
        return NO_GROUP;
    }
    Group *group = &g->groups[g->group_count];

    *group = (Group){
        .root = g->addresses[op->a].root,
        .leader = ref,
        .leader_offset = g->addresses[op->a].offset,
        .access = op->attr & (IR_ACCESS_SIZE_MASK | IR_ACCESS_PRIVILEGED),
    };
    try_join(g, group, op);
    return (uint8_t)g->group_count++;
}

static void find_groups(Grouping *g)
{
    /* Only an instruction's first access may lead a group. A failed probe restarts the instruction,
     * which would repeat any earlier access. Nor may a predicated access lead: when it is skipped
     * its address is often invalid, so the probe would keep failing. */
    bool at_insn_start = false;

    for (IrRef ref = 1; ref < g->in->count; ref++) {
        const IrOp *op = &g->in->ops[ref];

        g->addresses[ref] = address_of(g, ref);
        g->group_of[ref] = NO_GROUP;
        if (op->code == IR_LOAD || op->code == IR_STORE) {
            g->group_of[ref] = find_group(g, ref, at_insn_start && op->c == IR_NONE);
            at_insn_start = false;
        } else if (op->code == IR_INSN) {
            at_insn_start = true;
        } else if (op->code == IR_CALL) {
            g->first_open = g->group_count;
        }
    }
}

/* Emits the probe for the group's lowest address, which may lie below the leader's. */
static IrRef emit_probe(IrUnit *out, const Group *group, IrRef leader_address)
{
    IrOp sum = out->ops[leader_address];
    IrRef address = leader_address;

    /* If the previous op computed the leader's address as x + k, emit x + (k + low). The first
     * addition then usually becomes dead. */
    if (group->low != 0 && leader_address + 1u == out->count && sum.code == IR_ADD &&
        out->ops[sum.b].code == IR_CONST) {
        address = ir_binary_imm(out, IR_ADD, sum.a, out->ops[sum.b].imm + (uint32_t)group->low);
    } else if (group->low != 0) {
        address = ir_binary_imm(out, IR_ADD, leader_address, (uint32_t)group->low);
    }
    return ir_emit(out, (IrOp){.code = IR_PROBE,
                               .attr = (uint8_t)group->access,
                               .a = address,
                               .imm = (uint32_t)(group->high - group->low)});
}

/* Store-to-load forwarding: returns the value of `load` if the latest store wrote that very
 * word, else IR_NONE. The search ends at any other store, which might overlap the word. */
static IrRef value_just_stored(const IrUnit *out, const IrOp *load)
{
    if (load->code != IR_LOAD_HOST || load->c || ir_access_size(load->attr) != 4) {
        return IR_NONE;
    }
    for (uint32_t i = out->count - 1; i > 0 && out->count - i <= FORWARDING_DISTANCE; i--) {
        const IrOp *op = &out->ops[i];

        if (op->code == IR_STORE || op->code == IR_STORE_HOST) {
            bool same_word = op->code == IR_STORE_HOST && op->a == load->a &&
                             op->imm == load->imm && ir_access_size(op->attr) == 4;

            /* A constant is not forwarded. Its users could end up with only constant operands,
             * and back ends rely on the propagation pass having folded all such ops. */
            return same_word && !op->c && out->ops[op->b].code != IR_CONST ? op->b : IR_NONE;
        }
    }
    return IR_NONE;
}

void ir_group_accesses(const IrUnit *in, IrUnit *out)
{
    Grouping g;
    IrRef renamed[IR_MAX_OPS]; /* for each value of `in`, the same value in `out` */

    g.in = in;
    g.groups[NO_GROUP].members = 0;
    g.group_count = g.first_open = NO_GROUP + 1;
    find_groups(&g);

    ir_reset(out);
    renamed[IR_NONE] = IR_NONE;
    for (IrRef ref = 1; ref < in->count; ref++) {
        Group *group = &g.groups[g.group_of[ref]];
        IrOp op = in->ops[ref];

        op.a = renamed[op.a];
        op.b = renamed[op.b];
        op.c = renamed[op.c];
        if (group->members > 1) {
            if (ref == group->leader) {
                group->host = emit_probe(out, group, op.a);
            }
            op.code = op.code == IR_LOAD ? IR_LOAD_HOST : IR_STORE_HOST;
            op.a = group->host;
            op.imm = (uint32_t)(distance_from_leader(&g, group, &in->ops[ref]) - group->low);
        }
        IrRef stored = value_just_stored(out, &op);

        renamed[ref] = stored ? stored : ir_emit(out, op);
    }
}
