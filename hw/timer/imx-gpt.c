/* The i.MX general-purpose timer (GPT): a 32-bit counter that counts up, and can interrupt when it
 * reaches the value in its compare register. The i.MX27 reference manual (MCIMX27RM) describes it.
 * Its input and output pins are not modelled, so it never captures a count.
 *
 * Single ticks are not simulated. The counter is computed from the virtual clock whenever the guest
 * accesses it, and a Timer is armed only while a compare event would raise the interrupt. */
#include "hw/timer/imx-gpt.h"

#include "util/bits.h"
#include "util/log.h"

__extension__ typedef unsigned __int128 Uint128;

typedef struct Gpt {
    Device device;
    ClockInput perclk;
    ClockInput clk32;

    uint32_t tctl;
    uint32_t tprer;
    uint32_t tcmp;
    uint32_t tcn;
    uint32_t tstat;

    /* An epoch is a stretch of time with one rate: since `epoch_ns`, the counter has run at
     * source_hz / divisor. Ticks are counted from the epoch's start and not from the last access,
     * so rounding errors do not add up however often the guest reads. */
    uint32_t source_hz;
    uint32_t divisor;
    uint64_t epoch_ns;
    uint64_t ticks_counted; /* the ticks of this epoch that tcn already includes */
    Timer compare_timer;

    /* The rate as a fixed-point fraction, scaled by 2^64, so that a read needs no division. */
    uint64_t ticks_per_ns;
} Gpt;

enum {
    TCTL = 0x00,  /* control */
    TPRER = 0x04, /* prescaler: the clock is divided by this plus 1 */
    TCMP = 0x08,  /* compare */
    TCR = 0x0C,   /* capture */
    TCN = 0x10,   /* counter */
    TSTAT = 0x14, /* status; writing 1 clears a flag */
};

#define TCTL_TEN        (1u << 0) /* enable the timer */
#define TCTL_CLKSOURCE  BIT_RANGE(3, 1)
#define TCTL_COMP_EN    (1u << 4)  /* interrupt on TSTAT_COMP */
#define TCTL_FRR        (1u << 8)  /* free-run: do not restart at 0 after a compare event */
#define TCTL_CC         (1u << 10) /* clear the counter while the timer is disabled */
#define TCTL_SWR        (1u << 15) /* software reset */
#define TCTL_WRITABLE   0x7FFu
#define TPRER_PRESCALER BIT_RANGE(10, 0)
#define TSTAT_COMP      (1u << 0) /* a compare event: the counter has reached TCMP */

/* Values of TCTL_CLKSOURCE. Those above these select the 32 kHz clock. */
enum {
    SOURCE_STOP,
    SOURCE_PERCLK,
    SOURCE_PERCLK_BY_4,
    SOURCE_TIN_PIN
};

#define COUNTER_RANGE (UINT64_C(1) << 32)

static uint32_t selected_source(const Gpt *gpt)
{
    return gpt->tctl & TCTL_TEN ? get_field(gpt->tctl, TCTL_CLKSOURCE) : SOURCE_STOP;
}

static const ClockInput *selected_input(const Gpt *gpt)
{
    switch (selected_source(gpt)) {
    case SOURCE_STOP:
    case SOURCE_TIN_PIN:
        return NULL;
    case SOURCE_PERCLK:
    case SOURCE_PERCLK_BY_4:
        return &gpt->perclk;
    default:
        return &gpt->clk32;
    }
}

static uint32_t selected_hz(const Gpt *gpt)
{
    const ClockInput *input = selected_input(gpt);

    return input ? input->hz : 0;
}

/* TPRER is masked here as well, because a damaged snapshot may hold any value, and loading the
 * clock module can call clock_changed() before this device's after_load has run. */
static uint32_t selected_divisor(const Gpt *gpt)
{
    return (get_field(gpt->tprer, TPRER_PRESCALER) + 1) *
           (selected_source(gpt) == SOURCE_PERCLK_BY_4 ? 4 : 1);
}

static Uint128 divide_rounding_up(Uint128 dividend, uint64_t divisor)
{
    return (dividend + divisor - 1) / divisor;
}

static void derive_ticks_per_ns(Gpt *gpt)
{
    gpt->ticks_per_ns = (uint64_t)divide_rounding_up((Uint128)gpt->source_hz << 64,
                                                     (uint64_t)gpt->divisor * NS_PER_SECOND);
}

/* How many ticks lie between one compare event and the next. */
static uint64_t period(const Gpt *gpt)
{
    return gpt->tctl & TCTL_FRR ? COUNTER_RANGE : (uint64_t)gpt->tcmp + 1;
}

static uint64_t ticks_to_compare(const Gpt *gpt)
{
    return gpt->tcn == gpt->tcmp ? period(gpt) : gpt->tcmp - gpt->tcn;
}

/* Drives the interrupt line, and arms the timer if the next compare event would raise it. */
static void update_interrupt(Gpt *gpt)
{
    bool enabled = gpt->tctl & TCTL_COMP_EN;
    bool happened = gpt->tstat & TSTAT_COMP;

    irq_set(&gpt->device.irq, enabled && happened);
    if (!enabled || happened || gpt->ticks_per_ns == 0) {
        timer_cancel(&gpt->compare_timer);
        return;
    }
    Uint128 tick = gpt->ticks_counted + ticks_to_compare(gpt);
    Uint128 deadline_ns = gpt->epoch_ns + divide_rounding_up(tick << 64, gpt->ticks_per_ns);
    timer_arm(&gpt->compare_timer, (int64_t)MIN(deadline_ns, NO_DEADLINE - 1));
}

static void advance_counter(Gpt *gpt, uint64_t ticks)
{
    uint64_t distance = ticks_to_compare(gpt);

    if (G_LIKELY(ticks < distance && gpt->tcn != gpt->tcmp)) {
        gpt->tcn += (uint32_t)ticks;
        return;
    }
    /* The counter has reached TCMP, and from there on its values repeat with the period. */
    uint64_t past_compare = ticks - (uint32_t)(gpt->tcmp - gpt->tcn);
    gpt->tcn = (uint32_t)((gpt->tcmp + past_compare) % period(gpt));
    if (ticks >= distance && !(gpt->tstat & TSTAT_COMP)) {
        gpt->tstat |= TSTAT_COMP;
        update_interrupt(gpt);
    }
}

/* Brings the counter and its flag up to the current virtual time. */
static void catch_up(Gpt *gpt)
{
    uint64_t elapsed_ns = (uint64_t)device_now_ns(&gpt->device) - gpt->epoch_ns;
    uint64_t ticks = (uint64_t)((Uint128)elapsed_ns * gpt->ticks_per_ns >> 64);
    uint64_t new_ticks = ticks - gpt->ticks_counted;

    gpt->ticks_counted = ticks;
    advance_counter(gpt, new_ticks);
}

static bool rate_is_current(const Gpt *gpt)
{
    return gpt->source_hz == selected_hz(gpt) && gpt->divisor == selected_divisor(gpt);
}

static void start_epoch(Gpt *gpt)
{
    gpt->source_hz = selected_hz(gpt);
    gpt->divisor = selected_divisor(gpt);
    gpt->epoch_ns = gpt->source_hz ? (uint64_t)device_now_ns(&gpt->device) : 0;
    gpt->ticks_counted = 0;
    derive_ticks_per_ns(gpt);
}

/* Only a real change of the counter's rate starts a new epoch. In particular, loading a snapshot
 * must not: it sets each input, in turn, to the rate that the timer was saved with. */
static void clock_changed(void *opaque, const ClockInput *input)
{
    Gpt *gpt = opaque;

    if (input == selected_input(gpt) && !rate_is_current(gpt)) {
        catch_up(gpt);
        start_epoch(gpt);
        update_interrupt(gpt);
    }
}

static void compare_timer_expired(void *opaque)
{
    catch_up(opaque);
}

static void gpt_reset(Device *device)
{
    Gpt *gpt = (Gpt *)device;

    gpt->tctl = 0;
    gpt->tprer = 0;
    gpt->tcmp = UINT32_MAX;
    gpt->tcn = 0;
    gpt->tstat = 0;
    start_epoch(gpt);
    update_interrupt(gpt);
}

static uint32_t gpt_read(Device *device, uint32_t offset)
{
    Gpt *gpt = (Gpt *)device;

    switch (offset) {
    case TCN:
        catch_up(gpt);
        return gpt->tcn;
    case TSTAT:
        catch_up(gpt);
        return gpt->tstat;
    case TCTL:
        return gpt->tctl;
    case TPRER:
        return gpt->tprer;
    case TCMP:
        return gpt->tcmp;
    case TCR:
        return 0; /* nothing drives the capture pin */
    default:
        return device_bad_read(device, offset);
    }
}

static void write_control(Gpt *gpt, uint32_t value)
{
    if (value & TCTL_SWR) {
        gpt_reset(&gpt->device);
        value &= TCTL_TEN; /* the one bit that a software reset leaves alone */
    }
    gpt->tctl = value & TCTL_WRITABLE;
    if ((value & (TCTL_TEN | TCTL_CC)) == TCTL_CC) {
        gpt->tcn = 0;
    }
    if (selected_source(gpt) == SOURCE_TIN_PIN) {
        LOG(LOG_UNIMP, "%s: not modelled: counting the TIN pin", gpt->device.name);
    } else if (selected_source(gpt) != SOURCE_STOP && selected_hz(gpt) == 0) {
        LOG(LOG_GUEST_ERRORS, "%s: enabled, but its clock is off; see PCCR0 and PCCR1",
            gpt->device.name);
    }
}

static void gpt_write(Device *device, uint32_t offset, uint32_t value)
{
    Gpt *gpt = (Gpt *)device;

    catch_up(gpt);
    switch (offset) {
    case TCTL:
        write_control(gpt, value);
        break;
    case TPRER:
        gpt->tprer = get_field(value, TPRER_PRESCALER);
        break;
    case TCMP:
        gpt->tcmp = value;
        break;
    case TSTAT:
        gpt->tstat &= ~value;
        break;
    default:
        device_bad_write(device, offset, value);
    }
    if (!rate_is_current(gpt)) {
        start_epoch(gpt);
    }
    update_interrupt(gpt);
}

static void gpt_init(Device *device)
{
    Gpt *gpt = (Gpt *)device;

    timer_init(&gpt->compare_timer, device->clocks, CLOCK_KIND_VIRTUAL, compare_timer_expired, gpt);
}

static void gpt_before_save(Device *device)
{
    catch_up((Gpt *)device);
}

static void gpt_after_load(Device *device)
{
    Gpt *gpt = (Gpt *)device;

    gpt->tprer = get_field(gpt->tprer, TPRER_PRESCALER);
    if (!rate_is_current(gpt)) {
        start_epoch(gpt);
    }
    derive_ticks_per_ns(gpt);
    update_interrupt(gpt);
}

void imx_gpt_connect(Device *device, ClockOutput *perclk, ClockOutput *clk32)
{
    Gpt *gpt = (Gpt *)device;

    clock_signal_connect(perclk, &gpt->perclk, clock_changed, gpt);
    clock_signal_connect(clk32, &gpt->clk32, clock_changed, gpt);
}

static const StateField gpt_state[] = {
    STATE_REGISTER("TCTL", Gpt, tctl, TCTL),
    STATE_REGISTER("TPRER", Gpt, tprer, TPRER),
    STATE_REGISTER("TCMP", Gpt, tcmp, TCMP),
    STATE_STATUS("TCN", Gpt, tcn, TCN),
    STATE_STATUS("TSTAT", Gpt, tstat, TSTAT),
    STATE_NUMBER("source_hz", Gpt, source_hz),
    STATE_NUMBER("divisor", Gpt, divisor),
    STATE_NUMBER("epoch_ns", Gpt, epoch_ns),
    STATE_NUMBER("ticks_counted", Gpt, ticks_counted),
    STATE_TIMER("compare_timer", Gpt, compare_timer),
    STATE_END,
};

const DeviceType imx_gpt_type = {
    .name = "imx-gpt",
    .description = "timer",
    .instance_size = sizeof(Gpt),
    .region_size = 0x1000,
    .register_size = 4,
    .read = gpt_read,
    .write = gpt_write,
    .init = gpt_init,
    .reset = gpt_reset,
    .state = gpt_state,
    .before_save = gpt_before_save,
    .after_load = gpt_after_load,
};
