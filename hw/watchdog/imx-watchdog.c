/* The i.MX27 watchdog. Once enabled, it resets the machine unless software keeps "servicing" it, by
 * writing two key values before each time-out. Software can also ask it for a reset, and read the
 * cause of the last one. The i.MX27 reference manual (MCIMX27RM) describes it.
 *
 * Its output pin (WDOG), its interrupt, and pausing in low-power and debug modes are not
 * modelled. */
#include "hw/watchdog/imx-watchdog.h"

#include "util/bits.h"
#include "util/log.h"

typedef struct Watchdog {
    Device device;
    IrqLine software_reset;
    IrqLine timeout_reset;

    uint16_t wcr;
    uint16_t wsr;
    uint16_t wrsr;
    uint16_t requested_reset; /* the WRSR bit of a reset that has been asked for, or 0 */
    bool wcr_written;         /* since the last reset */
    Timer timeout;
} Watchdog;

enum {
    WCR = 0x00,  /* control */
    WSR = 0x02,  /* service */
    WRSR = 0x04, /* reset status: the cause of the last reset */
    WICR = 0x06, /* only later chips have these two, but shared drivers access them */
    WMCR = 0x08,
};

#define WCR_WDZST    (1u << 0)        /* pause in low-power modes */
#define WCR_WDBG     (1u << 1)        /* pause in debug mode */
#define WCR_WDE      (1u << 2)        /* enable the watchdog */
#define WCR_WRE      (1u << 3)        /* a time-out drives the WDOG pin instead of the reset */
#define WCR_SRS      (1u << 4)        /* writing 0 resets the chip */
#define WCR_WDA      (1u << 5)        /* writing 0 drives the WDOG pin */
#define WCR_WT       BIT_RANGE(15, 8) /* the time-out, in units of COUNT_NS, minus 1 */
#define WCR_WRITABLE 0xFF7Fu

#define WSR_FIRST_KEY  0x5555
#define WSR_SECOND_KEY 0xAAAA

#define WRSR_SOFTWARE (1u << 0)
#define WRSR_TIMEOUT  (1u << 1)
#define WRSR_EXTERNAL (1u << 3)
#define WRSR_POWER_ON (1u << 4)

#define COUNT_NS (NS_PER_SECOND / 2) /* the unit of the time-out */

static void drive_reset_lines(const Watchdog *watchdog)
{
    irq_set(&watchdog->software_reset, watchdog->requested_reset == WRSR_SOFTWARE);
    irq_set(&watchdog->timeout_reset, watchdog->requested_reset == WRSR_TIMEOUT);
}

/* With -watchdog-action, the guest may keep running after a time-out, so a later request must be
 * able to replace that one. A software reset always happens, and is never replaced. */
static void request_reset(Watchdog *watchdog, uint16_t cause)
{
    if (watchdog->requested_reset != WRSR_SOFTWARE) {
        watchdog->requested_reset = cause;
        drive_reset_lines(watchdog);
    }
}

static void timed_out(void *opaque)
{
    Watchdog *watchdog = opaque;

    if (watchdog->wcr & WCR_WRE) {
        LOG(LOG_UNIMP, "%s: not modelled: a time-out on the WDOG pin", watchdog->device.name);
    } else {
        request_reset(watchdog, WRSR_TIMEOUT);
    }
}

/* Starts the time-out again from its full length. */
static void reload(Watchdog *watchdog)
{
    int64_t counts = get_field(watchdog->wcr, WCR_WT) + 1;

    watchdog->requested_reset &= ~WRSR_TIMEOUT;
    timer_arm(&watchdog->timeout, device_now_ns(&watchdog->device) + counts * COUNT_NS);
}

/* A runaway program must not be able to switch the watchdog off: WDE and WRE can only be set, and
 * the low-power and debug bits keep their first value. */
static void write_control(Watchdog *watchdog, uint32_t value)
{
    uint32_t old = watchdog->wcr;
    uint32_t locked = watchdog->wcr_written ? WCR_WDZST | WCR_WDBG : 0;
    uint32_t kept = old & (locked | WCR_WDE | WCR_WRE);

    watchdog->wcr = (uint16_t)((value & WCR_WRITABLE & ~locked) | kept | WCR_SRS);
    watchdog->wcr_written = true;
    if (value & ~old & WCR_WDE) {
        reload(watchdog);
    }
    if (!(value & WCR_SRS)) {
        request_reset(watchdog, WRSR_SOFTWARE);
    }
}

static void write_service(Watchdog *watchdog, uint32_t value)
{
    if (watchdog->wsr == WSR_FIRST_KEY && value == WSR_SECOND_KEY && (watchdog->wcr & WCR_WDE)) {
        reload(watchdog);
    }
    watchdog->wsr = (uint16_t)value;
}

static uint32_t watchdog_read(Device *device, uint32_t offset)
{
    const Watchdog *watchdog = (const Watchdog *)device;

    switch (offset) {
    case WCR:
        return watchdog->wcr;
    case WSR:
        return watchdog->wsr;
    case WRSR:
        return watchdog->wrsr;
    case WICR:
    case WMCR:
        return 0;
    default:
        return device_bad_read(device, offset);
    }
}

static void watchdog_write(Device *device, uint32_t offset, uint32_t value)
{
    switch (offset) {
    case WCR:
        write_control((Watchdog *)device, value);
        break;
    case WSR:
        write_service((Watchdog *)device, value);
        break;
    case WICR:
    case WMCR:
        break;
    default:
        device_bad_write(device, offset, value);
    }
}

/* A reset that the watchdog did not request is the power-on one if no time has passed yet. */
static uint16_t reset_cause(const Watchdog *watchdog)
{
    if (watchdog->requested_reset) {
        return watchdog->requested_reset;
    }
    return device_now_ns(&watchdog->device) == 0 ? WRSR_POWER_ON : WRSR_EXTERNAL;
}

static void watchdog_reset(Device *device)
{
    Watchdog *watchdog = (Watchdog *)device;

    watchdog->wcr = WCR_WDA | WCR_SRS;
    watchdog->wsr = 0;
    watchdog->wrsr = reset_cause(watchdog);
    watchdog->requested_reset = 0;
    watchdog->wcr_written = false;
    timer_cancel(&watchdog->timeout);
    drive_reset_lines(watchdog);
}

static void watchdog_init(Device *device)
{
    Watchdog *watchdog = (Watchdog *)device;

    timer_init(&watchdog->timeout, device->clocks, CLOCK_KIND_VIRTUAL, timed_out, watchdog);
}

static void watchdog_after_load(Device *device)
{
    drive_reset_lines((const Watchdog *)device);
}

void imx_watchdog_connect(Device *device, IrqLine software_reset, IrqLine timeout_reset)
{
    ((Watchdog *)device)->software_reset = software_reset;
    ((Watchdog *)device)->timeout_reset = timeout_reset;
}

bool imx_watchdog_will_reset(const Device *device)
{
    const Watchdog *watchdog = (const Watchdog *)device;

    return watchdog->requested_reset == WRSR_SOFTWARE ||
           (timer_is_armed(&watchdog->timeout) && !(watchdog->wcr & WCR_WRE));
}

static const StateField watchdog_state[] = {
    STATE_REGISTER("WCR", Watchdog, wcr, WCR),
    STATE_REGISTER("WSR", Watchdog, wsr, WSR),
    STATE_STATUS("WRSR", Watchdog, wrsr, WRSR),
    STATE_NUMBER("requested_reset", Watchdog, requested_reset),
    STATE_BOOL("wcr_written", Watchdog, wcr_written),
    STATE_TIMER("timeout", Watchdog, timeout),
    STATE_END,
};

const DeviceType imx_watchdog_type = {
    .name = "imx-watchdog",
    .instance_size = sizeof(Watchdog),
    .region_size = 0x1000,
    .register_size = 2,
    .read = watchdog_read,
    .write = watchdog_write,
    .init = watchdog_init,
    .reset = watchdog_reset,
    .state = watchdog_state,
    .after_load = watchdog_after_load,
};
