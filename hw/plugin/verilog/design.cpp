/* All the code that uses Verilator's API. verilate.sh writes sources.inc and signals.inc for each
 * design. */
#include "design.h"

#include <algorithm>
#include <cmath>
#include <cstdarg>
#include <cstring>

/* By default, Verilator's run-time would print on the guest's console, and could end the
 * process. */
static void print_to_log(const char *format, ...) EMU_ARM_PRINTF(1);
#define VL_PRINTF print_to_log
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL

#include "verilated.cpp"
#include "verilated_threads.cpp"

#include "sources.inc"

/* ---- $display, $finish and errors ---- */

struct Halt {
    std::string reason;
};

/* The output of the design that is running. The emulator never runs two at once. */
static struct Output {
    EmuArmDevice *device;
    std::string line;
} * output;

static void print_to_log(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    const std::string text = _vl_string_vprintf(format, arguments);
    va_end(arguments);

    for (char character : text) {
        if (character != '\n') {
            output->line += character;
        }
        if (character == '\n' || output->line.size() >= BUFSIZ) {
            emu_arm_log(output->device, EMU_ARM_LOG_ALWAYS, "%s", output->line.c_str());
            output->line.clear();
        }
    }
}

void vl_fatal(const char *file, int line, const char *, const char *message)
{
    throw Halt{(file && *file ? file + (":" + std::to_string(line)) + ": " : "") + message};
}

void vl_finish(const char *file, int line, const char *scope)
{
    vl_fatal(file, line, scope, "$finish");
}

void vl_stop(const char *file, int line, const char *scope)
{
    vl_fatal(file, line, scope, "$stop, $error or $fatal");
}

/* ---- Signals ---- */

uint32_t Signal::width() const
{
    return msb - lsb + 1;
}

uint32_t Signal::get() const
{
    return size == 1 ? *data : size == 2 ? *(const SData *)data : *(const IData *)data;
}

void Signal::set(uint32_t value) const
{
    value &= UINT32_MAX >> (32 - width());
    if (size == 1) {
        *data = value;
    } else if (size == 2) {
        *(SData *)data = value;
    } else {
        *(IData *)data = value;
    }
}

/* Verilator's code assumes that the bits above a signal's width are 0. It could otherwise index a
 * memory out of bounds. */
void Signal::clear_unused_bits() const
{
    for (size_t at = 0; at < size; at += element_size) {
        for (size_t byte = width() / 8; byte < element_size; byte++) {
            data[at + byte] &= byte == width() / 8 ? (1u << width() % 8) - 1 : 0;
        }
    }
}

template <typename Element> static size_t element_size_of(const Element &)
{
    return sizeof(Element);
}

template <typename Element, size_t depth>
static size_t element_size_of(const VlUnpacked<Element, depth> &memory)
{
    return element_size_of(memory[0]);
}

template <typename Element, size_t depth>
static size_t element_size_of(const Element (&array)[depth])
{
    return element_size_of(array[0]);
}

/* "top.unit[0].count" for "TOP.top__DOT__unit__BRA__0__KET____DOT__count". */
static std::string verilog_name(std::string name)
{
    for (auto [code, character] :
         {std::pair{"__DOT__", "."}, {"__BRA__", "["}, {"__KET__", "]"}, {"__PVT__", ""}}) {
        for (size_t at = 0; (at = name.find(code)) != name.npos;) {
            name.replace(at, strlen(code), character);
        }
    }
    for (const char *prefix : {"TOP.", "TOP__"}) {
        if (name.rfind(prefix, 0) == 0) {
            return name.substr(strlen(prefix));
        }
    }
    return name;
}

/* ---- The design ---- */

struct Design::Model {
    struct Context : VerilatedContext {
        Context()
        {
            threads(1); /* by default Verilator starts a thread for each core */
        }
    } context;
    Vdesign top{&context, ""};
    Output printed;

    /* Returns why the design has halted, or "". */
    std::string run(void (Vdesign::*step)())
    {
        output = &printed;
        Verilated::threadContextp(&context);
        try {
            (top.*step)();
        } catch (const Halt &halt) {
            return halt.reason;
        }
        return "";
    }
};

void Design::list_signals()
{
    Vdesign__Syms &all = *model->top.rootp->vlSymsp;

#define SIGNAL(scope, member, msb, lsb)                                                            \
    signals.push_back({verilog_name(#scope "." #member), (uint8_t *)&all.scope.member,             \
                       sizeof all.scope.member, element_size_of(all.scope.member), msb, lsb});
#define HIDDEN(what) hidden_state = verilog_name(what);
#define READS_TIME() reads_time = true;
#include "signals.inc"
}

Design::Design(EmuArmDevice *device) : device(device), model(new Model)
{
    model->printed.device = device;
    ticks_per_second = std::pow(10.0, -model->context.timeprecision());
    list_signals();

    const std::string failure = model->run(&Vdesign::eval);
    if (!failure.empty()) {
        emu_arm_fail(device, "the design halts as it starts: %s", failure.c_str());
        halted = 1;
    }
    at_power_on = remembered = copy_signals();
    if (!can_be_saved()) {
        emu_arm_log(device, EMU_ARM_LOG_ALWAYS, "%s rules out snapshots and sleep",
                    hidden_state.c_str());
        return;
    }
    emu_arm_add_state(device, "design halted", &halted, sizeof halted);
    for (const Signal &signal : signals) {
        emu_arm_add_state(device, signal.name.c_str(), signal.data, signal.size);
    }
}

Design::~Design()
{
    if (!halted) {
        model->run(&Vdesign::final);
    }
}

const Signal *Design::find_port(const char *name) const
{
    auto found = std::find_if(signals.begin(), signals.end(),
                              [name](const Signal &signal) { return signal.name == name; });

    return found == signals.end() ? nullptr : &*found;
}

bool Design::has_outside_influence() const
{
    return reads_time || !can_be_saved();
}

bool Design::can_be_saved() const
{
    return hidden_state.empty();
}

bool Design::is_halted() const
{
    return halted;
}

std::vector<uint8_t> Design::copy_signals() const
{
    std::vector<uint8_t> copy;

    for (const Signal &signal : signals) {
        copy.insert(copy.end(), signal.data, signal.data + signal.size);
    }
    return copy;
}

void Design::power_on()
{
    const uint8_t *next = at_power_on.data();

    for (const Signal &signal : signals) {
        memcpy(signal.data, next, signal.size);
        next += signal.size;
    }
    halted = 0;
}

void Design::set_time(double seconds)
{
    model->context.time((uint64_t)std::min(seconds * ticks_per_second + 0.5, 0x1p63));
}

void Design::evaluate()
{
    if (halted) {
        return;
    }
    const std::string reason = model->run(&Vdesign::eval);

    if (!reason.empty()) {
        emu_arm_log(device, EMU_ARM_LOG_ALWAYS, "halted until the next reset: %s", reason.c_str());
        halted = 1;
    }
}

void Design::remember()
{
    uint8_t *next = remembered.data();

    for (const Signal &signal : signals) {
        memcpy(next, signal.data, signal.size);
        next += signal.size;
    }
}

bool Design::is_as_remembered() const
{
    const uint8_t *next = remembered.data();

    for (const Signal &signal : signals) {
        if (memcmp(next, signal.data, signal.size) != 0) {
            return false;
        }
        next += signal.size;
    }
    return true;
}

void Design::after_load()
{
    for (const Signal &signal : signals) {
        signal.clear_unused_bits();
    }
}
