/* What every device has in common. Every call needs the device lock. */
#ifndef HW_CORE_DEVICE_H
#define HW_CORE_DEVICE_H

#include "exec.h"
#include "hw/core/device-state.h"
#include "hw/core/irq.h"
#include "qemu-timer.h"
#include "util/revision.h"

typedef struct DeviceType {
    const char *name;
    size_t instance_size;   /* of the device's struct, whose first member is a Device */
    uint32_t region_size;   /* bytes on the bus; 0 for a chip that is reached through another */
    uint32_t register_size; /* 2 or 4 */

    /* Whole, aligned registers. Narrower and wider bus accesses are turned into these. */
    uint32_t (*read)(Device *device, uint32_t offset);
    void (*write)(Device *device, uint32_t offset, uint32_t value);

    void (*init)(Device *device); /* optional: set up timers, once */

    /* NULL for a chip that the board's reset does not reach; `init` then powers it on. */
    void (*reset)(Device *device);

    const StateField *state; /* ends with STATE_END */

    /* Optional: bring fields up to date that follow the clock lazily. */
    void (*before_save)(Device *device);

    /* Optional: work out derived values and drive the outputs. A snapshot is as untrusted as a
     * guest, so this also forces counts and indices into range. */
    void (*after_load)(Device *device);

    /* Set if the table lacks some of the state, as a plug-in's may. savevm then refuses. */
    const char *why_unsavable;
} DeviceType;

struct Device {
    const DeviceType *type;
    char *name; /* of this instance, such as "uart1" */
    uint32_t base;
    Clocks *clocks;
    IrqLine irq;       /* its interrupt request, if it has one */
    uint32_t revision; /* the board's; loading a snapshot may change it */
};

/* Ends with NULL. */
extern const DeviceType *const device_types[];

/* Create a device and put it on the bus. Connect it, then reset it. */
Device *device_new(const DeviceType *type, const char *name, AddressSpace *space, uint32_t base,
                   Clocks *clocks);
void device_free(Device *device);
void device_reset(Device *device);

/* For the default case of a device's read and write. The read gives 0. */
uint32_t device_bad_read(const Device *device, uint32_t offset);
void device_bad_write(const Device *device, uint32_t offset, uint32_t value);

/* Devices see no other time than the guest's. */
static inline int64_t device_now_ns(const Device *device)
{
    return clocks_now_ns(device->clocks, CLOCK_KIND_VIRTUAL);
}

static inline bool device_has_fix(const Device *device, Fix fix)
{
    return revision_has_fix(device->revision, fix);
}

static inline uint32_t bit_field(uint32_t value, unsigned lowest_bit, unsigned width)
{
    return (value >> lowest_bit) & ((1u << width) - 1);
}

#endif
