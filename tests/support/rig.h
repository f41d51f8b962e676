/* The test rig: a board of any type, set up inside a test's own process.
 *
 * There is no CPU. The test accesses the registers itself, and virtual time moves only when the
 * test advances it. For a whole machine, see machine-rig.h. */
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include <string.h>

#include "host/input-gate.h"
#include "hw/core/board.h"
#include "util/units.h"

#define MICROSECOND INT64_C(1000)
#define MILLISECOND INT64_C(1000000)

/* The back end of the board's first serial port. */
typedef struct RigConsole {
    Chardev *chardev;
    GString *output;    /* everything that the board has sent */
    size_t output_room; /* how many more bytes the back end takes; see set_output_room() */
} RigConsole;

typedef struct Rig {
    Board *board;
    AddressSpace *space;
    Clocks *clocks;
    InputGate *gate;

    RigConsole console;
    bool irq; /* the levels of the CPU's two inputs */
    bool fiq;
    uint32_t resets;        /* how many the board has requested; the rig does not carry them out */
    int64_t date_origin_ns; /* the date at virtual time 0; the test may set it */
    GPtrArray *drives;
    GPtrArray *nics;
} Rig;

/* The board is in its power-on state. Its drives are empty, and its network links are down. */
Rig *rig_new_board(const BoardType *type, uint32_t ram_size);

void rig_free(Rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rig, rig_free)

/* Adds the test once for each board, as PATH/BOARD. Its argument is the BoardType. */
void rig_add_test_for_each_board(const char *path, GTestDataFunc test);

/* ---- Bus accesses. The test fails if nothing answers. ---- */

uint32_t read_sized(Rig *rig, uint32_t address, unsigned size);
void write_sized(Rig *rig, uint32_t address, unsigned size, uint32_t value);
uint32_t read32(Rig *rig, uint32_t address);
void write32(Rig *rig, uint32_t address, uint32_t value);

#define ASSERT_READS(rig, address, expected) g_assert_cmphex(read32(rig, address), ==, expected)

/* ---- Virtual time ---- */

void advance(Rig *rig, int64_t delta_ns);
bool no_timer_is_armed(const Rig *rig);

/* ---- The panel's buttons, pins and meters ---- */

uint32_t get_signal(const Rig *rig, const char *name);
void set_signal(Rig *rig, const char *name, uint32_t value);

/* ---- The console ---- */

/* Input waits in the back end until the serial port has room. */
void send_input(Rig *rig, const void *data, size_t length);
void send_break(Rig *rig);

/* From now on, no input reaches the serial port, not even that which is waiting. */
void block_input(Rig *rig);

/* Lets the back end take `room` more bytes, and tells the serial port to try writing again. */
void set_output_room(Rig *rig, size_t room);

#endif
