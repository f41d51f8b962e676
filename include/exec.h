/* The physical address space: RAM, device regions and dispatch between them. */
#ifndef EXEC_H
#define EXEC_H

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* How a device answers the bus. Called with the device lock held; size is 1, 2 or 4 and the
 * offset is a multiple of it. */
typedef struct MmioOps {
    uint32_t (*read)(void *opaque, uint32_t offset, unsigned size);
    void (*write)(void *opaque, uint32_t offset, uint32_t value, unsigned size);
} MmioOps;

typedef struct MemoryRegion {
    char *name;
    uint32_t base;
    uint32_t size;
    uint8_t *host; /* the bytes of RAM or ROM; NULL for a device */
    bool read_only;
    const MmioOps *ops;
    void *opaque;
} MemoryRegion;

typedef struct AddressSpace AddressSpace;

/* All RAM and ROM regions are cut from one pool, so an offset into it names any guest byte. */
#define RAM_POOL_SIZE (520u << 20)

AddressSpace *address_space_new(GError **error);
void address_space_free(AddressSpace *space);

/* Regions are added while the board is built. Where two overlap, the later one wins.
 * RAM and ROM start zeroed; their base and size are multiples of 1 KiB. */
uint8_t *address_space_add_ram(AddressSpace *space, const char *name, uint32_t base, uint32_t size);
uint8_t *address_space_add_rom(AddressSpace *space, const char *name, uint32_t base, uint32_t size);
void address_space_add_mmio(AddressSpace *space, const char *name, uint32_t base, uint32_t size,
                            const MmioOps *ops, void *opaque);

/* The regions in the order in which they were added. NULL past the last. */
const MemoryRegion *address_space_region(const AddressSpace *space, size_t index);

/* The region that answers at an address, or NULL. */
const MemoryRegion *address_space_find(const AddressSpace *space, uint32_t address);

/* The region that answers for a whole 4 KiB page, or NULL if it is empty or shared. */
const MemoryRegion *address_space_find_page(const AddressSpace *space, uint32_t address);

/* One aligned bus access, with the device lock held. False means that nothing answered. */
bool address_space_read(AddressSpace *space, uint32_t address, unsigned size, uint32_t *value);
bool address_space_write(AddressSpace *space, uint32_t address, unsigned size, uint32_t value);

/* Bulk copies for loaders and DMA, with the device lock held. They fail, and copy nothing, unless
 * the whole range is RAM. Writing here drops any translation of the bytes. */
bool address_space_read_ram(AddressSpace *space, uint32_t address, void *data, size_t length);
bool address_space_write_ram(AddressSpace *space, uint32_t address, const void *data,
                             size_t length);

uint8_t *address_space_ram_pool(const AddressSpace *space);

/* The block cache asks to hear of every write that the CPU did not make itself. */
typedef void RamWriteObserver(void *opaque, uint32_t pool_offset, uint32_t length);
void address_space_observe_writes(AddressSpace *space, RamWriteObserver *observer, void *opaque);

#endif
