/* Chaining: patching a block's jumps to go straight to their target blocks.
 *
 * A new jump leads to a stub, which returns to the execution loop. The loop finds or translates
 * the target, and the jump is then patched. A jump that is seldom taken (a *side exit*) is
 * nothing but one conditional jump in its block: its StubInfo lists the lazy globals that are
 * still unstored. Chaining emits those stores as a *trampoline* between the jump and its target:
 *
 *     before:  jne stub          after:  jne trampoline
 *                                        ...
 *                            trampoline: store the pending globals that the target needs
 *                                        jmp target
 *
 * If the target is being translated just now, it is placed right after the trampoline, which
 * then needs no `jmp`. */
#include "x86.h"

#define CHECKED_ENTRY_SIZE 23 /* the bytes that emit_checked_entry() emits */
#define JUMP_SIZE          5
#define LOOP_ALIGNMENT     64 /* a cache line of the host */

/* Emits the entry point for far jumps, and enters it into the jump table. It checks that the key
 * in eax is the block's, and then sets the code base from the PC in ecx. */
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

/* Only the default variant gets a checked entry, because a code key does not say which variant
 * is wanted. */
void x86_add_indirect_target(Backend *backend, Block *block)
{
    X86Backend *x86 = (X86Backend *)backend;

    if (block->checked_entry) {
        *jump_table_slot(x86, block->key) = block->checked_entry;
    } else if (block->variant == 0 && has_room(x86)) {
        emit_checked_entry(x86, block);
        x86_jump(&x86->as, low_address(block->code));
    }
}

/* Whether the stub's target is in the same code window. A failed probe counts as a near jump to
 * another variant of its own instruction. */
static bool is_near(const StubInfo *stub)
{
    return stub->kind == STUB_NEAR_JUMP || stub->kind == STUB_LAST_JUMP || stub->kind == STUB_PROBE;
}

/* A near jump is not checked once it is chained, so `target` must be exactly the block that it
 * was compiled for. The execution loop may have found another if the address space has changed.
 * A far jump is checked each time, so any block with a checked entry is safe. */
static bool can_chain(const StubInfo *stub, const Block *target)
{
    return is_near(stub) ? stub->key == target->key && stub->variant == target->variant
                         : target->variant == 0;
}

/* Emits what must happen between the jump and `target`, which may be nothing. A far jump may end
 * up in another block, so it cannot leave out the globals that are dead in `target`. */
static void emit_trampoline(X86Backend *x86, const StubInfo *stub, const Block *target)
{
    x86_emit_pending_stores(x86, &x86->pending[stub->first_pending], stub->pending_count,
                            is_near(stub) ? target->dead_on_entry : 0);
    x86_emit_count_insns(x86, stub->uncounted_insns);
    if (stub->kind == STUB_FAR_JUMP) {
        x86_emit_far_target(x86, stub->pc_offset, stub->key & CODE_KEY_PRIVILEGED);
    }
}

static void patch_jump(X86Backend *x86, const StubInfo *stub, uint32_t destination)
{
    if (stub->kind == STUB_PROBE) { /* two jumps may lead to its stub, so overwrite the stub */
        Assembler code = {.here = x86_stub_address(x86, stub),
                          .write_offset = x86->as.write_offset};

        x86_jump(&code, destination);
    } else {
        x86_retarget(&x86->as, stub->displacement, destination);
    }
}

/* Chains the jump to `entry`, through a trampoline if it needs one. */
static void chain(X86Backend *x86, const StubInfo *stub, const Block *target, uint32_t entry)
{
    uint32_t trampoline = x86->as.here;

    emit_trampoline(x86, stub, target);
    if (x86->as.here == trampoline) {
        patch_jump(x86, stub, entry);
    } else {
        x86_jump(&x86->as, entry);
        patch_jump(x86, stub, trampoline);
    }
}

void x86_link(Backend *backend, void *link, Block *target)
{
    X86Backend *x86 = (X86Backend *)backend;
    const StubInfo *stub = link;

    if (!can_chain(stub, target) || !has_room(x86)) {
        return;
    }
    if (!is_near(stub)) {
        x86_add_indirect_target(backend, target);
    }
    chain(x86, stub, target, is_near(stub) ? low_address(target->code) : target->checked_entry);
}

/* Whether the stub's jump is the last instruction in the code buffer. A new target block can
 * then overwrite the jump, so that execution falls through into it. */
static bool is_last_thing_emitted(const X86Backend *x86, const StubInfo *stub)
{
    return (stub->kind == STUB_LAST_JUMP || stub->kind == STUB_RETURN_POINT) &&
           stub->displacement + sizeof(uint32_t) == x86->as.here;
}

/* A block that loops to its own start is aligned, so no trampoline can run into it. The jump
 * that led to such a block is chained later, by x86_link(), when it is next taken. */
void x86_begin_block(X86Backend *x86, const StubInfo *stub, Block *block, bool is_loop)
{
    bool wants_checked_entry = block->variant == 0 && !(stub && is_near(stub));

    if (is_loop) {
        x86->as.here +=
            -(x86->as.here + (wants_checked_entry ? CHECKED_ENTRY_SIZE : 0)) % LOOP_ALIGNMENT;
    } else if (stub && can_chain(stub, block)) {
        if (is_last_thing_emitted(x86, stub)) {
            x86->as.here -= JUMP_SIZE;
        } else {
            patch_jump(x86, stub, x86->as.here);
        }
        emit_trampoline(x86, stub, block);
    }
    if (wants_checked_entry) {
        emit_checked_entry(x86, block);
    }
}
