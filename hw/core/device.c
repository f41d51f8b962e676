/* Creating, resetting and freeing a device, and converting the guest's accesses of any width into
 * accesses to whole registers. */
#include "hw/core/device.h"

#include "util/bits.h"
#include "util/log.h"

/* An access that is wider than a register can only be 4 bytes that cover two 2-byte registers. For
 * a narrower one, `lane` is the position of its first byte within the register. */
static uint32_t bus_read(void *opaque, uint32_t offset, unsigned size)
{
    Device *device = opaque;
    const DeviceType *type = device->type;

    if (G_LIKELY(size == type->register_size)) {
        return type->read(device, offset);
    }
    if (size > type->register_size) {
        uint32_t low = type->read(device, offset);
        return low | type->read(device, offset + 2) << 16;
    }
    uint32_t lane = offset % type->register_size;
    return (type->read(device, offset - lane) >> 8 * lane) & byte_mask(size);
}

/* Write some of a register's bytes and keep the others. The kept bytes come from the state table,
 * because calling the device's read() has side effects: it could pop a FIFO, or return status flags
 * that would be cleared when they were written back. */
static void write_narrow(Device *device, uint32_t offset, uint32_t value, unsigned size)
{
    uint32_t lane = offset % device->type->register_size;
    uint32_t kept = device_stored_register(device, offset - lane) & ~(byte_mask(size) << 8 * lane);

    device->type->write(device, offset - lane, kept | value << 8 * lane);
}

static void bus_write(void *opaque, uint32_t offset, uint32_t value, unsigned size)
{
    Device *device = opaque;
    const DeviceType *type = device->type;

    if (G_LIKELY(size == type->register_size)) {
        type->write(device, offset, value);
    } else if (size > type->register_size) {
        type->write(device, offset, value & UINT16_MAX);
        type->write(device, offset + 2, value >> 16);
    } else {
        write_narrow(device, offset, value, size);
    }
}

static const MmioOps bus_ops = {.read = bus_read, .write = bus_write};

Device *device_new(const DeviceType *type, const char *name, AddressSpace *space, uint32_t base,
                   Clocks *clocks)
{
    Device *device = g_malloc0(type->instance_size);

    *device = (Device){.type = type,
                       .name = g_strdup(name),
                       .base = base,
                       .clocks = clocks,
                       .revision = LATEST_REVISION};
    if (type->init) {
        type->init(device);
    }
    if (type->region_size > 0) {
        address_space_add_mmio(space, name, base, type->region_size, &bus_ops, device);
    }
    return device;
}

void device_free(Device *device)
{
    /* Cancel the device's timers, so that none fires after it is gone. */
    for (const StateField *field = device->type->state; field->name; field++) {
        for (uint32_t i = 0; field->kind == STATE_KIND_TIMER && i < field->count; i++) {
            state_field_set(device, field, i, NO_DEADLINE);
        }
    }
    g_free(device->name);
    g_free(device);
}

void device_reset(Device *device)
{
    if (device->type->reset) {
        device->type->reset(device);
    }
}

uint32_t device_bad_read(const Device *device, uint32_t offset)
{
    LOG(LOG_GUEST_ERRORS, "%s: no register to read at offset 0x%x", device->name, offset);
    return 0;
}

void device_bad_write(const Device *device, uint32_t offset, uint32_t value)
{
    LOG(LOG_GUEST_ERRORS, "%s: no register to write at offset 0x%x (value 0x%x)", device->name,
        offset, value);
}
