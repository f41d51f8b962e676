/* The interface between emu-arm and a device that it loads with -device plugin,file=mydev.so.
 *
 *     cc -shared -fPIC $(pkg-config --cflags emu-arm) -o mydev.so mydev.c
 *
 * A plug-in defines `emu_arm_plugin`, and may call the functions below from its callbacks only.
 * Callbacks come from different threads, but never two at once.
 *
 * A plug-in that is built today loads in every later release. Those only add: functions, constants,
 * and members at the end of EmuArmPlugin, which are read only if its api_version has them. */
#ifndef EMU_ARM_PLUGIN_H
#define EMU_ARM_PLUGIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

#define EMU_ARM_API_VERSION 1

#define EMU_ARM_PRINTF(at) __attribute__((format(printf, at, at + 1)))

typedef struct EmuArmDevice EmuArmDevice; /* one for each -device */
typedef struct EmuArmTimer EmuArmTimer;

typedef struct EmuArmPlugin {
    uint32_t api_version;   /* EMU_ARM_API_VERSION */
    const char *name;       /* up to 24 letters, digits, '-' and '_' */
    const char *compatible; /* for its node in the device tree; NULL means "emu-arm,NAME" */

    /* Make one instance. The result is the `self` of the other callbacks; NULL means failure. */
    void *(*create)(EmuArmDevice *device);

    /* The size is 1, 2 or 4 bytes, and the offset a multiple of it. */
    uint32_t (*read)(void *self, uint32_t offset, uint32_t size);
    void (*write)(void *self, uint32_t offset, uint32_t value, uint32_t size);

    /* The rest may be NULL. */

    /* At power-on and each reset of the board. The interrupt is low and the timers are off. */
    void (*reset)(void *self);

    /* The saved state is about to be read. The guest must see no difference afterwards. */
    void (*before_save)(void *self);

    /* The saved state has been overwritten. Snapshots come from other people and may hold any
     * bytes: force each length, index and bool into range. */
    void (*after_load)(void *self);

    void (*destroy)(void *self);
} EmuArmPlugin;

extern const EmuArmPlugin emu_arm_plugin;

/* ---- In create() only ---- */

/* The value of NAME=VALUE after -device, or NULL if it was not given. The string is never freed.
 * The emulator refuses an option that the plug-in has not asked for. */
const char *emu_arm_option(EmuArmDevice *device, const char *name);

/* An option that is a decimal or 0x number. Returns `preset` if it was not given, and also if it is
 * not valid; the emulator then refuses to start. */
uint64_t emu_arm_option_number(EmuArmDevice *device, const char *name, uint64_t preset,
                               uint64_t minimum, uint64_t maximum);

/* Tell the user why the emulator will not start. */
void emu_arm_fail(EmuArmDevice *device, const char *format, ...) EMU_ARM_PRINTF(2);

/* How many bytes of the bus the registers take. It is rounded up to 4 KiB, which is the default. */
void emu_arm_set_region_size(EmuArmDevice *device, uint32_t size);

/* Add bytes that hold no pointer to the saved state, which must cover all that a guest can change.
 * The timers and the interrupt line are saved anyway. Snapshots are refused unless this has been
 * called; a size of 0 says that there is nothing more to save. The monitor's `info device` shows
 * fields of 1, 2, 4 or 8 bytes whose names do not start with '_'. */
void emu_arm_add_state(EmuArmDevice *device, const char *name, void *data, size_t size);

/* The timer lives as long as the device. */
EmuArmTimer *emu_arm_add_timer(EmuArmDevice *device, void (*expired)(void *opaque), void *opaque);

/* ---- In the other callbacks, from the first reset() until before destroy() ---- */

/* The line keeps its level. True is high, which requests an interrupt. */
void emu_arm_set_irq(EmuArmDevice *device, bool level);

/* The virtual time. A device can be replayed only if it reads no other clock. */
int64_t emu_arm_now_ns(EmuArmDevice *device);

/* Expire once, at this virtual time but at least 1 ns from now. It replaces an earlier setting. */
void emu_arm_timer_set(EmuArmTimer *timer, int64_t deadline_ns);
void emu_arm_timer_cancel(EmuArmTimer *timer);

/* DMA, by physical address. These fail, and copy nothing, unless the whole range is RAM. */
bool emu_arm_read_memory(EmuArmDevice *device, uint32_t address, void *data, size_t size);
bool emu_arm_write_memory(EmuArmDevice *device, uint32_t address, const void *data, size_t size);

/* ---- In any callback ---- */

typedef enum EmuArmLog {
    EMU_ARM_LOG_ALWAYS = 0,
    EMU_ARM_LOG_GUEST_ERROR = 1, /* with -d guest_errors */
    EMU_ARM_LOG_UNIMP = 2,       /* with -d unimp */
    EMU_ARM_LOG_DEBUG = 3,       /* with -d plugin */
} EmuArmLog;

/* Write one line to the log, after the device's name. The newline is added. */
void emu_arm_log(EmuArmDevice *device, EmuArmLog kind, const char *format, ...) EMU_ARM_PRINTF(3);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
