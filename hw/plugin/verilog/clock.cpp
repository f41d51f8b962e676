/* A design's clock.
 *
 * The design runs in bursts: up to the present before each access, and after each slice of cycles
 * so that its interrupt is seen. If a cycle with a quiet bus changes no signal, no later one will,
 * so the design sleeps until the next access and those cycles are skipped. */
#include "clock.h"

#include <algorithm>
#include <cinttypes>

constexpr int64_t NS_PER_SECOND = 1000000000;
constexpr uint64_t DEFAULT_HZ = 1000000;
constexpr uint64_t MAX_HZ = NS_PER_SECOND;
constexpr uint64_t DEFAULT_SLICES_PER_SECOND = 10000;
constexpr uint64_t MAX_SLICE = 1000000;
constexpr uint32_t RESET_CYCLES = 16;

/* A bus access takes cycles of the design but no virtual time, so the design's clock gets ahead. A
 * guest that polls would put it ever further ahead, so the lead is limited to this. */
constexpr uint64_t MAX_LEAD_CYCLES = 256;

/* These two limits matter only without -icount, when virtual time keeps running while the design is
 * simulated. */
constexpr int64_t MAX_BURST_NS = 2000000;
constexpr int64_t MAX_BACKLOG_NS = 250000000;
constexpr uint64_t CYCLES_PER_TIME_CHECK = 256;

Clock::Clock(EmuArmDevice *device, Design &design, const Signal *clk, const Signal *rst,
             const Signal *irq)
    : device(device), design(design), clk(clk), rst(rst), irq(irq)
{
    hz = given_hz = emu_arm_option_number(device, "clock", DEFAULT_HZ, 1, MAX_HZ);
    slice = given_slice = emu_arm_option_number(
        device, "slice", std::max<uint64_t>(hz / DEFAULT_SLICES_PER_SECOND, 1), 1, MAX_SLICE);
    timer = emu_arm_add_timer(
        device, [](void *self) { static_cast<Clock *>(self)->run_slice(); }, this);
    if (design.can_be_saved()) {
        emu_arm_add_state(device, "clock hz", &hz, sizeof hz);
        emu_arm_add_state(device, "clock slice", &slice, sizeof slice);
        emu_arm_add_state(device, "clock cycle", &cycle, sizeof cycle);
        emu_arm_add_state(device, "clock asleep", &asleep, sizeof asleep);
    }
}

uint64_t Clock::cycles_at(int64_t time_ns) const
{
    return time_ns / NS_PER_SECOND * hz + time_ns % NS_PER_SECOND * hz / NS_PER_SECOND;
}

int64_t Clock::time_of(uint64_t cycles) const
{
    uint64_t time_ns = cycles / hz * NS_PER_SECOND + (cycles % hz * NS_PER_SECOND + hz - 1) / hz;

    return std::min<uint64_t>(time_ns, INT64_MAX);
}

void Clock::pass_on_irq()
{
    irq_level = irq && irq->get();
    emu_arm_set_irq(device, irq_level);
}

void Clock::pulse()
{
    design.set_time((double)cycle / hz);
    clk->set(1);
    design.evaluate();
    clk->set(0);
    design.evaluate();
}

void Clock::tick()
{
    cycle = std::min(cycle + 1, due + MAX_LEAD_CYCLES);
    pulse();
    if (irq && irq->get() != irq_level) {
        pass_on_irq();
    }
}

void Clock::reset()
{
    cycle = due = cycles_at(emu_arm_now_ns(device));
    design.power_on();
    rst->set(1);
    design.evaluate();
    for (uint32_t i = 0; i < RESET_CYCLES; i++) {
        pulse();
    }
    rst->set(0);
    design.evaluate();
    pass_on_irq();
    asleep = 0;
    emu_arm_timer_set(timer, time_of(cycle + slice));
}

/* Skips cycles if the design has fallen so far behind that the host could never make them up. */
void Clock::drop_backlog()
{
    uint64_t most = MAX_LEAD_CYCLES + slice + cycles_at(MAX_BACKLOG_NS);

    if (due <= cycle || due - cycle <= most) {
        return;
    }
    cycle = due - slice;
    if (!has_warned) {
        emu_arm_log(device, EMU_ARM_LOG_ALWAYS,
                    "the host cannot keep up with %" PRIu64
                    " Hz, so the design runs slower; lower clock= or use -icount",
                    hz);
        has_warned = true;
    }
}

/* Runs the design up to `now_ns`, except for the last `cycles_left_over` cycles. */
void Clock::catch_up(int64_t now_ns, uint64_t cycles_left_over)
{
    due = cycles_at(now_ns);
    cycle = std::clamp(cycle, asleep ? due : 0, due + MAX_LEAD_CYCLES);
    drop_backlog();
    while (cycle + cycles_left_over < due) {
        tick();
        if (cycle % CYCLES_PER_TIME_CHECK == 0 && emu_arm_now_ns(device) - now_ns > MAX_BURST_NS) {
            return;
        }
    }
}

void Clock::begin_access()
{
    catch_up(emu_arm_now_ns(device), 0);
    if (asleep) {
        asleep = 0;
        emu_arm_timer_set(timer, time_of(cycle + slice));
    }
}

/* The timer's callback. The slice's last cycle shows whether the design may sleep. */
void Clock::run_slice()
{
    int64_t start_ns = emu_arm_now_ns(device);

    catch_up(start_ns, 1);
    if (cycle < due) {
        design.remember();
        tick();
        asleep =
            design.is_halted() || (design.is_as_remembered() && !design.has_outside_influence());
    }
    if (!asleep) {
        /* Wait as long as this burst took, so that the CPU and the monitor get time to run. */
        int64_t end_ns = emu_arm_now_ns(device);

        emu_arm_timer_set(timer, std::max(time_of(cycle + slice), end_ns + (end_ns - start_ns)));
    }
}

/* A snapshot may hold any values. `cycle` needs no check here, because catch_up() limits it. */
void Clock::after_load()
{
    hz = std::clamp<uint64_t>(hz, 1, MAX_HZ);
    slice = std::clamp<uint64_t>(slice, 1, MAX_SLICE);
    if (hz != given_hz || slice != given_slice) {
        emu_arm_log(device, EMU_ARM_LOG_ALWAYS,
                    "it keeps the saved clock=%" PRIu64 ",slice=%" PRIu64, hz, slice);
        given_hz = hz;
        given_slice = slice;
    }
    design.after_load();
    pass_on_irq();
}
