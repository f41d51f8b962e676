/* Finds panic() without symbols. Every ARM Linux, even one that is built without printk, passes
 * certain messages to panic():
 *
 *         ldr  r0, literal
 *         bl   panic
 *     literal:
 *         .word message
 *
 * So the search goes from a message to the load of its address, and on to the call. In
 * position-independent code, as in an old kernel built by a compiler that defaults to -fPIE, the
 * literal is an offset to which the code adds the PC. */
#include "panic-finder.h"

#include <string.h>

#include "arm-branch.h"
#include "target-arm/debug.h"
#include "util/units.h"

#define CONDITION         0xf0000000u
#define LOAD_R0_FROM_PC   0x059f0000u /* ldr r0, [pc, #offset] */
#define LOAD_OFFSET       0xfffu
#define ADD_PC_TO_R0      0x008f0000u /* add r0, pc, r0 */
#define MAX_INSNS_TO_CALL 12

/* The kernel's virtual and physical addresses differ by a multiple of this. */
#define MAPPING_ALIGNMENT (2 * MIB)

static const char *const messages[] = {
    "Attempted to kill init!",
    "Attempted to kill the idle task!",
    "Aiee, killing interrupt handler!",
    "Fatal exception in interrupt",
};

/* A region of RAM as the kernel sees it. */
typedef struct KernelView {
    const uint32_t *words;
    uint32_t word_count;
    uint32_t virtual_base;
} KernelView;

/* The target of the first `bl` that runs after the instruction at `index`, or 0. Plain branches are
 * followed, because the compiler may let several loads share one call. */
static uint32_t call_after(const KernelView *view, uint32_t index)
{
    uint32_t condition = arm_condition(view->words[index++]);

    for (uint32_t i = 0; i < MAX_INSNS_TO_CALL && index < view->word_count; i++) {
        uint32_t insn = view->words[index];
        uint32_t target = arm_branch_target(insn, view->virtual_base + 4 * index);
        bool is_taken = arm_condition(insn) == ARM_ALWAYS || arm_condition(insn) == condition;

        if (is_taken && arm_is_call(insn)) {
            return target;
        }
        index = is_taken && arm_is_branch(insn) ? (target - view->virtual_base) / 4 : index + 1;
    }
    return 0;
}

/* Does the instruction at `index` load `address` into r0? The literal is either the address itself,
 * or an offset to which a nearby instruction adds the PC. The PC reads as two words past an
 * instruction. */
static bool loads_address(const KernelView *view, uint32_t index, uint32_t address)
{
    uint32_t insn = view->words[index];
    uint32_t literal = index + 2 + (insn & LOAD_OFFSET) / 4;

    if ((insn & ~(CONDITION | LOAD_OFFSET)) != LOAD_R0_FROM_PC || literal >= view->word_count) {
        return false;
    }
    uint32_t add_index = (address - view->words[literal] - view->virtual_base) / 4 - 2;

    return view->words[literal] == address ||
           (add_index - index < MAX_INSNS_TO_CALL && add_index < view->word_count &&
            (view->words[add_index] & ~CONDITION) == ADD_PC_TO_R0);
}

/* The function to which the string at `offset` is passed, or 0. Only the RAM before the string is
 * searched, because a kernel's code lies before its strings. */
static uint32_t callee_of_string(const KernelView *view, uint32_t offset)
{
    uint32_t callee = 0;

    for (uint32_t i = 0; !callee && i < offset / 4; i++) {
        if (loads_address(view, i, view->virtual_base + offset)) {
            callee = call_after(view, i);
        }
    }
    return callee;
}

/* Try each virtual address at which the string is mapped. */
static uint32_t callee_in_any_view(const ArmCpu *cpu, const MemoryRegion *ram, uint32_t offset)
{
    uint32_t physical = ram->base + offset;
    uint32_t callee = 0;

    for (uint64_t address = physical % MAPPING_ALIGNMENT; !callee && address <= UINT32_MAX;
         address += MAPPING_ALIGNMENT) {
        KernelView view = {(const void *)ram->host, ram->size / 4, (uint32_t)address - offset};
        ArmMappingInfo mapping;

        if (arm_debug_translate(cpu, (uint32_t)address, &mapping) && mapping.physical == physical) {
            callee = callee_of_string(&view, offset);
        }
    }
    return callee;
}

/* Only the first occurrence of the message is tried: the running kernel lies lower in RAM than any
 * copy that the boot has left behind. */
static uint32_t callee_of_message(const ArmCpu *cpu, const MemoryRegion *ram, const char *message)
{
    const uint8_t *found = memmem(ram->host, ram->size, message, strlen(message));

    return found ? callee_in_any_view(cpu, ram, (uint32_t)(found - ram->host)) : 0;
}

/* To rule out a chance match, two messages must lead to the same function. */
static uint32_t find_in_region(const ArmCpu *cpu, const MemoryRegion *ram)
{
    uint32_t callees[G_N_ELEMENTS(messages)];

    for (size_t i = 0; i < G_N_ELEMENTS(messages); i++) {
        callees[i] = callee_of_message(cpu, ram, messages[i]);
        for (size_t earlier = 0; earlier < i; earlier++) {
            if (callees[i] && callees[i] == callees[earlier]) {
                return callees[i];
            }
        }
    }
    return 0;
}

uint32_t find_linux_panic(const ArmCpu *cpu)
{
    const MemoryRegion *region = NULL;
    uint32_t address = 0;

    for (size_t i = 0; !address && (region = address_space_region(arm_address_space(cpu), i));
         i++) {
        address = region->host ? find_in_region(cpu, region) : 0;
    }
    return address;
}
