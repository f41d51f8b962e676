/* The slow path of loads, stores and instruction fetches. It handles whatever misses the TLB: first
 * accesses to a page, devices, faults, unaligned addresses, watchpoints and stores to code. */
#include <string.h>

#include "mmu.h"
#include "util/lock.h"
#include "util/log.h"

/* Records the fault and returns false, which abandons the instruction. The execution loop then
 * takes the abort, once the registers are exact. */
static bool raise_data_abort(ArmCpu *cpu, uint32_t address, uint32_t status)
{
    LOG(LOG_MMU, "mmu: data abort at 0x%08x, status 0x%02x", address, status);
    cpu->cp15.data_fault_status = status;
    cpu->cp15.fault_address =
        cpu->cp15.control & CONTROL_MMU ? modified_address(cpu, address) : address;
    cpu->data_abort_pending = true;
    tcg_request_exit(&cpu->tcg);
    return false;
}

/* The fault status for a physical address at which there is nothing. It keeps the domain and the
 * page bit from the walk. */
static uint32_t external_abort_status(const Mapping *mapping)
{
    return FAULT_EXTERNAL | (mapping->fault & (FAULT_ON_PAGE | 0xf0));
}

/* True if the instruction must not make this access from within a block. Under -icount the clock is
 * exact only between blocks. And if a device changes the memory map, the rest of the block would
 * still use the old one. `region` is NULL for an address at which there is nothing. */
static bool must_run_alone(const ArmCpu *cpu, const MemoryRegion *region, bool is_write)
{
    if (!region) {
        return cpu->stops_at_devices;
    }
    return (cpu->stops_at_devices || (region->changes_map && !cpu->runs_alone)) &&
           memory_region_calls_device(region, is_write);
}

/* Translates and checks a data access. Returns false if the instruction must be abandoned, for an
 * abort or a stop. With alignment checks off, an unaligned address is rounded down, as the bus
 * does. */
static bool map_access(ArmCpu *cpu, uint32_t address, uint32_t access, Rights needed,
                       Mapping *mapping, const MemoryRegion **region)
{
    uint32_t misalignment = address & (ir_access_size(access) - 1);
    bool privileged = access & IR_ACCESS_PRIVILEGED;

    cpu->tcg.counters.slow_accesses++;
    if (misalignment && cpu->cp15.control & CONTROL_CHECK_ALIGNMENT) {
        return raise_data_abort(cpu, address, FAULT_ALIGNMENT);
    }
    *mapping = mmu_walk(cpu, address - misalignment, privileged);
    if (mapping->rights < needed) {
        return raise_data_abort(cpu, address, mapping->fault);
    }
    const Watchpoint *hit = arm_find_watchpoint(cpu, address - misalignment, ir_access_size(access),
                                                needed == RIGHTS_READ ? WATCH_READS : WATCH_WRITES);

    if (hit && !cpu->debug.ignores_watchpoints) {
        cpu->debug.hit = *hit;
        return arm_request_stop(cpu, ARM_STOP_WATCHPOINT);
    }
    *region = address_space_find(cpu->space, mapping->physical);
    if (must_run_alone(cpu, *region, needed != RIGHTS_READ)) {
        return arm_request_stop(cpu, ARM_STOP_DEVICE);
    }
    arm_tlb_enter(cpu, address - misalignment, privileged, mapping);
    return true;
}

static uint32_t pool_offset(const ArmCpu *cpu, const MemoryRegion *region, uint32_t physical)
{
    return (uint32_t)(region->host - address_space_ram_pool(cpu->space)) + physical - region->base;
}

static bool read_bus(ArmCpu *cpu, const MemoryRegion *region, uint32_t physical, unsigned size,
                     uint32_t *value)
{
    if (region && region->host) {
        return address_space_read(cpu->space, physical, size, value); /* memory needs no lock */
    }
    device_lock();
    bool answered = address_space_read(cpu->space, physical, size, value);
    device_unlock();
    return answered;
}

bool arm_load(TcgCpu *tcg, uint32_t address, uint32_t access, uint32_t *value)
{
    ArmCpu *cpu = arm_cpu_of(tcg);
    const MemoryRegion *region = NULL;
    Mapping mapping;

    if (!map_access(cpu, address, access, RIGHTS_READ, &mapping, &region)) {
        return false;
    }
    if (!read_bus(cpu, region, mapping.physical, ir_access_size(access), value)) {
        return raise_data_abort(cpu, address, external_abort_status(&mapping));
    }
    if (ir_access_size(access) == 4 && !(access & ACCESS_NO_ROTATION)) {
        *value = rotate_right(*value, 8 * (address & 3)); /* as an unaligned ldr does on ARMv5 */
    }
    return true;
}

bool arm_store(TcgCpu *tcg, uint32_t address, uint32_t access, uint32_t value)
{
    ArmCpu *cpu = arm_cpu_of(tcg);
    const MemoryRegion *region = NULL;
    Mapping mapping;

    if (!map_access(cpu, address, access, RIGHTS_READ_WRITE, &mapping, &region)) {
        return false;
    }
    if (region && region->host && !region->read_only) {
        if (!block_cache_prepare_store(cpu->cache, pool_offset(cpu, region, mapping.physical))) {
            return false;
        }
        memcpy(region->host + (mapping.physical - region->base), &value, ir_access_size(access));
        return true;
    }
    device_lock();
    bool answered =
        address_space_write(cpu->space, mapping.physical, ir_access_size(access), value);
    device_unlock();
    return answered || raise_data_abort(cpu, address, external_abort_status(&mapping));
}

static bool raise_prefetch_abort(ArmCpu *cpu, uint32_t status)
{
    LOG(LOG_MMU, "mmu: prefetch abort at 0x%08x, status 0x%02x", cpu->tcg.pc & ~1u, status);
    cpu->cp15.prefetch_fault_status = status;
    arm_take_abort(cpu, EXCEPTION_PREFETCH_ABORT);
    return false;
}

bool arm_locate_code(ArmCpu *cpu, uint32_t *key, uint32_t *variant)
{
    bool privileged = cpu->tcg.privileged;
    const Tlb *tlb = &cpu->tlbs[privileged];
    uint32_t pc = cpu->tcg.pc;

    *variant &= ~(uint32_t)VARIANT_SMALL_WINDOW;
    *key = tlb_lookup(tlb, ACCESS_FETCH, pc);
    if (!(*key & TLB_MISS)) {
        return true;
    }
    Mapping mapping = mmu_walk(cpu, pc, privileged);
    const MemoryRegion *region = address_space_find(cpu->space, mapping.physical);

    if (mapping.rights == RIGHTS_NONE) {
        return raise_prefetch_abort(cpu, mapping.fault);
    }
    if (!region || !region->host) {
        return raise_prefetch_abort(cpu, external_abort_status(&mapping));
    }
    arm_tlb_enter(cpu, pc, privileged, &mapping);
    if (tlb_lookup(tlb, ACCESS_FETCH, pc) & TLB_MISS) {
        *variant |= VARIANT_SMALL_WINDOW;
    }
    *key = pool_offset(cpu, region, mapping.physical) | (privileged ? CODE_KEY_PRIVILEGED : 0);
    return true;
}
