/* An APF27Dev with no CPU, a clock that moves only when told, and a test's hand on UART1's cable.
 *
 * This defines the chardev functions in place of the emulator's. That is why it is a header: a
 * source file in this folder would be linked into every test program. */
#ifndef TESTS_UNIT_HW_BOARD_RIG_H
#define TESTS_UNIT_HW_BOARD_RIG_H

#include <string.h>

#include "hw/boards/apf27/apf27.h"
#include "util/units.h"

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)

#define AITC     0x10040000u
#define CCM      0x10027000u
#define SYSCTRL  0x10027800u
#define GPT1     0x10003000u
#define UART1    0x1000A000u
#define WATCHDOG 0x10002000u

struct Chardev {
    const CharFrontend *frontend;
    void *opaque;
    GByteArray *input;
    size_t delivered;
    GString *output;
    size_t output_room;
};

typedef struct Rig {
    AddressSpace *space;
    Clocks *clocks;
    Board *board;
    Chardev cable;
    bool irq;
    bool fiq;
    uint32_t resets;
    int64_t date_origin_ns;
} Rig;

void chardev_attach(Chardev *chardev, const CharFrontend *frontend, void *opaque)
{
    chardev->frontend = frontend;
    chardev->opaque = opaque;
}

size_t chardev_write(Chardev *chardev, const uint8_t *data, size_t length)
{
    size_t taken = MIN(length, chardev->output_room);

    g_string_append_len(chardev->output, (const char *)data, (gssize)taken);
    chardev->output_room -= taken;
    return taken;
}

void chardev_accept_input(Chardev *chardev)
{
    size_t start = chardev->delivered;
    size_t length =
        MIN(chardev->input->len - start, chardev->frontend->can_receive(chardev->opaque));

    if (length > 0) {
        chardev->delivered += length;
        chardev->frontend->receive(chardev->opaque, chardev->input->data + start, length);
    }
}

static inline void rig_set_cpu_line(void *opaque, VcpuLine line, bool level)
{
    Rig *rig = opaque;

    *(line == VCPU_LINE_IRQ ? &rig->irq : &rig->fiq) = level;
}

static inline void rig_request_reset(void *opaque, G_GNUC_UNUSED ResetSource source)
{
    ((Rig *)opaque)->resets++;
}

static inline Rig *rig_at_power_on(uint32_t ram_size)
{
    Rig *rig = g_new0(Rig, 1);

    rig->space = address_space_new(NULL);
    g_assert_nonnull(rig->space);
    rig->clocks = clocks_new();
    rig->cable =
        (Chardev){.input = g_byte_array_new(), .output = g_string_new(""), .output_room = SIZE_MAX};
    BoardConfig config = {
        .space = rig->space,
        .clocks = rig->clocks,
        .ram_size = ram_size,
        .serial = {&rig->cable},
        .date_origin_ns = &rig->date_origin_ns,
        .set_cpu_line = rig_set_cpu_line,
        .request_reset = rig_request_reset,
        .opaque = rig,
    };
    rig->board = board_new(&apf27dev_board_type, &config);
    return rig;
}

/* As -kernel leaves the board. */
static inline Rig *rig_new(void)
{
    Rig *rig = rig_at_power_on(4 * MIB);

    board_skip_boot_loader(rig->board);
    return rig;
}

static inline void rig_free(Rig *rig)
{
    board_free(rig->board);
    clocks_free(rig->clocks);
    address_space_free(rig->space);
    g_byte_array_unref(rig->cable.input);
    g_string_free(rig->cable.output, true);
    g_free(rig);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rig, rig_free)

static inline uint32_t read_sized(Rig *rig, uint32_t address, unsigned size)
{
    uint32_t value = 0;

    g_assert_true(address_space_read(rig->space, address, size, &value));
    return value;
}

static inline void write_sized(Rig *rig, uint32_t address, unsigned size, uint32_t value)
{
    g_assert_true(address_space_write(rig->space, address, size, value));
}

static inline uint32_t read32(Rig *rig, uint32_t address)
{
    return read_sized(rig, address, 4);
}

static inline void write32(Rig *rig, uint32_t address, uint32_t value)
{
    write_sized(rig, address, 4, value);
}

static inline void advance(Rig *rig, int64_t delta_ns)
{
    clocks_advance_virtual(rig->clocks, delta_ns);
}

static inline bool no_timer_is_armed(const Rig *rig)
{
    return clocks_next_deadline_ns(rig->clocks, CLOCK_KIND_VIRTUAL) == NO_DEADLINE;
}

/* The AITC's input wires. */
static inline uint64_t interrupt_requests(Rig *rig)
{
    return (uint64_t)read32(rig, AITC + 0x48) << 32 | read32(rig, AITC + 0x4C);
}

static inline bool is_requesting(Rig *rig, unsigned source)
{
    return interrupt_requests(rig) >> source & 1;
}

static inline uint32_t get_signal(const Rig *rig, const char *name)
{
    return panel_get(panel_find(board_panel(rig->board), name));
}

static inline void set_signal(Rig *rig, const char *name, uint32_t value)
{
    panel_set(board_panel(rig->board), panel_find(board_panel(rig->board), name), value);
}

static inline void send_input(Rig *rig, const void *data, size_t length)
{
    g_byte_array_append(rig->cable.input, data, (guint)length);
    chardev_accept_input(&rig->cable);
}

#define ASSERT_READS(rig, address, expected) g_assert_cmphex(read32(rig, address), ==, expected)

#endif
