/* A design that Verilator has compiled, as a list of signals and a way to let them settle. */
#ifndef VERILOG_DESIGN_H
#define VERILOG_DESIGN_H

#include <emu-arm-plugin.h>

#include <memory>
#include <string>
#include <vector>

/* A port, register or memory. */
struct Signal {
    std::string name;
    uint8_t *data;
    size_t size;         /* in bytes */
    size_t element_size; /* of one word of a memory; otherwise equal to `size` */
    int32_t msb, lsb;    /* as declared, such as [11:2]; get() and set() still start at bit 0 */

    uint32_t width() const;

    /* For a signal of up to 32 bits. */
    uint32_t get() const;
    void set(uint32_t value) const;

    void clear_unused_bits() const;
};

class Design
{
  public:
    /* This runs the initial blocks and declares the saved state. */
    explicit Design(EmuArmDevice *device);
    ~Design();

    /* NULL if the top module has no such port. */
    const Signal *find_port(const char *name) const;

    /* True if the design depends on more than its signals, for example on $time or $random. */
    bool has_outside_influence() const;
    bool can_be_saved() const;

    /* After $finish or an error, the design does nothing more until the next power_on(). */
    bool is_halted() const;
    void power_on();

    void set_time(double seconds);
    void evaluate();

    /* Copy all signals, and later tell whether any has changed since. */
    void remember();
    bool is_as_remembered() const;

    void after_load();

  private:
    struct Model;

    void list_signals();
    std::vector<uint8_t> copy_signals() const;

    EmuArmDevice *device;
    std::unique_ptr<Model> model;
    std::vector<Signal> signals;
    std::vector<uint8_t> at_power_on;
    std::vector<uint8_t> remembered;
    std::string hidden_state; /* any state of the design that `signals` does not cover */
    bool reads_time = false;
    double ticks_per_second;
    uint8_t halted = 0;
};

#endif
