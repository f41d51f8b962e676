/* The physical address space: which RAM, ROM or device answers at each address.
 *
 * The space is a list of regions. Where two overlap, the one that was added later answers. A device
 * may change this map while the guest runs, for example to move a PCI device or to replace the ROM
 * at address 0 with RAM. */
#ifndef EXEC_H
#define EXEC_H

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "util/units.h"

/* All RAM and ROM is allocated from one block of host memory, the pool. An offset into the pool
 * therefore identifies a guest byte, at whichever addresses the byte is mapped. */
#define RAM_POOL_SIZE (520 * MIB)

/* The base and size of RAM and ROM, and of their aliases, are multiples of this. */
#define MEMORY_GRANULE 1024u

/* The callbacks of a memory-mapped (MMIO) device. They are called with the device lock held.
 * `size` is 1, 2 or 4, and `offset`, which counts from the device's start, is a multiple of it. */
typedef struct MmioOps {
    uint32_t (*read)(void *opaque, uint32_t offset, unsigned size);
    void (*write)(void *opaque, uint32_t offset, uint32_t value, unsigned size);
} MmioOps;

/* The kind of a region shows in three of its fields:
 *
 *                  host              read_only   ops
 *   RAM            its bytes         false       NULL
 *   ROM            its bytes         true        NULL
 *   device         NULL              false       set
 *   ROM device     its bytes/NULL    true        set
 *
 * An alias has the same three fields as its target, so most code need not know about aliases. */
typedef struct MemoryRegion {
    char *name;
    uint32_t base;
    uint32_t size;
    uint8_t *host;    /* where reads find the byte at `base`; NULL if they call the device */
    bool read_only;   /* writes do not go to `host` */
    bool changes_map; /* see address_space_mark_changes_map() */
    const MmioOps *ops;
    void *opaque;           /* passed to `ops` */
    uint32_t target_offset; /* of an alias's first byte within its target; otherwise 0 */
} MemoryRegion;

typedef struct AddressSpace AddressSpace;

AddressSpace *address_space_new(GError **error);
void address_space_free(AddressSpace *space);
uint8_t *address_space_ram_pool(const AddressSpace *space);

/* ---- Adding regions, while the board is built ---- */

/* RAM and ROM start zeroed. These functions return the bytes. */
uint8_t *address_space_add_ram(AddressSpace *space, const char *name, uint32_t base, uint32_t size);
uint8_t *address_space_add_rom(AddressSpace *space, const char *name, uint32_t base, uint32_t size);

const MemoryRegion *address_space_add_mmio(AddressSpace *space, const char *name, uint32_t base,
                                           uint32_t size, const MmioOps *ops, void *opaque);

/* A ROM device, such as NOR flash, is read and executed like ROM, but writes call the device.
 * Snapshots do not hold its bytes: the device saves them. */
const MemoryRegion *address_space_add_rom_device(AddressSpace *space, const char *name,
                                                 uint32_t base, uint32_t size, const MmioOps *ops,
                                                 void *opaque);

/* Shows `size` bytes of `target`, from `offset` on, at a second address. The alias does not follow
 * when the target is moved or disabled. To get the region of RAM or ROM, call address_space_find().
 */
const MemoryRegion *address_space_add_alias(AddressSpace *space, const char *name, uint32_t base,
                                            uint32_t size, const MemoryRegion *target,
                                            uint32_t offset);

/* Declares that accessing this device can change the map. The CPU then runs each instruction that
 * accesses it alone, outside any translated block, so the very next instruction sees the new map.
 * ROM devices are marked from the start. */
void address_space_mark_changes_map(AddressSpace *space, const MemoryRegion *region);

/* ---- Changing the map at run time, with the device lock held ----
 *
 * Snapshots do not hold the map. A device that changes it does so again, from its registers, in
 * its `reset` and `after_load`. */

/* Only devices and aliases move, because snapshots list memory in the order of its addresses; to
 * move RAM, disable it and move an alias. The guest may choose `base`: a region that would be
 * misaligned there, or would end beyond 4 GiB, answers nowhere. */
void address_space_move(AddressSpace *space, const MemoryRegion *region, uint32_t base);

/* A disabled region answers nowhere, and uncovers what lies below it. Regions start enabled. */
void address_space_set_enabled(AddressSpace *space, const MemoryRegion *region, bool enabled);

/* Sends a ROM device's reads to its bytes (`direct`, as at first) or to its `read` callback, as NOR
 * flash does to report its status. In the second case the CPU cannot execute from it. */
void address_space_set_direct_reads(AddressSpace *space, const MemoryRegion *rom_device,
                                    bool direct);

/* The bytes of a ROM or ROM device, wherever its reads go. They are changed with
 * address_space_write_rom(), which also invalidates the code that was translated from them. */
const uint8_t *address_space_rom_bytes(const AddressSpace *space, const MemoryRegion *rom);
void address_space_write_rom(AddressSpace *space, const MemoryRegion *rom, uint32_t offset,
                             const void *data, size_t length);

/* ---- Looking up regions ---- */

/* The regions other than aliases, in the order in which they were added. NULL past the last. */
const MemoryRegion *address_space_region(const AddressSpace *space, size_t index);

/* The region that answers at an address, or NULL. */
const MemoryRegion *address_space_find(const AddressSpace *space, uint32_t address);

/* The region that answers for a whole 4 KiB page, for filling a TLB. NULL if the page is empty, is
 * shared by several regions, or shows parts of two pages of the pool. */
const MemoryRegion *address_space_find_page(const AddressSpace *space, uint32_t address);

/* Whether a read or a write of the region calls a device. */
static inline bool memory_region_calls_device(const MemoryRegion *region, bool is_write)
{
    return region->ops && (is_write || !region->host);
}

/* ---- Accessing memory and devices, with the device lock held ---- */

/* One aligned access of 1, 2 or 4 bytes. These return false if no region answers. */
bool address_space_read(AddressSpace *space, uint32_t address, unsigned size, uint32_t *value);
bool address_space_write(AddressSpace *space, uint32_t address, unsigned size, uint32_t value);

/* Bulk copies for loaders and DMA. They fail, and copy nothing, unless the whole range is RAM.
 * Writing invalidates the code that was translated from the bytes. */
bool address_space_read_ram(AddressSpace *space, uint32_t address, void *data, size_t length);
bool address_space_write_ram(AddressSpace *space, uint32_t address, const void *data,
                             size_t length);

/* ---- For the CPU, which caches both the map (in its TLB) and code ---- */

/* Called after each write to memory through the functions above. The CPU's own stores to RAM do
 * not use those functions. */
typedef void RamWriteObserver(void *opaque, uint32_t pool_offset, uint32_t length);
void address_space_observe_writes(AddressSpace *space, RamWriteObserver *observer, void *opaque);

/* The CPU looks up regions without the device lock, so another thread must not change them under
 * it. With an observer set, a change of the map is therefore only recorded, and the observer is
 * called. It calls address_space_commit_map() as soon as that is safe, and flushes the TLB if the
 * result is true. Without an observer, changes take effect at once. */
typedef void MapObserver(void *opaque);
void address_space_observe_map(AddressSpace *space, MapObserver *observer, void *opaque);
bool address_space_commit_map(AddressSpace *space);

#endif
