/* The monitor's `info` commands about the CPU and the board. */
#include <inttypes.h>

#include "config.h"
#include "debug/common/cpu-print.h"
#include "machine/jit-counters.h"
#include "monitor.h"
#include "target-arm/debug.h"
#include "util/spelling.h"
#include "util/units.h"

#define ADDRESS_LIMIT  (UINT64_C(1) << 32)
#define REGION_GRANULE 1024 /* `info mtree` looks up one address in this many bytes */

static bool monitor_info_version(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    g_string_append(call->output, EMU_ARM_VERSION "\n");
    return true;
}

static bool monitor_info_status(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    RunState state = call->machine->state;

    if (state == RUN_STATE_RUNNING || state == RUN_STATE_PAUSED) {
        g_string_append_printf(call->output, "VM status: %s\n", run_state_name(state));
    } else {
        g_string_append_printf(call->output, "VM status: paused (%s)\n", run_state_name(state));
    }
    return true;
}

static bool monitor_info_registers(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    const ArmCpu *cpu = vcpu_cpu(call->machine->vcpu);
    const ArmCp15 *cp15 = arm_cp15(cpu);

    cpu_print_registers(cpu, call->output);
    g_string_append_printf(call->output,
                           "\nSPSR=%08x SCTLR=%08x TTBR=%08x DACR=%08x\n"
                           "DFSR=%08x IFSR=%08x FAR=%08x FCSEIDR=%08x\n",
                           arm_read_spsr(cpu), cp15->control, cp15->table_base, cp15->domains,
                           cp15->data_fault_status, cp15->prefetch_fault_status,
                           cp15->fault_address, cp15->process_id);
    return true;
}

static bool monitor_info_jit(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    g_autofree char *counters = jit_counters_describe(vcpu_cpu(call->machine->vcpu));

    g_string_append_printf(call->output, "%s\n", counters);
    return true;
}

/* The address space as the CPU sees it: where regions overlap, only the one on top is shown. */
static bool monitor_info_mtree(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    const AddressSpace *space = call->machine->space;

    g_string_append(call->output, "address-space: memory\n");
    for (uint64_t start = 0, end = 0; start < ADDRESS_LIMIT; start = end) {
        const MemoryRegion *region = address_space_find(space, (uint32_t)start);

        do {
            end += REGION_GRANULE;
        } while (end < ADDRESS_LIMIT && address_space_find(space, (uint32_t)end) == region);
        if (region) {
            g_string_append_printf(call->output, "  %08" PRIx64 "-%08" PRIx64 " (%s): %s\n", start,
                                   MIN(end, (uint64_t)region->base + region->size) - 1,
                                   !region->host       ? "i/o"
                                   : region->read_only ? "rom"
                                                       : "ram",
                                   region->name);
        }
    }
    return true;
}

/* A run of pages or sections (1 MiB mappings) that are contiguous, both virtually and physically,
 * and have the same attributes. `info tlb` prints one line for each. */
typedef struct Span {
    uint64_t start;
    uint64_t end;
    ArmMappingInfo first;
} Span;

static bool continues_span(const Span *span, uint64_t address, const ArmMappingInfo *next)
{
    const ArmMappingInfo *first = &span->first;

    return span->end == address && span->end > span->start &&
           next->physical == first->physical + (address - span->start) &&
           next->size == first->size && next->domain == first->domain &&
           next->privileged_rights == first->privileged_rights &&
           next->user_rights == first->user_rights;
}

static void print_span(const Span *span, GString *output)
{
    static const char *const rights[] = {"--", "r-", "rw"};
    const ArmMappingInfo *first = &span->first;

    if (span->end > span->start) {
        g_string_append_printf(output, "%08" PRIx64 "-%08" PRIx64 " %08x %5uK %6u %-6s %s\n",
                               span->start, span->end - 1, first->physical, first->size / KIB,
                               first->domain, rights[first->privileged_rights],
                               rights[first->user_rights]);
    }
}

/* The name is QEMU's. This reads the guest's page tables, and not the TLB that caches them. */
static bool monitor_info_tlb(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    const ArmCpu *cpu = vcpu_cpu(call->machine->vcpu);
    ArmMappingInfo mapping;
    Span span = {0};

    if (!arm_mmu_is_on(cpu)) {
        g_string_append(call->output, "the MMU is off\n");
        return true;
    }
    g_string_append(call->output, "virtual           physical   page domain kernel user\n");
    for (uint64_t address = 0, end = 0; address < ADDRESS_LIMIT; address = end) {
        bool is_mapped = arm_debug_translate(cpu, (uint32_t)address, &mapping);

        end = (address | (mapping.size - 1)) + 1;
        if (is_mapped && continues_span(&span, address, &mapping)) {
            span.end = end;
        } else if (is_mapped) {
            print_span(&span, call->output);
            span = (Span){.start = address, .end = end, .first = mapping};
        }
    }
    print_span(&span, call->output);
    return true;
}

static bool monitor_info_irq(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    const Board *board = call->machine->board;

    g_string_append(call->output, "source device     route priority line      count\n");
    for (uint32_t i = 0; i < board_interrupt_count(board); i++) {
        InterruptLine line = board_interrupt(board, i);
        InterruptState source = line.state;

        if (source.enabled || source.requesting || source.raised > 0) {
            g_string_append_printf(call->output, "%6u %-10s %-5s %8u %-4s %10" PRIu64 "\n", i,
                                   line.device ? line.device : "-",
                                   !source.enabled  ? "off"
                                   : source.is_fast ? "FIQ"
                                                    : "IRQ",
                                   source.priority, source.requesting ? "high" : "low",
                                   source.raised);
        }
    }
    return true;
}

static void print_element(const Device *device, const StateField *field, uint32_t index,
                          GString *output)
{
    uint64_t value = state_field_get(device, field, index);
    g_autofree char *name =
        field->count > 1 ? g_strdup_printf("%s[%u]", field->name, index) : g_strdup(field->name);

    if (field->kind == STATE_KIND_REGISTER || field->kind == STATE_KIND_STATUS) {
        g_string_append_printf(output, "  %08x %-20s 0x%0*" PRIx64 "\n",
                               device->base + field->offset + index * device->type->register_size,
                               name, (int)(2 * field->element_size), value);
    } else if (field->kind == STATE_KIND_TIMER && value == NO_DEADLINE) {
        g_string_append_printf(output, "  %8s %-20s off\n", "", name);
    } else {
        g_string_append_printf(output, "  %8s %-20s %" PRIu64 "%s\n", "", name, value,
                               field->kind == STATE_KIND_TIMER ? " ns" : "");
    }
}

/* The values come from the device's state table and not through its read function, so that showing
 * them pops no FIFO and clears no flag. */
static void print_state(Device *device, GString *output)
{
    g_string_append_printf(output, "%s (%s)\n", device->name, device->type->name);
    device_before_save(device);
    for (const StateField *field = device->type->state; field->name; field++) {
        for (uint32_t i = 0; field->kind != STATE_KIND_BUFFER && i < field->count; i++) {
            print_element(device, field, i, output);
        }
    }
}

bool monitor_print_device(const Machine *machine, const char *name, GString *output, GError **error)
{
    Spelling spelling = {.typed = name};
    Device *device = NULL;

    for (size_t i = 0; (device = board_device(machine->board, i)); i++) {
        if (spelling_offer(&spelling, device->name)) {
            print_state(device, output);
            return true;
        }
    }
    return spelling_fail(&spelling, "device", "'info device' lists them", error);
}

static bool monitor_info_device(const MonitorCall *call, GError **error)
{
    const Device *device = NULL;

    if (call->word_count > 0) {
        return monitor_print_device(call->machine, call->words[0], call->output, error);
    }
    for (size_t i = 0; (device = board_device(call->machine->board, i)); i++) {
        g_string_append_printf(call->output, "%-12s %s\n", device->name, device->type->name);
    }
    return true;
}

const MonitorCommand monitor_info_commands[] = {
    {"info version", NULL, "the emulator's version", monitor_info_version},
    {"info status", NULL, "whether the guest runs", monitor_info_status},
    {"info registers", NULL, "the CPU's registers", monitor_info_registers},
    {"info jit", NULL, "the translator's counters", monitor_info_jit},
    {"info mtree", NULL, "the physical address space", monitor_info_mtree},
    {"info tlb", NULL, "the mappings in the current page tables", monitor_info_tlb},
    {"info irq", NULL, "the interrupt sources in use", monitor_info_irq},
    {"info device", "[NAME]", "a device's registers, or the list of devices", monitor_info_device},
    {0},
};
