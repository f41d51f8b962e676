/* What every device model has in common. A DeviceType is a kind of device, and a Device is one
 * instance of it. The caller of every function here must hold the device lock. */
#ifndef HW_CORE_DEVICE_H
#define HW_CORE_DEVICE_H

#include "exec.h"
#include "hw/core/device-state.h"
#include "hw/core/irq.h"
#include "qemu-timer.h"
#include "util/revision.h"

typedef struct DeviceType {
    const char *name;        /* stored in snapshots, so it must never change */
    const char *description; /* optional: the kind in plain words, such as "serial port" */
    size_t instance_size;    /* of the device's struct, whose first member is a Device */
    uint32_t region_size;    /* bytes of address space; 0 for a chip behind a controller */
    uint32_t register_size;  /* in bytes: 2 or 4 */

    /* Access one whole, aligned register. device.c converts the guest's narrower and wider
     * accesses into such calls. */
    uint32_t (*read)(Device *device, uint32_t offset);
    void (*write)(Device *device, uint32_t offset, uint32_t value);

    void (*init)(Device *device); /* optional: runs once, for example to create timers */

    /* Return to the power-on state. NULL for a chip that is not wired to the board's reset, such
     * as a clock with a battery; its `init` must then set the power-on state. */
    void (*reset)(Device *device);

    const StateField *state; /* ends with STATE_END */

    /* Optional: update the fields that are only computed on demand, such as a timer's counter,
     * before a snapshot or the monitor reads them. */
    void (*before_save)(Device *device);

    /* Optional: after a snapshot has set the fields, recompute the values that depend on them and
     * drive the output lines. A snapshot file may hold any values, so this function must also
     * force counts and array indices into range. */
    void (*after_load)(Device *device);

    /* Normally NULL. If `state` does not cover all of the device's state, as can happen with a
     * plug-in, this is the reason that savevm gives for refusing. */
    const char *why_unsavable;
} DeviceType;

struct Device {
    const DeviceType *type;
    char *name;    /* of this instance, such as "uart1" */
    uint32_t base; /* the physical address of its registers */
    Clocks *clocks;
    IrqLine irq;       /* its interrupt request, if it has one */
    uint32_t revision; /* the board's revision; loading a snapshot may change it */
};

/* All built-in kinds of device. The list ends with NULL. */
extern const DeviceType *const device_types[];

/* Create a device and map its registers at `base`. The caller then wires it up and resets it. */
Device *device_new(const DeviceType *type, const char *name, AddressSpace *space, uint32_t base,
                   Clocks *clocks);
void device_free(Device *device);
void device_reset(Device *device);

/* Log an access to an offset at which the device has no register. The read returns 0. */
uint32_t device_bad_read(const Device *device, uint32_t offset);
void device_bad_write(const Device *device, uint32_t offset, uint32_t value);

/* The virtual time. A device must read no other clock, or a replay would differ from its
 * recording. */
static inline int64_t device_now_ns(const Device *device)
{
    return clocks_now_ns(device->clocks, CLOCK_KIND_VIRTUAL);
}

/* Does the board's revision include this correction? See util/revision.h. */
static inline bool device_has_fix(const Device *device, Fix fix)
{
    return revision_has_fix(device->revision, fix);
}

#endif
