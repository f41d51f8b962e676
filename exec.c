/* The physical address space: RAM, device regions and dispatch between them. */
#include "exec.h"

#include <string.h>

#include "util/log.h"
#include "util/low-memory.h"

#define PAGE_BITS      12
#define PAGE_SIZE      (1u << PAGE_BITS)
#define PAGE_COUNT     (1u << (32 - PAGE_BITS))
#define HUGE_PAGE_SIZE (2u << 20)
#define MAX_REGIONS    254

/* Values of page_map other than a region's index + 1. */
#define PAGE_EMPTY  0
#define PAGE_SHARED 255

struct AddressSpace {
    MemoryRegion regions[MAX_REGIONS];
    uint32_t region_count;
    uint8_t page_map[PAGE_COUNT];
    uint8_t *pool;
    uint32_t pool_used;
    RamWriteObserver *observer;
    void *observer_opaque;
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
        g_free(space->regions[i].name);
    }
    low_memory_unmap(space->pool, RAM_POOL_SIZE);
    g_free(space);
}

static MemoryRegion *add_region(AddressSpace *space, const char *name, uint32_t base, uint32_t size)
{
    uint64_t end = (uint64_t)base + size;

    g_assert(space->region_count < MAX_REGIONS && size > 0 && end <= UINT64_C(1) << 32);
    MemoryRegion *region = &space->regions[space->region_count++];
    *region = (MemoryRegion){.name = g_strdup(name), .base = base, .size = size};

    for (uint64_t page = base & ~(PAGE_SIZE - 1); page < end; page += PAGE_SIZE) {
        bool whole = page >= base && page + PAGE_SIZE <= end;
        space->page_map[page >> PAGE_BITS] = whole ? (uint8_t)space->region_count : PAGE_SHARED;
    }
    return region;
}

static uint8_t *add_memory(AddressSpace *space, const char *name, uint32_t base, uint32_t size,
                           bool read_only)
{
    /* A byte keeps its offset within a page, and large regions can use the host's huge pages. */
    uint32_t alignment = size >= HUGE_PAGE_SIZE ? HUGE_PAGE_SIZE : PAGE_SIZE;
    uint32_t offset = ((space->pool_used + alignment - 1) & ~(alignment - 1)) + base % PAGE_SIZE;

    g_assert((uint64_t)offset + size <= RAM_POOL_SIZE);
    space->pool_used = offset + size;

    MemoryRegion *region = add_region(space, name, base, size);
    region->host = space->pool + offset;
    region->read_only = read_only;
    if (size >= HUGE_PAGE_SIZE) {
        low_memory_prefer_huge_pages(region->host, size);
    }
    return region->host;
}

uint8_t *address_space_add_ram(AddressSpace *space, const char *name, uint32_t base, uint32_t size)
{
    return add_memory(space, name, base, size, false);
}

uint8_t *address_space_add_rom(AddressSpace *space, const char *name, uint32_t base, uint32_t size)
{
    return add_memory(space, name, base, size, true);
}

void address_space_add_mmio(AddressSpace *space, const char *name, uint32_t base, uint32_t size,
                            const MmioOps *ops, void *opaque)
{
    MemoryRegion *region = add_region(space, name, base, size);

    region->ops = ops;
    region->opaque = opaque;
}

const MemoryRegion *address_space_region(const AddressSpace *space, size_t index)
{
    return index < space->region_count ? &space->regions[index] : NULL;
}

const MemoryRegion *address_space_find_page(const AddressSpace *space, uint32_t address)
{
    uint8_t entry = space->page_map[address >> PAGE_BITS];

    return entry == PAGE_EMPTY || entry == PAGE_SHARED ? NULL : &space->regions[entry - 1];
}

const MemoryRegion *address_space_find(const AddressSpace *space, uint32_t address)
{
    if (space->page_map[address >> PAGE_BITS] != PAGE_SHARED) {
        return address_space_find_page(space, address);
    }
    for (uint32_t i = space->region_count; i-- > 0;) {
        if (address - space->regions[i].base < space->regions[i].size) {
            return &space->regions[i];
        }
    }
    return NULL;
}

static void store_to_ram(AddressSpace *space, uint8_t *host, const void *data, size_t length)
{
    memcpy(host, data, length);
    if (space->observer) {
        space->observer(space->observer_opaque, (uint32_t)(host - space->pool), (uint32_t)length);
    }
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
        *value = region->ops->read(region->opaque, address - region->base, size);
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
    if (region->read_only) {
        LOG(LOG_GUEST_ERRORS, "%s: ignored a write at 0x%08x", region->name, address);
    } else if (region->host) {
        store_to_ram(space, region->host + (address - region->base), &value, size);
    } else {
        value &= UINT32_MAX >> (32 - 8 * size);
        region->ops->write(region->opaque, address - region->base, value, size);
    }
    return true;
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
    return MIN(length, region->size - (address - region->base));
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
        store_to_ram(space, host, (const uint8_t *)data + done, run);
    }
    return true;
}

uint8_t *address_space_ram_pool(const AddressSpace *space)
{
    return space->pool;
}

void address_space_observe_writes(AddressSpace *space, RamWriteObserver *observer, void *opaque)
{
    space->observer = observer;
    space->observer_opaque = opaque;
}
