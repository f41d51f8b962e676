/* Chaining: pointing a block's jumps at their targets, once those are known.
 *
 * A side exit costs its block nothing but the jump. What it must store is generated only when it
 * is first taken, as a bridge to its target; and if the target is new, the bridge runs into it. */
#include "x86.h"

#define CHECKED_ENTRY_SIZE 23
#define JUMP_SIZE          5
#define LOOP_ALIGNMENT     64

static void emit_checked_entry(X86Backend *x86, Block *block)
{
    block->checked_entry = x86->as.here;
    *jump_table_slot(x86, block->key) = block->checked_entry;
    x86_compare_eax_patchably(&x86->as, block->key);
    x86_jump_if(&x86->as, CC_NE, x86->thunks.find_block);
    x86_alu(&x86->as, ALU_AND, x86_reg(RCX), x86_imm(~GUEST_PAGE_MASK));
    x86_store(&x86->as, x86_at(&x86->cpu->code_base), x86_reg(RCX), 4);
}

static bool has_room(const X86Backend *x86)
{
    return x86->first_stub - x86->as.here >= MAX_LINK_SIZE;
}

/* Only the plain variant can be reached from other pages. */
void x86_publish(Backend *backend, Block *block)
{
    X86Backend *x86 = (X86Backend *)backend;

    if (block->checked_entry) {
        *jump_table_slot(x86, block->key) = block->checked_entry;
    } else if (block->variant == 0 && has_room(x86)) {
        emit_checked_entry(x86, block);
        x86_jump(&x86->as, low_address(block->code));
    }
}

static bool is_near(const Site *site)
{
    return site->kind == SITE_NEAR_JUMP || site->kind == SITE_LAST_JUMP || site->kind == SITE_PROBE;
}

/* The address space may have changed since the jump was taken. */
static bool can_chain(const Site *site, const Block *target)
{
    return is_near(site) ? site->key == target->key && site->variant == target->variant
                         : target->variant == 0;
}

static void emit_bridge(X86Backend *x86, const Site *site, const Block *target)
{
    x86_emit_pending_stores(x86, &x86->pending[site->first_pending], site->pending_count,
                            is_near(site) ? target->dead_on_entry : 0);
    x86_emit_charge(x86, site->uncharged);
    if (site->kind == SITE_FAR_JUMP) {
        x86_emit_far_target(x86, site->pc_offset, site->key & CODE_KEY_PRIVILEGED);
    }
}

static void redirect(X86Backend *x86, const Site *site, uint32_t destination)
{
    if (site->kind == SITE_PROBE) { /* it has two jumps to its stub */
        Assembler stub = {.here = x86_stub_of(x86, site), .to_write = x86->as.to_write};

        x86_jump(&stub, destination);
    } else {
        x86_retarget(&x86->as, site->displacement, destination);
    }
}

static void chain(X86Backend *x86, const Site *site, const Block *target, uint32_t entry)
{
    uint32_t bridge = x86->as.here;

    emit_bridge(x86, site, target);
    if (x86->as.here == bridge) {
        redirect(x86, site, entry);
    } else {
        x86_jump(&x86->as, entry);
        redirect(x86, site, bridge);
    }
}

void x86_link(Backend *backend, void *link, Block *target)
{
    X86Backend *x86 = (X86Backend *)backend;
    const Site *site = link;

    if (!can_chain(site, target) || !has_room(x86)) {
        return;
    }
    if (!is_near(site)) {
        x86_publish(backend, target);
    }
    chain(x86, site, target, is_near(site) ? low_address(target->code) : target->checked_entry);
}

static bool is_last_thing_emitted(const X86Backend *x86, const Site *site)
{
    return (site->kind == SITE_LAST_JUMP || site->kind == SITE_LANDING) &&
           site->displacement + sizeof(uint32_t) == x86->as.here;
}

/* A loop is aligned instead; the jump that asked for it is chained when it is next taken. */
void x86_begin_block(X86Backend *x86, const Site *site, Block *block, bool is_loop)
{
    bool wants_checked_entry = block->variant == 0 && !(site && is_near(site));

    if (is_loop) {
        x86->as.here +=
            -(x86->as.here + (wants_checked_entry ? CHECKED_ENTRY_SIZE : 0)) % LOOP_ALIGNMENT;
    } else if (site && can_chain(site, block)) {
        if (is_last_thing_emitted(x86, site)) {
            x86->as.here -= JUMP_SIZE;
        } else {
            redirect(x86, site, x86->as.here);
        }
        emit_bridge(x86, site, block);
    }
    if (wants_checked_entry) {
        emit_checked_entry(x86, block);
    }
}
