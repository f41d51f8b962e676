/* The plug-in: it turns each access of the CPU into classic Wishbone cycles on the design's ports.
 * For another bus, this is the one file to replace.
 *
 * Wishbone is a simple bus for FPGA designs. The master, which is this code, sets the address
 * (adr_i), the data to write (dat_i), write enable (we_i) and a select bit for each byte (sel_i).
 * It then raises the strobe (stb_i and cyc_i), and clocks the design until that raises ack_o. For a
 * read, the data is then on dat_o. */
#include <algorithm>

#include "clock.h"

constexpr uint32_t MAX_WAIT_CYCLES = 1024;
constexpr uint32_t MAX_ADDRESS_BITS = 25; /* 32 MiB, the address range of the board's FPGA */

class Wishbone
{
  public:
    explicit Wishbone(EmuArmDevice *device);
    uint32_t access(uint32_t offset, uint32_t size, bool is_write, uint32_t value);

    std::unique_ptr<Clock> clock;

  private:
    const Signal *port(const char *name, uint32_t max_width, bool is_needed = true);
    void check_widths();
    void set_strobe(bool level);
    uint32_t transfer(uint32_t offset, uint32_t lanes, bool is_write, uint32_t value);

    EmuArmDevice *device;
    Design design;
    const Signal *adr, *dat_i, *dat_o, *sel, *we, *stb, *cyc, *ack;
};

const Signal *Wishbone::port(const char *name, uint32_t max_width, bool is_needed)
{
    const Signal *signal = design.find_port(name);

    if (!signal && is_needed) {
        emu_arm_fail(device,
                     "the top module has no port %s; it needs clk_i, rst_i, adr_i, dat_i, dat_o, "
                     "we_i, stb_i and ack_o",
                     name);
    } else if (signal && (signal->width() > max_width || signal->size != signal->element_size)) {
        emu_arm_fail(device, "the port %s must be a vector of at most %u bits", name, max_width);
    }
    return signal;
}

void Wishbone::check_widths()
{
    uint32_t bits = dat_i->width();

    if ((bits != 8 && bits != 16 && bits != 32) || dat_o->width() != bits) {
        emu_arm_fail(device, "dat_i and dat_o must both have 8, 16 or 32 bits");
    } else if (sel && sel->width() != bits / 8) {
        emu_arm_fail(device, "sel_i must have one bit for each byte of dat_i");
    } else if (adr->lsb < 0 || adr->msb > 31) {
        emu_arm_fail(device, "adr_i must be a range of the byte address, such as [11:2]");
    }
}

Wishbone::Wishbone(EmuArmDevice *device) : device(device), design(device)
{
    const Signal *clk = port("clk_i", 1);
    const Signal *rst = port("rst_i", 1);

    adr = port("adr_i", 32);
    dat_i = port("dat_i", 32);
    dat_o = port("dat_o", 32);
    sel = port("sel_i", 4, false);
    we = port("we_i", 1);
    stb = port("stb_i", 1);
    cyc = port("cyc_i", 1, false);
    ack = port("ack_o", 1);
    clock = std::make_unique<Clock>(device, design, clk, rst, port("irq_o", 1, false));
    if (adr && dat_i && dat_o) {
        check_widths();
        emu_arm_set_region_size(device, 1u << std::min<uint32_t>(adr->msb + 1, MAX_ADDRESS_BITS));
    }
}

void Wishbone::set_strobe(bool level)
{
    stb->set(level);
    if (cyc) {
        cyc->set(level);
    }
    design.evaluate();
}

/* One bus cycle. `lanes` has a bit for each byte of the data bus that takes part. */
uint32_t Wishbone::transfer(uint32_t offset, uint32_t lanes, bool is_write, uint32_t value)
{
    bool is_acknowledged = false;
    uint32_t result = 0;

    adr->set(offset >> adr->lsb);
    dat_i->set(value);
    we->set(is_write);
    if (sel) {
        sel->set(lanes);
    }
    set_strobe(true);
    for (uint32_t i = 0; i < MAX_WAIT_CYCLES && !is_acknowledged && !design.is_halted(); i++) {
        /* A real master samples both at the clock's edge, so read them before the tick. */
        is_acknowledged = ack->get();
        result = dat_o->get();
        clock->tick();
    }
    we->set(0);
    set_strobe(false);
    clock->tick(); /* some slaves hold their acknowledge until they have seen the strobe fall */
    if (!is_acknowledged) {
        emu_arm_log(device, EMU_ARM_LOG_GUEST_ERROR, "no ack_o for the %s at offset 0x%x",
                    is_write ? "write" : "read", offset);
    }
    return is_acknowledged ? result : 0;
}

/* An access that is wider than the bus takes several transfers, the lowest address first. */
uint32_t Wishbone::access(uint32_t offset, uint32_t size, bool is_write, uint32_t value)
{
    uint32_t bus_size = dat_i->width() / 8;
    uint32_t lane = offset % bus_size;
    uint32_t lanes = ((1u << std::min(size, bus_size)) - 1) << lane;
    uint32_t result = 0;

    clock->begin_access();
    for (uint32_t done = 0; done < size; done += bus_size) {
        uint32_t word =
            transfer(offset - lane + done, lanes, is_write, value >> 8 * done << 8 * lane);

        result |= word >> 8 * lane << 8 * done;
    }
    return result;
}

static Wishbone &bus(void *self)
{
    return *static_cast<Wishbone *>(self);
}

const EmuArmPlugin emu_arm_plugin = {
    .api_version = EMU_ARM_API_VERSION,
    .name = DESIGN_NAME,
    .compatible = nullptr,
    .create = [](EmuArmDevice *device) -> void * { return new Wishbone(device); },
    .read = [](void *self, uint32_t offset,
               uint32_t size) { return bus(self).access(offset, size, false, 0); },
    .write = [](void *self, uint32_t offset, uint32_t value,
                uint32_t size) { bus(self).access(offset, size, true, value); },
    .reset = [](void *self) { bus(self).clock->reset(); },
    .before_save = nullptr,
    .after_load = [](void *self) { bus(self).clock->after_load(); },
    .destroy = [](void *self) { delete &bus(self); },
};
