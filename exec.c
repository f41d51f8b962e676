/* The physical address space: RAM, device regions and dispatch between them.
 *
 * A table with one byte for each 4 KiB page finds most regions in one step. Only for a page that
 * several regions share is the list of regions searched. */
#include "exec.h"

#include <string.h>

#include "util/bits.h"
#include "util/log.h"
#include "util/low-memory.h"
#include "util/units.h"

#define PAGE_BITS      12
#define PAGE_SIZE      (1u << PAGE_BITS)
#define PAGE_COUNT     (1u << (32 - PAGE_BITS))
#define ADDRESS_LIMIT  (UINT64_C(1) << 32)
#define HUGE_PAGE_SIZE (2 * MIB)
#define MAX_REGIONS    254

/* Values of page_map other than a region's index + 1. */
#define PAGE_EMPTY  0
#define PAGE_SHARED 255

/* The properties of a region that can change at run time. */
typedef struct Settings {
    uint32_t base;
    bool enabled;
    bool direct_reads;
} Settings;

/* A region, with the fields that only this file uses. */
typedef struct Region {
    MemoryRegion info;
    bool is_mapped;              /* enabled, and at a valid base */
    bool is_covered;             /* a later region overlaps this one, or once did */
    uint8_t *bytes;              /* like `host`, but set even while reads call a ROM device */
    const struct Region *target; /* of an alias, and never an alias; otherwise this region itself */
    Settings requested;          /* address_space_commit_map() applies these */
} Region;

struct AddressSpace {
    Region regions[MAX_REGIONS];
    uint32_t region_count;
    uint8_t page_map[PAGE_COUNT];
    bool needs_commit;
    uint8_t *pool;
    uint32_t pool_used;
    RamWriteObserver *write_observer;
    void *write_observer_opaque;
    MapObserver *map_observer;
    void *map_observer_opaque;
};

AddressSpace *address_space_new(GError **error)
{
    uint8_t *pool = low_memory_map(RAM_POOL_SIZE, "guest RAM", error);
    if (!pool) {
        return NULL;
    }
    AddressSpace *space = g_new0(AddressSpace, 1);
    space->pool = pool;
    return space;
}

void address_space_free(AddressSpace *space)
{
    for (uint32_t i = 0; i < space->region_count; i++) {
        g_free(space->regions[i].info.name);
    }
    low_memory_unmap(space->pool, RAM_POOL_SIZE);
    g_free(space);
}

uint8_t *address_space_ram_pool(const AddressSpace *space)
{
    return space->pool;
}

static size_t index_of(const AddressSpace *space, const MemoryRegion *region)
{
    return (size_t)((const Region *)region - space->regions);
}

static uint64_t end_of(const MemoryRegion *region)
{
    return (uint64_t)region->base + region->size;
}

static bool is_alias(const Region *region)
{
    return region->target != region;
}

/* ---- The page map ---- */

/* Enters a region in the map, over what is there, but only for the pages from `start` to `end`. */
static void enter_pages(AddressSpace *space, uint32_t index, uint64_t start, uint64_t end)
{
    const Region *region = &space->regions[index];
    uint64_t base = region->info.base;
    uint64_t region_end = end_of(&region->info);
    uint64_t limit = MIN(end, region_end);
    /* A TLB maps a guest page to exactly one page of the pool. */
    bool pages_line_up = !region->bytes || ((uintptr_t)region->bytes - base) % PAGE_SIZE == 0;

    for (uint64_t page = MAX(start, base) / PAGE_SIZE * PAGE_SIZE; page < limit;
         page += PAGE_SIZE) {
        bool whole = pages_line_up && page >= base && page + PAGE_SIZE <= region_end;

        space->page_map[page >> PAGE_BITS] = whole ? (uint8_t)(index + 1) : PAGE_SHARED;
    }
}

/* Recomputes the map for every page that `range` touches. */
static void rebuild_pages(AddressSpace *space, const MemoryRegion *range)
{
    uint64_t start = range->base & ~(PAGE_SIZE - 1);
    uint64_t end = (end_of(range) + PAGE_SIZE - 1) / PAGE_SIZE * PAGE_SIZE;

    memset(&space->page_map[start >> PAGE_BITS], PAGE_EMPTY, (end - start) >> PAGE_BITS);
    for (uint32_t i = 0; i < space->region_count; i++) {
        if (space->regions[i].is_mapped && end_of(&space->regions[i].info) > start) {
            enter_pages(space, i, start, end);
        }
    }
}

/* Of `region` and each region that it overlaps, marks the earlier as covered. */
static void mark_overlaps(AddressSpace *space, Region *region)
{
    for (Region *other = space->regions; other < space->regions + space->region_count; other++) {
        if (other != region && other->info.base < end_of(&region->info) &&
            region->info.base < end_of(&other->info)) {
            MIN(other, region)->is_covered = true;
        }
    }
}

/* ---- Adding regions ---- */

static Region *add_region(AddressSpace *space, const char *name, MemoryRegion fields)
{
    g_assert(space->region_count < MAX_REGIONS);
    g_assert(fields.size > 0 && end_of(&fields) <= ADDRESS_LIMIT);
    uint32_t index = space->region_count++;
    Region *region = &space->regions[index];

    *region = (Region){
        .info = fields,
        .is_mapped = true,
        .bytes = fields.host,
        .target = region,
        .requested = {.base = fields.base, .enabled = true, .direct_reads = true},
    };
    region->info.name = g_strdup(name);
    enter_pages(space, index, 0, ADDRESS_LIMIT);
    mark_overlaps(space, region);
    return region;
}

static Region *add_memory(AddressSpace *space, const char *name, MemoryRegion fields)
{
    /* A byte keeps its offset within a page, and large regions can use the host's huge pages. */
    uint32_t alignment = fields.size >= HUGE_PAGE_SIZE ? HUGE_PAGE_SIZE : PAGE_SIZE;
    uint32_t offset =
        ((space->pool_used + alignment - 1) & ~(alignment - 1)) + fields.base % PAGE_SIZE;

    g_assert((uint64_t)offset + fields.size <= RAM_POOL_SIZE);
    space->pool_used = offset + fields.size;
    fields.host = space->pool + offset;
    if (fields.size >= HUGE_PAGE_SIZE) {
        low_memory_prefer_huge_pages(fields.host, fields.size);
    }
    return add_region(space, name, fields);
}

uint8_t *address_space_add_ram(AddressSpace *space, const char *name, uint32_t base, uint32_t size)
{
    return add_memory(space, name, (MemoryRegion){.base = base, .size = size})->bytes;
}

uint8_t *address_space_add_rom(AddressSpace *space, const char *name, uint32_t base, uint32_t size)
{
    MemoryRegion fields = {.base = base, .size = size, .read_only = true};

    return add_memory(space, name, fields)->bytes;
}

const MemoryRegion *address_space_add_mmio(AddressSpace *space, const char *name, uint32_t base,
                                           uint32_t size, const MmioOps *ops, void *opaque)
{
    MemoryRegion fields = {.base = base, .size = size, .ops = ops, .opaque = opaque};

    return &add_region(space, name, fields)->info;
}

const MemoryRegion *address_space_add_rom_device(AddressSpace *space, const char *name,
                                                 uint32_t base, uint32_t size, const MmioOps *ops,
                                                 void *opaque)
{
    MemoryRegion fields = {.base = base,
                           .size = size,
                           .read_only = true,
                           .changes_map = true,
                           .ops = ops,
                           .opaque = opaque};

    return &add_memory(space, name, fields)->info;
}

static uint32_t alignment_of(const Region *region)
{
    return region->bytes ? MEMORY_GRANULE : sizeof(uint32_t);
}

const MemoryRegion *address_space_add_alias(AddressSpace *space, const char *name, uint32_t base,
                                            uint32_t size, const MemoryRegion *target,
                                            uint32_t offset)
{
    const Region *shown = &space->regions[index_of(space, target)];
    MemoryRegion fields = *target;

    g_assert((uint64_t)offset + size <= target->size);
    g_assert((base | size | offset) % alignment_of(shown) == 0);
    fields.base = base;
    fields.size = size;
    fields.target_offset += offset;
    fields.host = shown->bytes ? shown->bytes + offset : NULL;

    Region *alias = add_region(space, name, fields);
    alias->target = shown->target;
    alias->info.host = target->host ? alias->bytes : NULL;
    return &alias->info;
}

void address_space_mark_changes_map(AddressSpace *space, const MemoryRegion *region)
{
    const Region *device = space->regions[index_of(space, region)].target;

    for (uint32_t i = 0; i < space->region_count; i++) {
        if (space->regions[i].target == device) {
            space->regions[i].info.changes_map = true;
        }
    }
}

/* ---- Changing the map ---- */

static void commit_region(AddressSpace *space, Region *region)
{
    MemoryRegion before = region->info;
    bool was_mapped = region->is_mapped;

    region->info.host = region->target->requested.direct_reads ? region->bytes : NULL;
    region->info.base = region->requested.base;
    region->is_mapped = region->requested.enabled && end_of(&region->info) <= ADDRESS_LIMIT &&
                        region->info.base % alignment_of(region) == 0;
    if (region->is_mapped == was_mapped && region->info.base == before.base) {
        return;
    }
    if (was_mapped) {
        rebuild_pages(space, &before);
    }
    if (region->is_mapped) {
        rebuild_pages(space, &region->info);
        mark_overlaps(space, region);
    }
}

bool address_space_commit_map(AddressSpace *space)
{
    if (!space->needs_commit) {
        return false;
    }
    space->needs_commit = false;
    for (uint32_t i = 0; i < space->region_count; i++) {
        commit_region(space, &space->regions[i]);
    }
    return true;
}

static void request_commit(AddressSpace *space)
{
    space->needs_commit = true;
    if (space->map_observer) {
        space->map_observer(space->map_observer_opaque);
    } else {
        address_space_commit_map(space);
    }
}

void address_space_move(AddressSpace *space, const MemoryRegion *region, uint32_t base)
{
    Region *moved = &space->regions[index_of(space, region)];

    g_assert(region->ops || is_alias(moved));
    if (moved->requested.base != base) {
        moved->requested.base = base;
        request_commit(space);
    }
}

void address_space_set_enabled(AddressSpace *space, const MemoryRegion *region, bool enabled)
{
    Settings *requested = &space->regions[index_of(space, region)].requested;

    if (requested->enabled != enabled) {
        requested->enabled = enabled;
        request_commit(space);
    }
}

void address_space_set_direct_reads(AddressSpace *space, const MemoryRegion *rom_device,
                                    bool direct)
{
    Region *region = &space->regions[index_of(space, rom_device)];

    g_assert(region->bytes && rom_device->ops && !is_alias(region));
    if (region->requested.direct_reads != direct) {
        region->requested.direct_reads = direct;
        request_commit(space);
    }
}

void address_space_observe_map(AddressSpace *space, MapObserver *observer, void *opaque)
{
    space->map_observer = observer;
    space->map_observer_opaque = opaque;
}

/* ---- Looking up regions ---- */

const MemoryRegion *address_space_region(const AddressSpace *space, size_t index)
{
    for (uint32_t i = 0; i < space->region_count; i++) {
        if (!is_alias(&space->regions[i]) && index-- == 0) {
            return &space->regions[i].info;
        }
    }
    return NULL;
}

const MemoryRegion *address_space_find_page(const AddressSpace *space, uint32_t address)
{
    uint8_t entry = space->page_map[address >> PAGE_BITS];

    return entry == PAGE_EMPTY || entry == PAGE_SHARED ? NULL : &space->regions[entry - 1].info;
}

const MemoryRegion *address_space_find(const AddressSpace *space, uint32_t address)
{
    if (space->page_map[address >> PAGE_BITS] != PAGE_SHARED) {
        return address_space_find_page(space, address);
    }
    for (uint32_t i = space->region_count; i-- > 0;) {
        const Region *region = &space->regions[i];

        if (address - region->info.base < region->info.size && region->is_mapped) {
            return &region->info;
        }
    }
    return NULL;
}

/* ---- Accessing memory and devices ---- */

static void store_to_pool(AddressSpace *space, uint8_t *host, const void *data, size_t length)
{
    memcpy(host, data, length);
    if (space->write_observer) {
        space->write_observer(space->write_observer_opaque, (uint32_t)(host - space->pool),
                              (uint32_t)length);
    }
}

static uint32_t device_offset(const MemoryRegion *region, uint32_t address)
{
    return address - region->base + region->target_offset;
}

bool address_space_read(AddressSpace *space, uint32_t address, unsigned size, uint32_t *value)
{
    const MemoryRegion *region = address_space_find(space, address);

    *value = 0;
    if (!region) {
        LOG(LOG_GUEST_ERRORS, "bus: nothing answers a read at 0x%08x", address);
        return false;
    }
    if (region->host) {
        memcpy(value, region->host + (address - region->base), size);
    } else {
        *value = region->ops->read(region->opaque, device_offset(region, address), size);
    }
    return true;
}

bool address_space_write(AddressSpace *space, uint32_t address, unsigned size, uint32_t value)
{
    const MemoryRegion *region = address_space_find(space, address);

    if (!region) {
        LOG(LOG_GUEST_ERRORS, "bus: nothing answers a write at 0x%08x", address);
        return false;
    }
    if (region->ops) {
        value &= byte_mask(size);
        region->ops->write(region->opaque, device_offset(region, address), value, size);
    } else if (region->read_only) {
        LOG(LOG_GUEST_ERRORS, "%s: ignored a write at 0x%08x", region->name, address);
    } else {
        store_to_pool(space, region->host + (address - region->base), &value, size);
    }
    return true;
}

/* Where `region`, which answers at `address`, ends or is first covered by a later region. */
static uint64_t visible_end(const AddressSpace *space, const MemoryRegion *region, uint64_t address)
{
    size_t index = index_of(space, region);
    uint64_t end = end_of(region);

    for (size_t i = index + 1; space->regions[index].is_covered && i < space->region_count; i++) {
        if (space->regions[i].is_mapped && space->regions[i].info.base > address) {
            end = MIN(end, space->regions[i].info.base);
        }
    }
    return end;
}

/* How many of the bytes from `address` on lie in one RAM region; 0 if the first does not. */
static size_t ram_run(const AddressSpace *space, uint64_t address, size_t length, uint8_t **host)
{
    const MemoryRegion *region =
        address <= UINT32_MAX ? address_space_find(space, (uint32_t)address) : NULL;

    if (!region || !region->host || region->read_only) {
        return 0;
    }
    *host = region->host + (address - region->base);
    uint64_t visible = visible_end(space, region, address) - address;
    return MIN(length, visible);
}

static bool is_all_ram(const AddressSpace *space, uint64_t address, size_t length)
{
    uint8_t *host = NULL;

    for (size_t done = 0, run = 0; done < length; done += run) {
        run = ram_run(space, address + done, length - done, &host);
        if (run == 0) {
            return false;
        }
    }
    return true;
}

bool address_space_read_ram(AddressSpace *space, uint32_t address, void *data, size_t length)
{
    uint8_t *host = NULL;
    size_t run = 0;

    if (!is_all_ram(space, address, length)) {
        return false;
    }
    for (size_t done = 0; (run = ram_run(space, address + done, length - done, &host));
         done += run) {
        memcpy((uint8_t *)data + done, host, run);
    }
    return true;
}

bool address_space_write_ram(AddressSpace *space, uint32_t address, const void *data, size_t length)
{
    uint8_t *host = NULL;
    size_t run = 0;

    if (!is_all_ram(space, address, length)) {
        return false;
    }
    for (size_t done = 0; (run = ram_run(space, address + done, length - done, &host));
         done += run) {
        store_to_pool(space, host, (const uint8_t *)data + done, run);
    }
    return true;
}

const uint8_t *address_space_rom_bytes(const AddressSpace *space, const MemoryRegion *rom)
{
    return space->regions[index_of(space, rom)].bytes;
}

void address_space_write_rom(AddressSpace *space, const MemoryRegion *rom, uint32_t offset,
                             const void *data, size_t length)
{
    g_assert(rom->read_only && offset <= rom->size && length <= rom->size - offset);
    store_to_pool(space, space->regions[index_of(space, rom)].bytes + offset, data, length);
}

void address_space_observe_writes(AddressSpace *space, RamWriteObserver *observer, void *opaque)
{
    space->write_observer = observer;
    space->write_observer_opaque = opaque;
}
