/* Accesses at small constant distances from one address nearly always hit one page: a push, a
 * stack frame, the fields of a structure. One probe checks them all and yields a host address,
 * after which each is a single host instruction that cannot fault. If the probe fails, execution
 * goes on in the careful variant of the code, where this pass has not run. */
#include "tcg/opt/passes.h"

#define MAX_GROUPS 128
#define NO_GROUP   0

/* Any further, and the value would have to outlive its register. */
#define FORWARDING_DISTANCE 6

typedef struct Address {
    IrRef root;
    uint32_t offset;
} Address;

typedef struct Group {
    IrRef root;
    IrRef leader;           /* the first access, where the probe goes */
    IrRef host;             /* the probe, once it is emitted */
    uint32_t leader_offset; /* from the root */
    int32_t low, high;      /* the bytes covered, from the leader's address */
    uint32_t access;        /* the privilege, the leader's size and whether any member writes */
    uint32_t members;
} Group;

typedef struct Grouping {
    const IrUnit *in;
    Address addresses[IR_MAX_OPS];
    uint8_t group_of[IR_MAX_OPS];
    Group groups[MAX_GROUPS];
    uint32_t group_count;
    uint32_t first_open; /* earlier groups ended at a helper, which may change the mapping */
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

/* The probe checks the alignment of the leader, which must imply that of every member. */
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
    /* A failed probe restarts its instruction, so no access of that instruction may precede it.
     * Nor may a conditional access lead: its address is often invalid when it does not happen. */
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

static IrRef emit_probe(IrUnit *out, const Group *group, IrRef leader_address)
{
    IrOp sum = out->ops[leader_address];
    IrRef address = leader_address;

    /* Adjust an addition that was made just for the leader, instead of adding to it. */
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

/* A word that was stored just now, with no store since that could overlap it, need not be loaded.
 */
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

            /* Constants stay behind: the back end counts on propagation having folded them. */
            return same_word && !op->c && out->ops[op->b].code != IR_CONST ? op->b : IR_NONE;
        }
    }
    return IR_NONE;
}

void ir_group_accesses(const IrUnit *in, IrUnit *out)
{
    Grouping g;
    IrRef renamed[IR_MAX_OPS];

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
