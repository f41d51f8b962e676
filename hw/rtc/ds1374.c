/* The DS1374, a real-time clock on I2C; see Maxim's data sheet. It has a 32-bit count of seconds,
 * and a 24-bit countdown that serves as an alarm or a watchdog.
 *
 * Its output pins are not modelled, so it needs no timer: it computes both counts from the virtual
 * clock each time that it is addressed. */
#include "hw/rtc/ds1374.h"

typedef struct Ds1374 {
    Device device;
    const int64_t *date_origin_ns;

    uint64_t lead_ns;      /* the clock's time minus the machine's date, modulo 2^64 */
    uint32_t seconds;      /* latched at each start condition, so that a read sees one value */
    uint32_t countdown;    /* also latched at each start condition */
    uint32_t reload;       /* the value from which the countdown starts */
    uint64_t countdown_ns; /* the virtual time at which `countdown` took its value */
    uint8_t control;
    uint8_t status;
    uint8_t trickle_charger;
    uint8_t pointer;      /* the number of the register that the next byte accesses */
    bool expects_pointer; /* the first byte written after a start sets `pointer` */
} Ds1374;

/* Register numbers. SECONDS has four bytes and COUNTDOWN three, with the lowest byte first. */
enum {
    SECONDS = 0,
    COUNTDOWN = 4,
    CONTROL = 7,
    STATUS,
    TRICKLE_CHARGER,
    REGISTER_COUNT
};

#define CONTROL_POWER_ON 0x06u
#define CONTROL_WATCHDOG (1u << 5) /* count at 4096 Hz and stop at 0; else 1 Hz and reload */
#define CONTROL_WACE     (1u << 6) /* enable the countdown */
#define STATUS_ALARM     (1u << 0)

static uint64_t now_ns(const Ds1374 *rtc)
{
    return (uint64_t)device_now_ns(&rtc->device);
}

static uint64_t date_ns(const Ds1374 *rtc)
{
    return (uint64_t)*rtc->date_origin_ns + now_ns(rtc);
}

static void count_down(Ds1374 *rtc)
{
    bool is_watchdog = rtc->control & CONTROL_WATCHDOG;
    uint64_t tick_ns = is_watchdog ? NS_PER_SECOND / 4096 : NS_PER_SECOND;
    uint64_t ticks = (now_ns(rtc) - rtc->countdown_ns) / tick_ns;

    rtc->countdown_ns += ticks * tick_ns;
    if (!(rtc->control & CONTROL_WACE) || rtc->countdown == 0 || rtc->reload == 0) {
        return;
    }
    if (ticks < rtc->countdown) {
        rtc->countdown -= (uint32_t)ticks;
        return;
    }
    rtc->status |= STATUS_ALARM;
    rtc->countdown =
        is_watchdog ? 0 : rtc->reload - (uint32_t)((ticks - rtc->countdown) % rtc->reload);
}

static void restart_countdown(Ds1374 *rtc)
{
    rtc->countdown = rtc->reload;
    rtc->countdown_ns = now_ns(rtc);
}

static uint32_t with_byte(uint32_t value, unsigned index, uint32_t byte)
{
    return (value & ~(0xFFu << 8 * index)) | byte << 8 * index;
}

static uint8_t next_register(Ds1374 *rtc)
{
    uint8_t index = rtc->pointer % REGISTER_COUNT;

    rtc->pointer = (index + 1) % REGISTER_COUNT;
    return index;
}

static void write_register(Ds1374 *rtc, uint8_t index, uint8_t byte)
{
    if (index < COUNTDOWN) { /* setting the time also clears the fraction of a second */
        rtc->seconds = with_byte(rtc->seconds, index, byte);
        rtc->lead_ns = rtc->seconds * (uint64_t)NS_PER_SECOND - date_ns(rtc);
    } else if (index < CONTROL) {
        rtc->reload = with_byte(rtc->reload, index - COUNTDOWN, byte);
        restart_countdown(rtc);
    } else if (index == CONTROL) {
        if ((byte ^ rtc->control) & (CONTROL_WACE | CONTROL_WATCHDOG)) {
            rtc->countdown_ns = now_ns(rtc);
        }
        rtc->control = byte;
    } else if (index == STATUS) {
        rtc->status &= byte;
    } else {
        rtc->trickle_charger = byte;
    }
}

static bool ds1374_start(Device *device, bool reading G_GNUC_UNUSED)
{
    Ds1374 *rtc = (Ds1374 *)device;

    rtc->seconds = (uint32_t)((date_ns(rtc) + rtc->lead_ns) / NS_PER_SECOND);
    count_down(rtc);
    rtc->expects_pointer = true;
    return true;
}

static bool ds1374_write(Device *device, uint8_t byte)
{
    Ds1374 *rtc = (Ds1374 *)device;

    if (rtc->expects_pointer) {
        rtc->pointer = byte;
        rtc->expects_pointer = false;
    } else {
        write_register(rtc, next_register(rtc), byte);
    }
    return true;
}

static uint8_t ds1374_read(Device *device)
{
    Ds1374 *rtc = (Ds1374 *)device;
    uint8_t index = next_register(rtc);

    if (index < COUNTDOWN) {
        return (uint8_t)(rtc->seconds >> 8 * index);
    }
    if (index < CONTROL) {
        uint8_t byte = (uint8_t)(rtc->countdown >> 8 * (index - COUNTDOWN));

        if (rtc->control & CONTROL_WATCHDOG) { /* reading the count restarts the watchdog */
            restart_countdown(rtc);
        }
        return byte;
    }
    if (index == CONTROL) {
        return rtc->control;
    }
    return index == STATUS ? rtc->status : rtc->trickle_charger;
}

static void ds1374_init(Device *device)
{
    ((Ds1374 *)device)->control = CONTROL_POWER_ON;
}

void ds1374_connect(Device *device, const int64_t *date_origin_ns)
{
    ((Ds1374 *)device)->date_origin_ns = date_origin_ns;
}

const I2cTargetOps ds1374_ops = {.start = ds1374_start, .write = ds1374_write, .read = ds1374_read};

static const StateField ds1374_state[] = {
    STATE_NUMBER("lead_ns", Ds1374, lead_ns),
    STATE_NUMBER("seconds", Ds1374, seconds),
    STATE_NUMBER("countdown", Ds1374, countdown),
    STATE_NUMBER("reload", Ds1374, reload),
    STATE_NUMBER("countdown_ns", Ds1374, countdown_ns),
    STATE_NUMBER("control", Ds1374, control),
    STATE_NUMBER("status", Ds1374, status),
    STATE_NUMBER("trickle_charger", Ds1374, trickle_charger),
    STATE_NUMBER("pointer", Ds1374, pointer),
    STATE_BOOL("expects_pointer", Ds1374, expects_pointer),
    STATE_END,
};

const DeviceType ds1374_type = {
    .name = "ds1374",
    .instance_size = sizeof(Ds1374),
    .init = ds1374_init,
    .state = ds1374_state,
};
