/* The i.MX27 pulse-width modulator (PWM), which generates a square wave. The i.MX27 reference
 * manual (MCIMX27RM) describes it.
 *
 * In each cycle a counter runs from 0 to PWMPR + 1, and the output is high until the counter
 * reaches a value called the sample. After 1, 2, 4 or 8 cycles, the next sample is taken from a
 * FIFO.
 *
 * Single ticks are not simulated. Each access first computes what has happened since the previous
 * one, and a timer is armed only while an enabled interrupt is still to come. The output pin is not
 * modelled either: the panel shows the wave's timing instead. */
#include "hw/pwm/imx-pwm.h"

#include <string.h>

#include "util/bits.h"

#define FIFO_SIZE 4

/* Values of PWMCR_CLKSRC. */
enum {
    SOURCE_NONE,
    SOURCE_IPG,
    SOURCE_PERCLK,
    SOURCE_32K,
    SOURCE_COUNT
};

typedef struct Pwm {
    Device device;
    ClockInput sources[SOURCE_COUNT];

    uint32_t control;
    uint32_t flags;
    uint32_t enables;
    uint16_t sample;
    uint16_t period;
    uint16_t counter;
    uint8_t cycles; /* how many cycles have used the current sample */
    uint8_t fifo_count;
    uint16_t fifo[FIFO_SIZE];

    /* The clock has run at `source_hz` since `origin_ns`. Of the ticks since then, `ticks_counted`
     * have been applied to the counter. */
    uint32_t source_hz;
    uint64_t origin_ns;
    uint64_t ticks_counted;
    Timer timer;
} Pwm;

enum {
    PWMCR = 0x00,  /* control */
    PWMSR = 0x04,  /* status; writing 1 clears a flag */
    PWMIR = 0x08,  /* interrupt enables */
    PWMSAR = 0x0C, /* sample: a write goes into the FIFO */
    PWMPR = 0x10,  /* period */
    PWMCNR = 0x14  /* counter */
};

#define PWMCR_EN        (1u << 0)         /* enable */
#define PWMCR_REPEAT    BIT_RANGE(2, 1)   /* a sample lasts for 2^REPEAT cycles */
#define PWMCR_SWR       (1u << 3)         /* software reset */
#define PWMCR_PRESCALER BIT_RANGE(15, 4)  /* the clock is divided by this plus 1 */
#define PWMCR_CLKSRC    BIT_RANGE(17, 16) /* the clock source */
#define PWMCR_POUTC     BIT_RANGE(19, 18) /* what the output does */
#define PWMCR_HCTR      (1u << 20) /* take a sample from the upper half of the written word */
#define PWMCR_BCTR      (1u << 21) /* swap a sample's two bytes */
#define PWMCR_FWM       BIT_RANGE(27, 26) /* the FIFO's watermark */
#define PWMCR_WRITABLE  0x0FFFFFF7u
#define PWMSR_FE        (1u << 3) /* the FIFO has more free places than PWMCR_FWM */
#define PWMSR_ROV       (1u << 4) /* roll-over: a cycle has ended */
#define PWMSR_CMP       (1u << 5) /* compare: the counter has reached the sample */
#define PWMSR_FWE       (1u << 6) /* a sample was written to a full FIFO */
#define PWMIR_SHIFT     3         /* PWMIR << 3 lines the enables up with their flags */
#define LONGEST_PERIOD  0xFFFEu

/* Values of PWMCR_POUTC. The other two disconnect the output. */
enum {
    OUTPUT_NORMAL,
    OUTPUT_INVERTED
};

__extension__ typedef unsigned __int128 Uint128;

static uint32_t cycle_ticks(const Pwm *pwm)
{
    return MIN(pwm->period, LONGEST_PERIOD) + 2u;
}

/* The prescaler times 10^9. One tick of the counter lasts tick_scale() / source_hz nanoseconds. */
static uint64_t tick_scale(const Pwm *pwm)
{
    return (get_field(pwm->control, PWMCR_PRESCALER) + 1) * (uint64_t)NS_PER_SECOND;
}

static void take_sample(Pwm *pwm)
{
    if (pwm->fifo_count > 0) {
        pwm->sample = pwm->fifo[0];
        pwm->fifo_count--;
        memmove(pwm->fifo, pwm->fifo + 1, pwm->fifo_count * sizeof(pwm->fifo[0]));
    }
}

static void end_cycles(Pwm *pwm, uint64_t count)
{
    uint32_t repeats = 1u << get_field(pwm->control, PWMCR_REPEAT);
    uint64_t cycles = pwm->cycles + count;

    if (cycles >= repeats) {
        take_sample(pwm);
    }
    pwm->cycles = (uint8_t)(cycles % repeats);
    pwm->flags |= PWMSR_ROV;
}

/* Ticks until the counter equals the sample within this cycle, or else until the cycle's end. */
static uint32_t ticks_to_next_event(const Pwm *pwm)
{
    bool sample_is_ahead = pwm->counter < pwm->sample && pwm->sample < cycle_ticks(pwm);

    return (sample_is_ahead ? pwm->sample : cycle_ticks(pwm)) - pwm->counter;
}

static void advance_counter(Pwm *pwm, uint64_t ticks)
{
    uint32_t length = cycle_ticks(pwm);

    while (ticks >= ticks_to_next_event(pwm)) {
        uint32_t step = ticks_to_next_event(pwm);

        ticks -= step;
        pwm->counter = (uint16_t)((pwm->counter + step) % length);
        if (pwm->counter == 0) {
            /* While the FIFO is empty all cycles are alike, so skip to the last whole one. */
            uint64_t skipped = pwm->fifo_count == 0 && ticks >= length ? ticks / length - 1 : 0;

            ticks -= skipped * length;
            end_cycles(pwm, 1 + skipped);
        }
        pwm->flags |= pwm->counter == pwm->sample ? PWMSR_CMP : 0;
    }
    pwm->counter = (uint16_t)(pwm->counter + ticks);
}

/* Repairs values from a damaged snapshot. catch_up() needs this too: loading the clock module can
 * call source_changed() before this device's after_load has run. */
static void force_into_range(Pwm *pwm)
{
    pwm->fifo_count = MIN(pwm->fifo_count, FIFO_SIZE);
    pwm->counter = (uint16_t)(pwm->counter % cycle_ticks(pwm));
}

/* Brings the counter and the flags up to the current virtual time. */
static void catch_up(Pwm *pwm)
{
    uint64_t elapsed_ns = (uint64_t)device_now_ns(&pwm->device) - pwm->origin_ns;
    uint64_t total = (uint64_t)((Uint128)elapsed_ns * pwm->source_hz / tick_scale(pwm));

    force_into_range(pwm);
    advance_counter(pwm, total - pwm->ticks_counted);
    pwm->ticks_counted = total;
}

static uint32_t selected_hz(const Pwm *pwm)
{
    return pwm->control & PWMCR_EN ? pwm->sources[get_field(pwm->control, PWMCR_CLKSRC)].hz : 0;
}

static void restart_ticks(Pwm *pwm)
{
    pwm->source_hz = selected_hz(pwm);
    pwm->origin_ns = (uint64_t)device_now_ns(&pwm->device);
    pwm->ticks_counted = 0;
}

static void update_outputs(Pwm *pwm)
{
    if (pwm->fifo_count + get_field(pwm->control, PWMCR_FWM) < FIFO_SIZE) {
        pwm->flags |= PWMSR_FE;
    }
    uint32_t enabled = pwm->enables << PWMIR_SHIFT;
    bool can_compare = pwm->fifo_count > 0 || pwm->sample < cycle_ticks(pwm);
    uint32_t awaited =
        enabled & ~pwm->flags & (PWMSR_FE | PWMSR_ROV | (can_compare ? PWMSR_CMP : 0));

    if (awaited && pwm->source_hz > 0) {
        Uint128 scaled = (Uint128)(pwm->ticks_counted + ticks_to_next_event(pwm)) * tick_scale(pwm);
        uint64_t deadline_ns =
            pwm->origin_ns + (uint64_t)((scaled + pwm->source_hz - 1) / pwm->source_hz);

        timer_arm(&pwm->timer, MAX((int64_t)deadline_ns, device_now_ns(&pwm->device) + 1));
    } else {
        timer_cancel(&pwm->timer);
    }
    irq_set(&pwm->device.irq, pwm->flags & enabled);
}

static void timer_expired(void *opaque)
{
    catch_up(opaque);
    update_outputs(opaque);
}

static void source_changed(void *opaque, const ClockInput *input)
{
    Pwm *pwm = opaque;

    if ((pwm->control & PWMCR_EN) &&
        input == &pwm->sources[get_field(pwm->control, PWMCR_CLKSRC)] &&
        input->hz != pwm->source_hz) {
        catch_up(pwm);
        restart_ticks(pwm);
        update_outputs(pwm);
    }
}

static void pwm_reset(Device *device)
{
    Pwm *pwm = (Pwm *)device;

    pwm->control = pwm->flags = pwm->enables = 0;
    pwm->sample = pwm->counter = pwm->cycles = pwm->fifo_count = 0;
    pwm->period = LONGEST_PERIOD;
    memset(pwm->fifo, 0, sizeof(pwm->fifo));
    restart_ticks(pwm);
    update_outputs(pwm);
}

static void write_control(Pwm *pwm, uint32_t value)
{
    if (value & PWMCR_SWR) {
        pwm_reset(&pwm->device);
        return;
    }
    if ((value ^ pwm->control) & PWMCR_EN) {
        pwm->counter = pwm->cycles = 0;
    }
    if (value & ~pwm->control & PWMCR_EN) {
        take_sample(pwm);
    }
    pwm->control = value & PWMCR_WRITABLE;
    restart_ticks(pwm);
}

static void write_sample(Pwm *pwm, uint32_t value)
{
    uint16_t sample = (uint16_t)(pwm->control & PWMCR_HCTR ? value >> 16 : value);

    if (pwm->fifo_count == FIFO_SIZE) {
        pwm->flags |= PWMSR_FWE;
    } else {
        pwm->fifo[pwm->fifo_count++] =
            pwm->control & PWMCR_BCTR ? __builtin_bswap16(sample) : sample;
    }
}

static uint32_t pwm_read(Device *device, uint32_t offset)
{
    Pwm *pwm = (Pwm *)device;

    timer_expired(pwm);
    switch (offset) {
    case PWMCR:
        return pwm->control;
    case PWMSR:
        return pwm->flags | pwm->fifo_count;
    case PWMIR:
        return pwm->enables;
    case PWMSAR:
        return pwm->sample;
    case PWMPR:
        return pwm->period;
    case PWMCNR:
        return pwm->counter;
    default:
        return device_bad_read(device, offset);
    }
}

static void pwm_write(Device *device, uint32_t offset, uint32_t value)
{
    Pwm *pwm = (Pwm *)device;

    timer_expired(pwm);
    switch (offset) {
    case PWMCR:
        write_control(pwm, value);
        break;
    case PWMSR:
        pwm->flags &= ~value;
        break;
    case PWMIR:
        pwm->enables = value & 7;
        break;
    case PWMSAR:
        write_sample(pwm, value);
        break;
    case PWMPR:
        pwm->period = (uint16_t)value;
        pwm->counter = 0;
        break;
    default:
        device_bad_write(device, offset, value);
    }
    update_outputs(pwm);
}

static void pwm_init(Device *device)
{
    timer_init(&((Pwm *)device)->timer, device->clocks, CLOCK_KIND_VIRTUAL, timer_expired, device);
}

static void pwm_after_load(Device *device)
{
    Pwm *pwm = (Pwm *)device;

    force_into_range(pwm);
    if (pwm->source_hz != selected_hz(pwm) || pwm->origin_ns > (uint64_t)device_now_ns(device)) {
        /* The snapshot is inconsistent. Left like that, the timer might fire every nanosecond. */
        restart_ticks(pwm);
        update_outputs(pwm);
    }
    irq_set(&device->irq, pwm->flags & pwm->enables << PWMIR_SHIFT);
}

void imx_pwm_connect(Device *device, ClockOutput *ipg, ClockOutput *perclk, ClockOutput *clk32)
{
    Pwm *pwm = (Pwm *)device;

    clock_signal_connect(ipg, &pwm->sources[SOURCE_IPG], source_changed, pwm);
    clock_signal_connect(perclk, &pwm->sources[SOURCE_PERCLK], source_changed, pwm);
    clock_signal_connect(clk32, &pwm->sources[SOURCE_32K], source_changed, pwm);
}

static uint64_t output_ns(const Pwm *pwm, uint32_t ticks)
{
    if (pwm->source_hz == 0 || get_field(pwm->control, PWMCR_POUTC) > OUTPUT_INVERTED) {
        return 0;
    }
    return (ticks * tick_scale(pwm) + pwm->source_hz / 2) / pwm->source_hz;
}

uint64_t imx_pwm_period_ns(const Device *device)
{
    return output_ns((const Pwm *)device, cycle_ticks((const Pwm *)device));
}

uint64_t imx_pwm_high_ns(const Device *device)
{
    Pwm now = *(const Pwm *)device; /* a copy, so that the device's state does not change */

    catch_up(&now);

    uint32_t ticks = MIN(now.sample, cycle_ticks(&now));
    return output_ns(&now, get_field(now.control, PWMCR_POUTC) == OUTPUT_NORMAL
                               ? ticks
                               : cycle_ticks(&now) - ticks);
}

static const StateField pwm_state[] = {
    STATE_REGISTER("PWMCR", Pwm, control, PWMCR),
    STATE_STATUS("PWMSR", Pwm, flags, PWMSR),
    STATE_REGISTER("PWMIR", Pwm, enables, PWMIR),
    STATE_STATUS("PWMSAR", Pwm, sample, PWMSAR),
    STATE_REGISTER("PWMPR", Pwm, period, PWMPR),
    STATE_STATUS("PWMCNR", Pwm, counter, PWMCNR),
    STATE_NUMBER("cycles", Pwm, cycles),
    STATE_NUMBER("fifo_count", Pwm, fifo_count),
    STATE_BUFFER("fifo", Pwm, fifo),
    STATE_NUMBER("source_hz", Pwm, source_hz),
    STATE_NUMBER("origin_ns", Pwm, origin_ns),
    STATE_NUMBER("counted", Pwm, ticks_counted),
    STATE_TIMER("timer", Pwm, timer),
    STATE_END,
};

const DeviceType imx_pwm_type = {
    .name = "imx-pwm",
    .description = "pulse output",
    .instance_size = sizeof(Pwm),
    .region_size = 0x1000,
    .register_size = 4,
    .read = pwm_read,
    .write = pwm_write,
    .init = pwm_init,
    .reset = pwm_reset,
    .state = pwm_state,
    .after_load = pwm_after_load,
};
