/* The table in which a device lists its state: every field that can change while a guest runs.
 * Snapshots and the monitor work from this table, so a device needs no code to save or show itself.
 * Pointers to other devices, and values that can be computed from listed fields, are not listed. */
#ifndef HW_CORE_DEVICE_STATE_H
#define HW_CORE_DEVICE_STATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Device Device;

typedef enum StateKind {
    STATE_KIND_REGISTER, /* a register that stores what the guest writes to it */
    STATE_KIND_STATUS,   /* a register that the device sets; the guest at most clears bits */
    STATE_KIND_NUMBER,   /* an internal integer, which is not a register */
    STATE_KIND_BOOL,
    STATE_KIND_BUFFER, /* bulk data, such as the contents of a FIFO */
    STATE_KIND_TIMER,  /* a Timer; its value is the deadline */
} StateKind;

typedef struct StateField {
    const char *name; /* stored in snapshots, so it must never change */
    StateKind kind;
    uint32_t position;     /* the field's offset in the device's C struct */
    uint32_t element_size; /* in bytes */
    uint32_t count;        /* more than 1 for an array */
    uint32_t offset;       /* a register's address minus the device's; an array's first one */
    bool outlives_reset;   /* a reset does not change the field */
} StateField;

/* These three macros are the building blocks of the ones below. */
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

/* The rows of a table. `type` is the device's struct and `member` is the field in it:
 *     STATE_REGISTER("CONTROL", Uart, control, 0x80) */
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

/* An integer or bool that a reset does not change, such as the time of day. */
#define STATE_LASTING(name, kind, type, member)                                                    \
    {                                                                                              \
        name, kind, offsetof(type, member), sizeof(STATE_MEMBER(type, member)), 1, 0, true         \
    }

#define STATE_END                                                                                  \
    {                                                                                              \
        .name = NULL                                                                               \
    }

/* `owner` is the struct that the table describes, which need not be a device's. `index` selects
 * an element of an array, and is 0 for any other field. */
uint64_t state_field_get(const void *owner, const StateField *field, uint32_t index);
void state_field_set(void *owner, const StateField *field, uint32_t index, uint64_t value);

/* Call device_before_save() before reading a device's fields. To load a state, first set the fields
 * of all devices, and then call device_after_load() on each device in the board's order. */
void device_before_save(Device *device);
void device_after_load(Device *device);

/* The contents of the STATE_KIND_REGISTER at that offset from the device's base, or 0 if there is
 * none. */
uint32_t device_stored_register(const Device *device, uint32_t offset);

#endif
