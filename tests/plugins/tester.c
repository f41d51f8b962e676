/* A plug-in through which a guest can test every function of the plug-in API. Its options, and the
 * macros below, make it misbehave so that the tests can check the error messages. */
#include <emu-arm-plugin.h>
#include <stdlib.h>
#include <string.h>

#include "registers.h"

#ifndef VERSION
#define VERSION 1
#endif
#ifndef NAME
#define NAME "tester"
#endif
#ifndef READ
#define READ bus_read
#endif

#define REGISTER(tester, offset) ((tester)->registers[(offset) / 4])

typedef struct Tester {
    EmuArmDevice *device;
    EmuArmTimer *alarm, *spinner;
    uint32_t option;
    uint32_t resets;
    uint64_t fetched;
    uint64_t fetched_as_saved;
    uint32_t registers[TESTER_REGISTERS_END / 4];
} Tester;

static void fire_alarm(void *self)
{
    Tester *tester = self;

    REGISTER(tester, TESTER_RANG_AT) = (uint32_t)emu_arm_now_ns(tester->device);
    emu_arm_set_irq(tester->device, true);
}

static void rearm_in_the_past(void *self)
{
    Tester *tester = self;

    if (--REGISTER(tester, TESTER_SPIN) > 0) {
        emu_arm_timer_set(tester->spinner, INT64_MIN);
    }
}

static uint32_t bus_read(void *self, uint32_t offset, uint32_t size)
{
    Tester *tester = self;
    uint32_t value = offset < TESTER_REGISTERS_END ? REGISTER(tester, offset) : UINT32_MAX;

    REGISTER(tester, TESTER_LAST_ACCESS) = offset << 8 | size;
    return offset == TESTER_NOW ? (uint32_t)emu_arm_now_ns(tester->device) : value;
}

static void bus_write(void *self, uint32_t offset, uint32_t value, uint32_t size)
{
    Tester *tester = self;
    EmuArmDevice *device = tester->device;
    uint64_t *fetched = &tester->fetched;

    REGISTER(tester, TESTER_LAST_ACCESS) = offset << 8 | size;
    REGISTER(tester, TESTER_LAST_VALUE) = value;
    if (offset == TESTER_IRQ) {
        emu_arm_set_irq(device, value);
    } else if (offset == TESTER_ALARM && value) {
        emu_arm_timer_set(tester->alarm, value);
    } else if (offset == TESTER_ALARM) {
        emu_arm_timer_cancel(tester->alarm);
    } else if (offset == TESTER_SPIN) {
        REGISTER(tester, TESTER_SPIN) = value;
        emu_arm_timer_set(tester->spinner, 0);
    } else if (offset == TESTER_FETCH) {
        REGISTER(tester, TESTER_COPIED) = emu_arm_read_memory(device, value, fetched, 8);
    } else if (offset == TESTER_STORE) {
        REGISTER(tester, TESTER_COPIED) = emu_arm_write_memory(device, value, fetched, 8);
    } else if (offset == TESTER_LOG) {
        emu_arm_log(device, (EmuArmLog)value, "message of kind %u", value);
    }
}

static void reset(void *self)
{
    Tester *tester = self;

    tester->fetched = 0;
    memset(tester->registers, 0, sizeof tester->registers);
    REGISTER(tester, TESTER_OPTION) = tester->option;
    REGISTER(tester, TESTER_RESETS) = ++tester->resets;
}

static void before_save(void *self)
{
    ((Tester *)self)->fetched_as_saved = ((Tester *)self)->fetched;
}

static void after_load(void *self)
{
    ((Tester *)self)->fetched = ((Tester *)self)->fetched_as_saved;
}

static void declare_state(Tester *tester, const char *kind)
{
    EmuArmDevice *device = tester->device;

    if (strcmp(kind, "none") == 0) {
        return;
    }
    if (strcmp(kind, "empty") == 0) {
        emu_arm_add_state(device, "nothing", NULL, 0);
        return;
    }
    emu_arm_add_state(device, "resets", &tester->resets, sizeof tester->resets);
    emu_arm_add_state(device, "registers", tester->registers, sizeof tester->registers);
    emu_arm_add_state(device, kind, &tester->fetched_as_saved, strcmp(kind, "huge") ? 8 : SIZE_MAX);
}

static void *create(EmuArmDevice *device)
{
    const char *state = emu_arm_option(device, "state");
    const char *refusal = emu_arm_option(device, "refuse");

    if (refusal) {
        if (*refusal) {
            emu_arm_fail(device, "refused: %s", refusal);
        }
        return NULL;
    }
    Tester *tester = calloc(1, sizeof *tester);

    tester->device = device;
    tester->option = emu_arm_option_number(device, "number", 7, 1, 1000);
    tester->alarm = emu_arm_add_timer(device, fire_alarm, tester);
    tester->spinner = emu_arm_add_timer(device, rearm_in_the_past, tester);
    emu_arm_set_region_size(device, emu_arm_option_number(device, "size", 0x1001, 0, UINT32_MAX));
    declare_state(tester, state ? state : "fetched");
#ifdef CALL
    void CALL(void);
    CALL();
#endif
    return tester;
}

static void destroy(void *self)
{
    emu_arm_log(((Tester *)self)->device, EMU_ARM_LOG_DEBUG, "destroyed");
    free(self);
}

/* The members are given by position, not by name, because a compiled plug-in depends on their
 * positions. This breaks if a member of API version 1 ever moves. */
const EmuArmPlugin emu_arm_plugin = {VERSION,   NAME,  NULL,        create,     READ,
                                     bus_write, reset, before_save, after_load, destroy};
