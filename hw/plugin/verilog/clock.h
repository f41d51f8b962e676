/* The clock, reset and interrupt of a design, kept in step with virtual time. A bus adapter calls
 * begin_access(), then tick() for each cycle that the access takes. */
#ifndef VERILOG_CLOCK_H
#define VERILOG_CLOCK_H

#include "design.h"

class Clock
{
  public:
    /* `irq` may be NULL. This takes the options clock= and slice=. */
    Clock(EmuArmDevice *device, Design &design, const Signal *clk, const Signal *rst,
          const Signal *irq);

    void reset();
    void begin_access();
    void tick();
    void after_load();

  private:
    uint64_t cycles_at(int64_t time_ns) const;
    int64_t time_of(uint64_t cycles) const;
    void pass_on_irq();
    void pulse();
    void drop_backlog();
    void catch_up(int64_t now_ns, uint64_t cycles_left_over);
    void run_slice();

    EmuArmDevice *device;
    Design &design;
    const Signal *clk, *rst, *irq;
    EmuArmTimer *timer;
    uint64_t given_hz, given_slice; /* from the options; a snapshot may bring other values */
    uint64_t due = 0;               /* the cycle that virtual time had reached when last read */
    bool irq_level = false;
    bool has_warned = false;

    /* These are saved in snapshots. */
    uint64_t hz;
    uint64_t slice;     /* cycles between two checks of the interrupt output */
    uint64_t cycle = 0; /* how far the design has come, counted from virtual time 0 */
    uint8_t asleep = 0; /* no signal changes, so cycles are skipped until the next access */
};

#endif
