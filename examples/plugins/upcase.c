/* A device that turns text in guest memory into upper case, by DMA, and then interrupts. */
#include <emu-arm-plugin.h>
#include <stdlib.h>

#define ADDRESS 0 /* of the text */
#define LENGTH  1 /* a write starts the work */
#define DONE    2 /* 1 requests the interrupt; a write clears it */

typedef struct Upcase {
    EmuArmDevice *device;
    EmuArmTimer *timer;
    int64_t ns_per_byte;
    uint32_t registers[3];
} Upcase;

static void finish(void *self)
{
    Upcase *up = self;
    uint8_t text[UINT16_MAX];
    uint16_t length = up->registers[LENGTH]; /* neither a guest nor a snapshot can overrun this */

    if (emu_arm_read_memory(up->device, up->registers[ADDRESS], text, length)) {
        for (uint32_t i = 0; i < length; i++) {
            text[i] -= text[i] >= 'a' && text[i] <= 'z' ? 'a' - 'A' : 0;
        }
        emu_arm_write_memory(up->device, up->registers[ADDRESS], text, length);
    }
    up->registers[DONE] = 1;
    emu_arm_set_irq(up->device, true);
}

static uint32_t bus_read(void *self, uint32_t offset, uint32_t size)
{
    return size == 4 && offset / 4 <= DONE ? ((Upcase *)self)->registers[offset / 4] : 0;
}

static void bus_write(void *self, uint32_t offset, uint32_t value, uint32_t size)
{
    Upcase *up = self;

    if (size != 4 || offset / 4 > DONE) {
        emu_arm_log(up->device, EMU_ARM_LOG_GUEST_ERROR, "no %u-byte register at %#x", size,
                    offset);
    } else if (offset / 4 == ADDRESS) {
        up->registers[ADDRESS] = value;
    } else if (offset / 4 == LENGTH) {
        up->registers[LENGTH] = value &= UINT16_MAX;
        emu_arm_timer_set(up->timer, emu_arm_now_ns(up->device) + value * up->ns_per_byte);
    } else {
        up->registers[DONE] = 0;
        emu_arm_set_irq(up->device, false);
    }
}

static void reset(void *self)
{
    Upcase *up = self;

    up->registers[ADDRESS] = up->registers[LENGTH] = up->registers[DONE] = 0;
}

static void *create(EmuArmDevice *device)
{
    Upcase *up = calloc(1, sizeof *up);

    up->device = device;
    up->timer = emu_arm_add_timer(device, finish, up);
    up->ns_per_byte = emu_arm_option_number(device, "ns-per-byte", 1000, 0, 1000000000);
    emu_arm_add_state(device, "registers", up->registers, sizeof up->registers);
    return up;
}

const EmuArmPlugin emu_arm_plugin = {.api_version = EMU_ARM_API_VERSION,
                                     .name = "upcase",
                                     .create = create,
                                     .read = bus_read,
                                     .write = bus_write,
                                     .reset = reset,
                                     .destroy = free};
