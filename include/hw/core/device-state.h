/* The table in which a device declares its state: everything that a guest can change, by name.
 * Wiring, and values that can be worked out from the table, stay out of it. */
#ifndef HW_CORE_DEVICE_STATE_H
#define HW_CORE_DEVICE_STATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Device Device;

typedef enum StateKind {
    STATE_KIND_REGISTER, /* keeps what the guest writes; a narrow write leaves its other bytes */
    STATE_KIND_STATUS,   /* a register that the device sets; the guest at most clears bits */
    STATE_KIND_NUMBER,   /* an integer with no address */
    STATE_KIND_BOOL,
    STATE_KIND_BUFFER, /* bulk data, which a register view need not show */
    STATE_KIND_TIMER,  /* a Timer; its value is the deadline */
} StateKind;

typedef struct StateField {
    const char *name; /* snapshots are tagged with it, so it never changes */
    StateKind kind;
    uint32_t position;     /* within the device's struct */
    uint32_t element_size; /* in bytes */
    uint32_t count;        /* more than 1 for an array */
    uint32_t offset;       /* of a register on the bus; those of an array follow each other */
    bool outlives_reset;
} StateField;

#define STATE_MEMBER(type, member) (((type *)NULL)->member)

#define STATE_SCALAR(name, kind, type, member, offset)                                             \
    {                                                                                              \
        name, kind, offsetof(type, member), sizeof(STATE_MEMBER(type, member)), 1, offset, false   \
    }

#define STATE_ARRAY(name, kind, type, member, offset)                                              \
    {                                                                                              \
        name, kind, offsetof(type, member), sizeof(STATE_MEMBER(type, member)[0]),                 \
            sizeof(STATE_MEMBER(type, member)) / sizeof(STATE_MEMBER(type, member)[0]), offset,    \
            false                                                                                  \
    }

#define STATE_REGISTER(name, type, member, offset)                                                 \
    STATE_SCALAR(name, STATE_KIND_REGISTER, type, member, offset)
#define STATE_REGISTERS(name, type, member, offset)                                                \
    STATE_ARRAY(name, STATE_KIND_REGISTER, type, member, offset)
#define STATE_STATUS(name, type, member, offset)                                                   \
    STATE_SCALAR(name, STATE_KIND_STATUS, type, member, offset)
#define STATE_NUMBER(name, type, member) STATE_SCALAR(name, STATE_KIND_NUMBER, type, member, 0)
#define STATE_BOOL(name, type, member)   STATE_SCALAR(name, STATE_KIND_BOOL, type, member, 0)
#define STATE_BUFFER(name, type, member) STATE_ARRAY(name, STATE_KIND_BUFFER, type, member, 0)
#define STATE_TIMER(name, type, member)  STATE_SCALAR(name, STATE_KIND_TIMER, type, member, 0)

/* An integer or bool that a reset leaves alone, such as the time of day. */
#define STATE_LASTING(name, kind, type, member)                                                    \
    {                                                                                              \
        name, kind, offsetof(type, member), sizeof(STATE_MEMBER(type, member)), 1, 0, true         \
    }

#define STATE_END                                                                                  \
    {                                                                                              \
        .name = NULL                                                                               \
    }

/* `owner` is the struct that the table describes, which need not be a device's. */
uint64_t state_field_get(const void *owner, const StateField *field, uint32_t index);
void state_field_set(void *owner, const StateField *field, uint32_t index, uint64_t value);

/* Call device_before_save() before reading fields, and device_after_load() on every device, in the
 * board's order, once all the fields of all devices are set. */
void device_before_save(Device *device);
void device_after_load(Device *device);

/* The contents of the STATE_KIND_REGISTER at a bus offset, or 0 if there is none. */
uint32_t device_stored_register(const Device *device, uint32_t offset);

#endif
