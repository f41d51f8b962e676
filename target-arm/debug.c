/* Breakpoints, watchpoints, and a debugger's access to guest memory. */
#include "target-arm/debug.h"

#include <string.h>

#include "mmu.h"

static bool find(const GArray *array, const void *element, size_t size, uint32_t *index)
{
    for (*index = 0; *index < array->len; ++*index) {
        if (memcmp(array->data + *index * size, element, size) == 0) {
            return true;
        }
    }
    return false;
}

static bool remove_one(GArray *array, const void *element, size_t size)
{
    uint32_t index = 0;

    return find(array, element, size, &index) && g_array_remove_index(array, index);
}

void arm_add_breakpoint(ArmCpu *cpu, uint32_t address)
{
    g_array_append_vals(cpu->debug.breakpoints, &(uint32_t){address & ~1u}, 1);
}

bool arm_remove_breakpoint(ArmCpu *cpu, uint32_t address)
{
    return remove_one(cpu->debug.breakpoints, &(uint32_t){address & ~1u}, sizeof(address));
}

bool arm_has_breakpoint(const ArmCpu *cpu, uint32_t address)
{
    uint32_t index = 0;

    return find(cpu->debug.breakpoints, &(uint32_t){address & ~1u}, sizeof(address), &index);
}

/* A watched page stays out of the TLB, so that every access to it takes the slow path. */
void arm_add_watchpoint(ArmCpu *cpu, Watchpoint watchpoint)
{
    g_array_append_val(cpu->debug.watchpoints, watchpoint);
    arm_tlb_drop_all(cpu);
}

bool arm_remove_watchpoint(ArmCpu *cpu, Watchpoint watchpoint)
{
    return remove_one(cpu->debug.watchpoints, &watchpoint, sizeof(watchpoint));
}

void arm_remove_all_debug_points(ArmCpu *cpu)
{
    g_array_set_size(cpu->debug.breakpoints, 0);
    g_array_set_size(cpu->debug.watchpoints, 0);
}

uint32_t arm_count_debug_points(const ArmCpu *cpu)
{
    return cpu->debug.breakpoints->len + cpu->debug.watchpoints->len;
}

GArray *arm_copy_breakpoints(const ArmCpu *cpu)
{
    return g_array_copy(cpu->debug.breakpoints);
}

GArray *arm_copy_watchpoints(const ArmCpu *cpu)
{
    return g_array_copy(cpu->debug.watchpoints);
}

Watchpoint arm_watchpoint_hit(const ArmCpu *cpu)
{
    return cpu->debug.hit;
}

void arm_set_watchpoint_hit(ArmCpu *cpu, Watchpoint watchpoint)
{
    cpu->debug.hit = watchpoint;
}

const Watchpoint *arm_find_watchpoint(const ArmCpu *cpu, uint32_t address, uint32_t length,
                                      WatchKind kind)
{
    for (uint32_t i = 0; i < cpu->debug.watchpoints->len; i++) {
        const Watchpoint *watched = &g_array_index(cpu->debug.watchpoints, Watchpoint, i);

        if (watched->kind & kind &&
            (address - watched->address < watched->length || watched->address - address < length)) {
            return watched;
        }
    }
    return NULL;
}

/* True if every address in `first` is also in `second`. */
static bool is_subset(const GArray *first, const GArray *second)
{
    uint32_t index = 0;

    for (uint32_t i = 0; i < first->len; i++) {
        if (!find(second, &g_array_index(first, uint32_t, i), sizeof(uint32_t), &index)) {
            return false;
        }
    }
    return true;
}

/* Translations contain the breakpoint checks, so a change needs a flush. But GDB removes and
 * inserts all its points at every stop, so the flush is put off until the CPU runs, and skipped if
 * the set is the same as before. */
void arm_sync_debug_points(ArmCpu *cpu)
{
    ArmDebug *debug = &cpu->debug;
    bool watching = debug->watchpoints->len > 0;

    if (watching == debug->translated_for_watching &&
        is_subset(debug->breakpoints, debug->translated_breakpoints) &&
        is_subset(debug->translated_breakpoints, debug->breakpoints)) {
        return;
    }
    debug->translated_for_watching = watching;
    g_array_unref(debug->translated_breakpoints);
    debug->translated_breakpoints = g_array_copy(debug->breakpoints);
    block_cache_request_flush(cpu->cache);
}

bool arm_debug_translate(const ArmCpu *cpu, uint32_t address, ArmMappingInfo *info)
{
    Mapping mapping = mmu_walk(cpu, address, true);

    *info = (ArmMappingInfo){
        .physical = mapping.physical,
        .size = mapping.size,
        .domain = domain_of(mapping.first_level),
        .privileged_rights = mapping.rights,
        .user_rights = mmu_walk(cpu, address, false).rights,
    };
    if (mapping.size == 0) {
        uint32_t type = mapping.first_level & 3;

        info->size = type == FIRST_LEVEL_FINE     ? TINY_PAGE_SIZE
                     : type == FIRST_LEVEL_COARSE ? SMALL_PAGE_SIZE
                                                  : SECTION_SIZE;
    }
    return mapping.size != 0;
}

static unsigned widest_access(uint32_t address, size_t length)
{
    return address % 4 == 0 && length >= 4 ? 4 : address % 2 == 0 && length >= 2 ? 2 : 1;
}

void arm_debug_forbid_devices(ArmCpu *cpu)
{
    cpu->debug.shuns_devices = true;
}

static bool is_forbidden(const ArmCpu *cpu, uint32_t physical, bool is_write)
{
    const MemoryRegion *region = address_space_find(cpu->space, physical);

    return cpu->debug.shuns_devices && region && memory_region_calls_device(region, is_write);
}

bool arm_debug_is_forbidden(const ArmCpu *cpu, uint32_t physical)
{
    return is_forbidden(cpu, physical, false);
}

bool arm_debug_read_physical(ArmCpu *cpu, uint32_t address, void *data, size_t length)
{
    for (uint32_t done = 0, size = 0; done < length; done += size) {
        uint32_t value = 0;

        size = widest_access(address + done, length - done);
        if (is_forbidden(cpu, address + done, false) ||
            !address_space_read(cpu->space, address + done, size, &value)) {
            return false;
        }
        memcpy((uint8_t *)data + done, &value, size);
    }
    return true;
}

bool arm_debug_write_physical(ArmCpu *cpu, uint32_t address, const void *data, size_t length)
{
    for (uint32_t done = 0, size = 0; done < length; done += size) {
        uint32_t value = 0;

        size = widest_access(address + done, length - done);
        memcpy(&value, (const uint8_t *)data + done, size);
        if (is_forbidden(cpu, address + done, true) ||
            !address_space_write(cpu->space, address + done, size, value)) {
            return false;
        }
    }
    return true;
}

/* Returns how many of the bytes lie in the same page or section as the first, or 0 if that one is
 * not mapped. */
static uint32_t mapped_run(const ArmCpu *cpu, uint32_t address, size_t length, uint32_t *physical)
{
    Mapping mapping = mmu_walk(cpu, address, true);

    *physical = mapping.physical;
    return mapping.size ? (uint32_t)MIN(length, mapping.size - address % mapping.size) : 0;
}

bool arm_debug_read(ArmCpu *cpu, uint32_t address, void *data, size_t length)
{
    for (uint32_t done = 0, size = 0, physical = 0; done < length; done += size) {
        size = mapped_run(cpu, address + done, length - done, &physical);
        if (!size || !arm_debug_read_physical(cpu, physical, (uint8_t *)data + done, size)) {
            return false;
        }
    }
    return true;
}

bool arm_debug_write(ArmCpu *cpu, uint32_t address, const void *data, size_t length)
{
    for (uint32_t done = 0, size = 0, physical = 0; done < length; done += size) {
        size = mapped_run(cpu, address + done, length - done, &physical);
        if (!size || !arm_debug_write_physical(cpu, physical, (const uint8_t *)data + done, size)) {
            return false;
        }
    }
    return true;
}

bool arm_debug_peek(const ArmCpu *cpu, uint32_t address, void *data, size_t length)
{
    uint32_t physical = 0;
    const MemoryRegion *region =
        address % 4 + length <= 4 && mapped_run(cpu, address, length, &physical)
            ? address_space_find(cpu->space, physical)
            : NULL;

    if (region && region->host) {
        memcpy(data, region->host + (physical - region->base), length);
    }
    return region && region->host;
}
