/* Saving and restoring the small part of a machine's state (see machine-state.h). */
#include "state-records.h"

#include <string.h>

#include "device-records.h"
#include "machine/icount-ops.h"
#include "media-records.h"
#include "state/snapshot/fields.h"
#include "target-arm/saved-state.h"
#include "util/large-buffer.h"
#include "util/units.h"

/* Limits for values from a file: a virtual time of 148 years, and a start in the year 2111. No real
 * run reaches either, and their sum still fits an int64_t. */
#define LATEST_TIME_NS (INT64_C(65) << 56)
#define LATEST_DATE_NS (INT64_C(62) << 56)

/* An estimate of everything but the devices' values: the records' heads, the CPU and the clocks. */
#define RECORDS_OVERHEAD (32 * KIB)

typedef struct SavedClocks {
    int64_t time_ns;
    int64_t date_origin_ns;
    uint64_t insns;
    uint8_t seed[ENTROPY_SEED_SIZE];
} SavedClocks;

static const StateField clock_fields[] = {
    STATE_NUMBER("time_ns", SavedClocks, time_ns),
    STATE_NUMBER("date_origin_ns", SavedClocks, date_origin_ns),
    STATE_NUMBER("instructions", SavedClocks, insns),
    STATE_BUFFER("seed", SavedClocks, seed),
    STATE_END,
};

#define CPU_NUMBER(name, member)  STATE_NUMBER(name, ArmSavedState, member)
#define CPU_NUMBERS(name, member) STATE_ARRAY(name, STATE_KIND_NUMBER, ArmSavedState, member, 0)

static const StateField cpu_fields[] = {
    CPU_NUMBERS("r0_r12", regs),
    CPU_NUMBERS("r8_r12_fiq", fiq_regs),
    CPU_NUMBERS("sp", sp),
    CPU_NUMBERS("lr", lr),
    CPU_NUMBERS("spsr", spsr),
    CPU_NUMBER("pc", pc),
    CPU_NUMBER("cpsr", cpsr),
    CPU_NUMBER("control", cp15.control),
    CPU_NUMBER("table_base", cp15.table_base),
    CPU_NUMBER("domains", cp15.domains),
    CPU_NUMBER("data_fault_status", cp15.data_fault_status),
    CPU_NUMBER("prefetch_fault_status", cp15.prefetch_fault_status),
    CPU_NUMBER("fault_address", cp15.fault_address),
    CPU_NUMBER("data_lockdown", cp15.data_lockdown),
    CPU_NUMBER("code_lockdown", cp15.code_lockdown),
    CPU_NUMBER("tlb_lockdown", cp15.tlb_lockdown),
    CPU_NUMBER("process_id", cp15.process_id),
    CPU_NUMBER("context_id", cp15.context_id),
    CPU_NUMBER("cache_debug", cp15.cache_debug),
    CPU_NUMBER("channel_status", cp14.channel_status),
    CPU_NUMBER("debug_status", cp14.debug_status),
    STATE_BOOL("waiting", ArmSavedState, is_waiting),
    STATE_BOOL("spinning", ArmSavedState, is_spinning),
    STATE_BOOL("data_abort_pending", ArmSavedState, data_abort_pending),
    STATE_END,
};

static void write_clocks(GString *output, const Machine *machine)
{
    const Icount *icount = icount_of(machine->vcpu);
    SavedClocks clocks = {.time_ns = clocks_now_ns(machine->clocks, CLOCK_KIND_VIRTUAL),
                          .date_origin_ns = machine->date_origin_ns,
                          .insns = icount ? icount->insns : 0};

    memcpy(clocks.seed, machine->entropy.seed, sizeof(clocks.seed));
    fields_write(output, "clocks", clock_fields, &clocks);
}

void state_records_write(GString *output, Machine *machine)
{
    ArmSavedState cpu = arm_save_state(vcpu_cpu(machine->vcpu));

    write_clocks(output, machine);
    media_records_write(output, machine->board);
    fields_write(output, "cpu", cpu_fields, &cpu);
    device_records_write(output, machine->board);
}

static bool check_clocks(Record group, GError **error)
{
    SavedClocks clocks = {0};

    fields_read(group, clock_fields, &clocks);
    if (clocks.time_ns < 0 || clocks.time_ns > LATEST_TIME_NS) {
        return record_fail_invalid(group, "time_ns", error);
    }
    if (clocks.date_origin_ns < -LATEST_TIME_NS || clocks.date_origin_ns > LATEST_DATE_NS) {
        return record_fail_invalid(group, "date_origin_ns", error);
    }
    return fields_check(group, clock_fields, error);
}

bool state_records_check(Record root, const Machine *machine, GError **error)
{
    static const char *const groups[] = {"clocks", "media", "cpu", "devices"};

    for (size_t i = 0; i < G_N_ELEMENTS(groups); i++) {
        Record group = record_find(root, groups[i]);

        if (!group.name || group.width != RECORD_GROUP) {
            return record_fail_invalid(root, groups[i], error);
        }
    }
    return check_clocks(record_find(root, "clocks"), error) &&
           media_records_check(root, machine->board, error) &&
           fields_check(record_find(root, "cpu"), cpu_fields, error) &&
           device_records_check(root, machine->board, error);
}

static void read_clocks(Record group, Machine *machine)
{
    Icount *icount = icount_of(machine->vcpu);
    SavedClocks clocks = {0};

    fields_read(group, clock_fields, &clocks);
    clocks_set_virtual(machine->clocks, clocks.time_ns);
    machine->date_origin_ns = clocks.date_origin_ns;
    if (icount) {
        icount->insns = clocks.insns;
    }
    memcpy(machine->entropy.seed, clocks.seed, sizeof(clocks.seed));
}

void state_records_read(Record root, Machine *machine)
{
    ArmSavedState cpu = {0};

    read_clocks(record_find(root, "clocks"), machine);
    media_records_read(root, machine->board);
    fields_read(record_find(root, "cpu"), cpu_fields, &cpu);
    arm_restore_state(vcpu_cpu(machine->vcpu), &cpu);
    device_records_read(root, machine->board);
}

/* Only a plug-in's fields can be large, so the estimate for the rest need not be exact. */
bool state_records_reserve(GString *output, const Machine *machine, GError **error)
{
    size_t size = RECORDS_OVERHEAD;

    for (size_t i = 0; board_device(machine->board, i); i++) {
        size += fields_size(board_device(machine->board, i)->type->state);
    }
    return memory_reserve_in(output, size, error);
}

GBytes *machine_state_save(Machine *machine)
{
    GString *output = g_string_new(NULL);

    if (!state_records_reserve(output, machine, NULL)) {
        g_string_free(output, true);
        return NULL;
    }
    state_records_write(output, machine);
    return g_string_free_to_bytes(output);
}

bool machine_state_can_be_saved(Machine *machine, GError **error)
{
    return device_records_can_be_written(machine->board, error);
}

void machine_state_restore(Machine *machine, GBytes *state)
{
    state_records_read(record_root(state), machine);
}

static int compare_bases(const void *first, const void *second)
{
    const MemoryRegion *const *a = first;
    const MemoryRegion *const *b = second;

    return ((*a)->base > (*b)->base) - ((*a)->base < (*b)->base);
}

GPtrArray *machine_state_list_ram(const Machine *machine)
{
    GPtrArray *regions = g_ptr_array_new();
    const MemoryRegion *region = NULL;

    for (size_t i = 0; (region = address_space_region(machine->space, i)); i++) {
        if (region->host && !region->read_only) {
            g_ptr_array_add(regions, (void *)region);
        }
    }
    g_ptr_array_sort(regions, compare_bases);
    return regions;
}
