/* The i.MX27 real-time clock (RTC). It counts days, hours, minutes and seconds, and has an alarm, a
 * countdown of minutes (the "stopwatch") and periodic interrupts. The i.MX27 reference manual
 * (MCIMX27RM) describes it. The model assumes a crystal of 32,768 Hz.
 *
 * Single ticks are not simulated. The time is the machine's date plus an offset, and each access
 * first sets the flags of the events since the previous access. A timer is armed only while an
 * enabled interrupt is still to come. */
#include "hw/rtc/imx-rtc.h"

#include "util/bits.h"

typedef struct Rtc {
    Device device;
    const int64_t *date_origin_ns;

    uint64_t lead_ns; /* the offset: the clock's time minus the date, modulo 2^64 */
    uint64_t time_ns; /* the clock's time at the last catch_up() */
    uint32_t alarm_hm;
    uint32_t alarm_second;
    uint32_t alarm_day;
    uint32_t control;
    uint32_t status;
    uint32_t enables;
    uint32_t stopwatch;
    Timer timer;
} Rtc;

enum {
    HOURMIN = 0x00, /* hours and minutes */
    SECONDS = 0x04,
    ALRM_HM = 0x08, /* the alarm's hours and minutes */
    ALRM_SEC = 0x0C,
    RTCCTL = 0x10,  /* control */
    RTCISR = 0x14,  /* interrupt status; writing 1 clears a flag */
    RTCIENR = 0x18, /* interrupt enables */
    STPWCH = 0x1C,  /* stopwatch: the minutes that are left */
    DAYR = 0x20,    /* days */
    DAYALARM = 0x24,
};

#define RTCCTL_SWR      (1u << 0) /* software reset */
#define RTCCTL_EN       (1u << 7) /* the clock runs */
#define RTCCTL_WRITABLE 0xE0u
#define HOURMIN_HOURS   BIT_RANGE(12, 8) /* ALRM_HM has the same two fields */
#define HOURMIN_MINUTES BIT_RANGE(5, 0)
#define SIX_BITS        0x3Fu
#define STOPWATCH_IDLE  SIX_BITS /* it counts down to -1 and stays there */

/* Bits of RTCISR and RTCIENR. periods_ns lists the others. */
#define FLAG_STOPWATCH (1u << 0)
#define FLAG_ALARM     (1u << 2)
#define ALL_FLAGS      0xFFBFu

#define SECOND ((uint64_t)NS_PER_SECOND)
#define MINUTE (60 * SECOND)
#define HOUR   (60 * MINUTE)
#define DAY    (24 * HOUR)
#define NEVER  UINT64_MAX

/* The period of each flag, indexed by its bit number. 0 for a flag that is not periodic. */
static const uint64_t periods_ns[16] = {
    [1] = MINUTE,        [3] = DAY,          [4] = SECOND,        [5] = HOUR,
    [7] = SECOND / 2,    [8] = SECOND / 4,   [9] = SECOND / 8,    [10] = SECOND / 16,
    [11] = SECOND / 32,  [12] = SECOND / 64, [13] = SECOND / 128, [14] = SECOND / 256,
    [15] = SECOND / 512,
};

static uint64_t date_ns(const Rtc *rtc)
{
    return (uint64_t)*rtc->date_origin_ns + (uint64_t)device_now_ns(&rtc->device);
}

static uint64_t hour_minute_ns(uint32_t value)
{
    return get_field(value, HOURMIN_HOURS) * HOUR + get_field(value, HOURMIN_MINUTES) * MINUTE;
}

/* How long after `time_ns` the flag with this bit number is next set, or NEVER. */
static uint64_t wait_for_flag_ns(const Rtc *rtc, unsigned number)
{
    if (periods_ns[number]) {
        return periods_ns[number] - rtc->time_ns % periods_ns[number];
    }
    if (1u << number == FLAG_STOPWATCH && rtc->stopwatch != STOPWATCH_IDLE) {
        return (rtc->stopwatch + 1) * MINUTE - rtc->time_ns % MINUTE;
    }
    uint64_t alarm_ns =
        rtc->alarm_day * DAY + hour_minute_ns(rtc->alarm_hm) + rtc->alarm_second * SECOND;
    return 1u << number == FLAG_ALARM && alarm_ns > rtc->time_ns ? alarm_ns - rtc->time_ns : NEVER;
}

/* Brings the time, the stopwatch and the flags up to the present. */
static void catch_up(Rtc *rtc)
{
    if (!(rtc->control & RTCCTL_EN)) {
        return;
    }
    uint64_t time_ns = date_ns(rtc) + rtc->lead_ns;

    if (time_ns > rtc->time_ns) { /* false if the host's date has been set back */
        uint64_t minutes = time_ns / MINUTE - rtc->time_ns / MINUTE;

        for (unsigned i = 0; i < G_N_ELEMENTS(periods_ns); i++) {
            rtc->status |= (uint32_t)(wait_for_flag_ns(rtc, i) <= time_ns - rtc->time_ns) << i;
        }
        if (rtc->stopwatch != STOPWATCH_IDLE) {
            rtc->stopwatch =
                minutes > rtc->stopwatch ? STOPWATCH_IDLE : rtc->stopwatch - (uint32_t)minutes;
        }
    }
    rtc->time_ns = time_ns;
}

static void update_outputs(Rtc *rtc)
{
    uint32_t awaited = rtc->control & RTCCTL_EN ? rtc->enables & ~rtc->status : 0;
    uint64_t wait_ns = NEVER;

    for (unsigned i = 0; i < G_N_ELEMENTS(periods_ns); i++) {
        if (bit(awaited, i)) {
            wait_ns = MIN(wait_ns, wait_for_flag_ns(rtc, i));
        }
    }
    if (wait_ns == NEVER) {
        timer_cancel(&rtc->timer);
    } else {
        timer_arm(&rtc->timer, device_now_ns(&rtc->device) + (int64_t)MIN(wait_ns, DAY));
    }
    irq_set(&rtc->device.irq, rtc->status & rtc->enables);
}

static void timer_expired(void *opaque)
{
    catch_up(opaque);
    update_outputs(opaque);
}

static void set_time(Rtc *rtc, uint64_t time_ns)
{
    rtc->time_ns = time_ns;
    rtc->lead_ns = time_ns - date_ns(rtc);
}

static void write_control(Rtc *rtc, uint32_t value)
{
    if (value & RTCCTL_SWR) {
        rtc->alarm_hm = rtc->alarm_second = rtc->alarm_day = rtc->status = rtc->enables = 0;
        rtc->stopwatch = STOPWATCH_IDLE;
        value = RTCCTL_EN;
    }
    if (value & ~rtc->control & RTCCTL_EN) {
        set_time(rtc, rtc->time_ns);
    }
    rtc->control = value & RTCCTL_WRITABLE;
}

static uint32_t rtc_read(Device *device, uint32_t offset)
{
    Rtc *rtc = (Rtc *)device;

    timer_expired(rtc);
    switch (offset) {
    case HOURMIN:
        return make_field((uint32_t)(rtc->time_ns % DAY / HOUR), HOURMIN_HOURS) |
               make_field((uint32_t)(rtc->time_ns % HOUR / MINUTE), HOURMIN_MINUTES);
    case SECONDS:
        return (uint32_t)(rtc->time_ns % MINUTE / SECOND);
    case DAYR:
        return (uint16_t)(rtc->time_ns / DAY);
    case RTCISR:
        return rtc->status;
    case ALRM_HM:
    case ALRM_SEC:
    case DAYALARM:
    case RTCCTL:
    case RTCIENR:
    case STPWCH:
        return device_stored_register(device, offset);
    default:
        return device_bad_read(device, offset);
    }
}

static void write_time(Rtc *rtc, uint32_t offset, uint32_t value)
{
    uint64_t old = rtc->time_ns;

    if (offset == DAYR) {
        set_time(rtc, (uint16_t)value * DAY + old % DAY);
    } else if (offset == HOURMIN) {
        set_time(rtc, old - old % DAY + hour_minute_ns(value) + old % MINUTE);
    } else {
        set_time(rtc, old - old % MINUTE + (value & SIX_BITS) * SECOND + old % SECOND);
    }
}

static void rtc_write(Device *device, uint32_t offset, uint32_t value)
{
    Rtc *rtc = (Rtc *)device;

    catch_up(rtc);
    switch (offset) {
    case HOURMIN:
    case SECONDS:
    case DAYR:
        write_time(rtc, offset, value);
        break;
    case ALRM_HM:
        rtc->alarm_hm = value & (HOURMIN_HOURS | HOURMIN_MINUTES);
        break;
    case ALRM_SEC:
        rtc->alarm_second = value & SIX_BITS;
        break;
    case DAYALARM:
        rtc->alarm_day = (uint16_t)value;
        break;
    case RTCCTL:
        write_control(rtc, value);
        break;
    case RTCISR:
        rtc->status &= ~value;
        break;
    case RTCIENR:
        rtc->enables = value & ALL_FLAGS;
        break;
    case STPWCH:
        rtc->stopwatch = value & SIX_BITS;
        break;
    default:
        device_bad_write(device, offset, value);
    }
    update_outputs(rtc);
}

/* A reset does not change the time. */
static void rtc_reset(Device *device)
{
    Rtc *rtc = (Rtc *)device;

    catch_up(rtc);
    write_control(rtc, RTCCTL_SWR);
    update_outputs(rtc);
}

static void rtc_init(Device *device)
{
    Rtc *rtc = (Rtc *)device;

    rtc->control = RTCCTL_EN;
    timer_init(&rtc->timer, device->clocks, CLOCK_KIND_VIRTUAL, timer_expired, rtc);
}

static void rtc_after_load(Device *device)
{
    Rtc *rtc = (Rtc *)device;

    rtc->stopwatch &= SIX_BITS;
    irq_set(&device->irq, rtc->status & rtc->enables);
}

void imx_rtc_connect(Device *device, const int64_t *date_origin_ns)
{
    ((Rtc *)device)->date_origin_ns = date_origin_ns;
}

static const StateField rtc_state[] = {
    STATE_REGISTER("ALRM_HM", Rtc, alarm_hm, ALRM_HM),
    STATE_REGISTER("ALRM_SEC", Rtc, alarm_second, ALRM_SEC),
    STATE_REGISTER("RTCCTL", Rtc, control, RTCCTL),
    STATE_STATUS("RTCISR", Rtc, status, RTCISR),
    STATE_REGISTER("RTCIENR", Rtc, enables, RTCIENR),
    STATE_REGISTER("STPWCH", Rtc, stopwatch, STPWCH),
    STATE_REGISTER("DAYALARM", Rtc, alarm_day, DAYALARM),
    STATE_LASTING("lead_ns", STATE_KIND_NUMBER, Rtc, lead_ns),
    STATE_NUMBER("time_ns", Rtc, time_ns),
    STATE_TIMER("timer", Rtc, timer),
    STATE_END,
};

const DeviceType imx_rtc_type = {
    .name = "imx-rtc",
    .description = "real-time clock",
    .instance_size = sizeof(Rtc),
    .region_size = 0x1000,
    .register_size = 4,
    .read = rtc_read,
    .write = rtc_write,
    .init = rtc_init,
    .reset = rtc_reset,
    .state = rtc_state,
    .after_load = rtc_after_load,
};
