/* Reading and writing any device's state through its table. */
#include "hw/core/device-state.h"

#include "hw/core/device.h"

static size_t element_position(const StateField *field, uint32_t index)
{
    g_assert(index < field->count);
    return field->position + (size_t)index * field->element_size;
}

uint64_t state_field_get(const void *owner, const StateField *field, uint32_t index)
{
    const void *element = (const uint8_t *)owner + element_position(field, index);

    if (field->kind == STATE_KIND_TIMER) {
        return (uint64_t)((const Timer *)element)->deadline_ns;
    }
    switch (field->element_size) {
    case sizeof(uint8_t):
        return *(const uint8_t *)element;
    case sizeof(uint16_t):
        return *(const uint16_t *)element;
    case sizeof(uint32_t):
        return *(const uint32_t *)element;
    default:
        return *(const uint64_t *)element;
    }
}

static void set_deadline(Timer *timer, int64_t deadline_ns)
{
    if (deadline_ns == NO_DEADLINE) {
        timer_cancel(timer);
    } else {
        timer_arm(timer, MAX(deadline_ns, 0));
    }
}

void state_field_set(void *owner, const StateField *field, uint32_t index, uint64_t value)
{
    void *element = (uint8_t *)owner + element_position(field, index);

    if (field->kind == STATE_KIND_TIMER) {
        set_deadline(element, (int64_t)value);
    } else if (field->kind == STATE_KIND_BOOL) {
        *(bool *)element = value != 0;
    } else if (field->element_size == sizeof(uint8_t)) {
        *(uint8_t *)element = (uint8_t)value;
    } else if (field->element_size == sizeof(uint16_t)) {
        *(uint16_t *)element = (uint16_t)value;
    } else if (field->element_size == sizeof(uint32_t)) {
        *(uint32_t *)element = (uint32_t)value;
    } else {
        *(uint64_t *)element = value;
    }
}

void device_before_save(Device *device)
{
    if (device->type->before_save) {
        device->type->before_save(device);
    }
}

void device_after_load(Device *device)
{
    if (device->type->after_load) {
        device->type->after_load(device);
    }
}

uint32_t device_stored_register(const Device *device, uint32_t offset)
{
    for (const StateField *field = device->type->state; field->name; field++) {
        /* An offset below the field's wraps round to a huge index, which fails the test below. */
        uint32_t index = (offset - field->offset) / device->type->register_size;

        if (field->kind == STATE_KIND_REGISTER && index < field->count) {
            return (uint32_t)state_field_get(device, field, index);
        }
    }
    return 0;
}
