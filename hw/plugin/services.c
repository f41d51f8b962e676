/* The functions through which a plug-in acts on the running machine. They do nothing while its
 * device is not on the board. */
#include "instance.h"
#include "util/log.h"

void emu_arm_set_irq(EmuArmDevice *device, bool level)
{
    PluginDevice *on_board = device->on_board;

    if (!on_board) {
        return;
    }
    if (level != on_board->irq_level) {
        LOG(LOG_PLUGIN, "%s: interrupt %s", device->add_on->name, level ? "high" : "low");
    }
    on_board->irq_level = level;
    irq_set(&on_board->device.irq, level);
}

int64_t emu_arm_now_ns(EmuArmDevice *device)
{
    return clocks_now_ns(device->clocks, CLOCK_KIND_VIRTUAL);
}

/* The deadline is always in the future. Otherwise a guest that programs a period of 0 would make
 * the timer fire endlessly, and stop the virtual clock. */
void emu_arm_timer_set(EmuArmTimer *timer, int64_t deadline_ns)
{
    if (timer && timer->owner->on_board) {
        int64_t soonest_ns = emu_arm_now_ns(timer->owner) + 1;

        timer_arm(&timer->owner->on_board->timers[timer->index], MAX(deadline_ns, soonest_ns));
    }
}

void emu_arm_timer_cancel(EmuArmTimer *timer)
{
    emu_arm_timer_set(timer, NO_DEADLINE);
}

static bool refuse_dma(const EmuArmDevice *device, const char *verb, uint32_t address, size_t size)
{
    LOG(LOG_GUEST_ERRORS, "%s: cannot %s %zu bytes at 0x%08x, which are not all RAM",
        device->add_on->name, verb, size, address);
    return false;
}

bool emu_arm_read_memory(EmuArmDevice *device, uint32_t address, void *data, size_t size)
{
    return (device->on_board && address_space_read_ram(device->space, address, data, size)) ||
           refuse_dma(device, "read", address, size);
}

bool emu_arm_write_memory(EmuArmDevice *device, uint32_t address, const void *data, size_t size)
{
    return (device->on_board && address_space_write_ram(device->space, address, data, size)) ||
           refuse_dma(device, "write", address, size);
}

static bool is_logged(EmuArmLog kind)
{
    switch (kind) {
    case EMU_ARM_LOG_ALWAYS:
        return true;
    case EMU_ARM_LOG_GUEST_ERROR:
        return log_enabled(LOG_GUEST_ERRORS);
    case EMU_ARM_LOG_UNIMP:
        return log_enabled(LOG_UNIMP);
    default:
        return log_enabled(LOG_PLUGIN);
    }
}

void emu_arm_log(EmuArmDevice *device, EmuArmLog kind, const char *format, ...)
{
    va_list arguments;

    if (!is_logged(kind)) {
        return;
    }
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    log_line("%s: %s", device->add_on->name, message);
}
