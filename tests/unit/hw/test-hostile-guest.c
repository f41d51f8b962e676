/* Acts as a hostile guest, which must never be able to crash or hang the emulator. It makes seeded
 * random accesses to every device, mixed with commands and descriptors that are nearly valid, so
 * that they get past the first checks. Half of the time it also loads random state into the
 * devices.
 *
 *     test-hostile-guest [FIRST_SEED COUNT]
 *
 * The test passes if it reaches its end. test_hostile.py also runs it under the sanitizers. */
#include <glib/gstdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "../../support/machine-rig.h"
#include "host/display/screen.h"
#include "host/net/netdev-backend.h"
#include "machine/machine.h"
#include "util/units.h"

#define STEPS            4000
#define SECONDS_PER_SEED 120 /* longer than this is a hang */

#define RAM      0xA0000000u
#define RAM_SIZE (8 * MIB)
#define DMA      0x10001000u
#define SPI      0x1000E000u
#define SDHC     0x10014000u /* the SD host controller */
#define GPIO_D   0x10015300u
#define LCDC     0x10021000u /* the LCD controller */
#define CCM      0x10027000u /* the clock controller module */
#define FEC      0x1002B000u /* the Ethernet controller */
#define NFC      0xD8000E00u /* the NAND flash controller */

typedef struct Guest {
    Machine *machine;
    GRand *random;
    Picture *picture;
    uint32_t device_count;
} Guest;

static uint32_t first_seed = 1;
static uint32_t seed_count = 8;

static uint32_t random_below(Guest *guest, uint32_t limit)
{
    return g_rand_int(guest->random) % limit;
}

static const Device *any_device(Guest *guest)
{
    const Device *device = NULL;

    do {
        device = board_device(guest->machine->board, random_below(guest, guest->device_count));
    } while (device->type->region_size == 0);
    return device;
}

/* A random address in a device, usually that of a register in its state table. */
static uint32_t any_register(Guest *guest)
{
    const Device *device = any_device(guest);
    const StateField *fields = device->type->state;
    uint32_t count = 0;

    while (fields[count].name) {
        count++;
    }
    if (count == 0 || random_below(guest, 3) == 0) {
        uint32_t size = device->type->region_size;
        return device->base + random_below(guest, random_below(guest, 2) ? size : MIN(size, 0x100));
    }
    const StateField *field = &fields[random_below(guest, count)];
    return device->base +
           (field->offset + random_below(guest, field->count) * field->element_size) %
               device->type->region_size;
}

/* An address near either end of RAM, in a device, around 0 (where it wraps), or anywhere at all. */
static uint32_t any_address(Guest *guest)
{
    switch (random_below(guest, 12)) {
    case 0:
        return RAM + RAM_SIZE - random_below(guest, 4096);
    case 1:
        return any_register(guest);
    case 2:
        return random_below(guest, 128) - 64;
    case 3:
        return g_rand_int(guest->random);
    default:
        return RAM + random_below(guest, 0x2000);
    }
}

static uint32_t any_value(Guest *guest)
{
    switch (random_below(guest, 7)) {
    case 0:
        return random_below(guest, 8) - 4;
    case 1:
        return random_below(guest, 4096);
    case 2:
        return 1u << random_below(guest, 32);
    case 3:
        return ~(1u << random_below(guest, 32));
    case 4:
        return any_address(guest);
    default:
        return g_rand_int(guest->random);
    }
}

/* Returns `value` nine times out of ten, and otherwise a random one. */
static uint32_t usually(Guest *guest, uint32_t value)
{
    return random_below(guest, 10) ? value : any_value(guest);
}

#define ONE_OF(guest, ...)                                                                         \
    ((const uint32_t[]){__VA_ARGS__}[random_below(guest, sizeof((const uint32_t[]){__VA_ARGS__}) / \
                                                             sizeof(uint32_t))])

static void put(Guest *guest, uint32_t address, unsigned size, uint32_t value)
{
    address_space_write(guest->machine->space, address & ~(size - 1), size, value);
}

static uint32_t get(Guest *guest, uint32_t address, unsigned size)
{
    uint32_t value = 0;

    address_space_read(guest->machine->space, address & ~(size - 1), size, &value);
    return value;
}

static void poke_registers(Guest *guest)
{
    for (uint32_t i = 0; i < 8; i++) {
        uint32_t address = any_register(guest);
        unsigned size = ONE_OF(guest, 1, 2, 4, 4, 4);

        if (random_below(guest, 3)) {
            put(guest, address, size, any_value(guest));
        } else {
            get(guest, address, size);
        }
    }
}

/* Buffers often overlap the rings, so that frames rewrite descriptors while those are in use. */
static uint32_t build_ring(Guest *guest)
{
    uint32_t ring = any_address(guest) & ~3u;
    uint32_t count = random_below(guest, 50) ? 1 + random_below(guest, 8) : 1500;

    for (uint32_t i = 0; i < count && ring - RAM < RAM_SIZE; i++) {
        uint32_t flags = 0x8000 | ONE_OF(guest, 0, 0x0800, 0x0C00) | (i == count - 1 ? 0x2000 : 0);
        uint32_t length = ONE_OF(guest, 0, 1, 14, 60, 1514, 2043, 2047, 2048, 0xFFFF);
        bool keep_intact = count > 8;

        put(guest, ring + 8 * i, 4,
            keep_intact ? flags << 16 | length : usually(guest, flags << 16 | length));
        put(guest, ring + 8 * i + 4, 4, keep_intact ? RAM : any_address(guest));
    }
    return ring;
}

static void drive_ethernet(Guest *guest)
{
    Netdev *net = board_nic(guest->machine->board, 0);
    uint8_t frame[3000];
    size_t length = ONE_OF(guest, 0, 5, 14, 60, 1514, 2043, 2044, 2047, sizeof(frame));

    put(guest, FEC + 0x180, 4, build_ring(guest));
    put(guest, FEC + 0x184, 4, build_ring(guest));
    put(guest, FEC + 0x188, 4, ONE_OF(guest, 0, 16, 256, 1536, 2032));
    put(guest, FEC + 0x084, 4, usually(guest, 0x05EE000C | random_below(guest, 2)));
    put(guest, FEC + 0x0C4, 4, usually(guest, 4));
    put(guest, FEC + 0x064, 4, usually(guest, 0));
    put(guest, FEC + 0x024, 4, usually(guest, 2));
    put(guest, FEC + 0x044, 4, usually(guest, 0x1A));
    put(guest, FEC + 0x040, 4,
        ONE_OF(guest, 0x5F820000, 0x6F820000) | (any_value(guest) & 0x7CFFFF));
    for (size_t i = 0; i < length; i++) {
        frame[i] = (uint8_t)random_below(guest, 256);
    }
    netdev_queue_input(net, frame, length);
    put(guest, FEC + 0x010, 4, 0);
    put(guest, FEC + 0x014, 4, 0);
}

static void drive_dma(Guest *guest)
{
    uint32_t channel = DMA + 0x80 + 0x40 * random_below(guest, 16);
    uint32_t own_register = channel + 4 * random_below(guest, 4);

    put(guest, DMA, 4, usually(guest, 1));
    put(guest, DMA + 0x40 + 4 * random_below(guest, 6), 4, ONE_OF(guest, 0, 1, 3, 64, 0xFFFF));
    put(guest, channel + 0x0C, 4, 0);
    for (uint32_t end = 0; end < 2; end++) {
        uint32_t address = any_address(guest);
        put(guest, channel + 4 * end, 4,
            ONE_OF(guest, address, address, SDHC + 0x38, own_register));
    }
    put(guest, channel + 0x08, 4, usually(guest, ONE_OF(guest, 0, 1, 7, 512, 4096)));
    put(guest, channel + 0x10, 4, usually(guest, 6));
    put(guest, channel + 0x14, 4, random_below(guest, 64));
    put(guest, channel + 0x0C, 4,
        (g_rand_int(guest->random) & (random_below(guest, 16) ? ~4u : ~0u)) | 1);
}

static void send_sd_command(Guest *guest, uint32_t command, uint32_t argument, uint32_t control)
{
    put(guest, SDHC + 0x28, 4, command);
    put(guest, SDHC + 0x2C, 4, argument);
    put(guest, SDHC + 0x0C, 4, control);
    put(guest, SDHC + 0x00, 4, 2);
}

static void select_sd_card(Guest *guest)
{
    send_sd_command(guest, 0, 0, 0);
    send_sd_command(guest, 8, 0x1AA, 1);
    for (uint32_t i = 0; i < 2; i++) {
        send_sd_command(guest, 55, 0, 1);
        send_sd_command(guest, 41, 0x40FF8000, 3);
    }
    send_sd_command(guest, 2, 0, 2);
    send_sd_command(guest, 3, 0, 1);
    uint32_t address = (get(guest, SDHC + 0x34, 4) & 0xFF) << 24;
    address |= (get(guest, SDHC + 0x34, 4) & 0xFF00) << 8;
    send_sd_command(guest, 7, address, 1);
}

static void drive_sd(Guest *guest)
{
    uint32_t command = ONE_OF(guest, 6, 12, 13, 16, 17, 18, 24, 25, 32, 33, 38, 51, 55);

    if (random_below(guest, 6) == 0) {
        select_sd_card(guest);
    }
    put(guest, SDHC + 0x18, 4, usually(guest, ONE_OF(guest, 8, 64, 512, 512)));
    put(guest, SDHC + 0x1C, 4, usually(guest, 1 + random_below(guest, 4)));
    send_sd_command(guest, usually(guest, command), usually(guest, 512 * random_below(guest, 4200)),
                    usually(guest, ONE_OF(guest, 0x01, 0x09, 0x19)));
    for (uint32_t i = random_below(guest, 300), writes = random_below(guest, 2); i > 0; i--) {
        if (writes) {
            put(guest, SDHC + 0x38, 4, i);
        } else {
            get(guest, SDHC + 0x38, 4);
        }
    }
}

static void send_nand_command(Guest *guest, uint32_t command)
{
    put(guest, NFC + 0x08, 2, usually(guest, command));
    put(guest, NFC + 0x1C, 2, 1);
}

static void drive_nand(Guest *guest)
{
    static const uint8_t commands[][2] = {{0x00, 0x30}, {0x80, 0x10}, {0x60, 0xD0}, {0x05, 0xE0},
                                          {0x85, 0x10}, {0x90, 0x70}, {0xEC, 0xFF}};
    const uint8_t *pair = commands[random_below(guest, G_N_ELEMENTS(commands))];

    put(guest, NFC + 0x0A, 2, usually(guest, 2));
    put(guest, NFC + 0x16, 2, usually(guest, 0xFFFF));
    put(guest, NFC + 0x12, 2, usually(guest, 4));
    send_nand_command(guest, pair[0]);
    for (uint32_t i = ONE_OF(guest, 0, 1, 2, 3, 5, 5, 5, 9); i > 0; i--) {
        put(guest, NFC + 0x06, 2, ONE_OF(guest, 0, 0, 1, 4, 8, 0xFF));
        put(guest, NFC + 0x1C, 2, 2);
    }
    for (uint32_t half = 0; half < 2; half++) {
        for (uint32_t i = random_below(guest, 6); i > 0; i--) {
            put(guest, NFC + 0x04, 2, usually(guest, i % 4));
            put(guest, NFC + 0x1C, 2, usually(guest, pair[0] & 0x80 ? 4 : 8));
        }
        send_nand_command(guest, half ? 0x70 : pair[1]);
    }
}

static void drive_i2c(Guest *guest)
{
    uint32_t base = ONE_OF(guest, 0x10012000, 0x1001D000);

    put(guest, base + 0x08, 2, 0x80);
    put(guest, base + 0x08, 2, 0xB0);
    put(guest, base + 0x10, 2, ONE_OF(guest, 0x38, 0x50, 0x68) << 1 | random_below(guest, 2));
    for (uint32_t i = random_below(guest, 20); i > 0; i--) {
        put(guest, base + 0x08, 2, usually(guest, ONE_OF(guest, 0xB0, 0xB0, 0xB0, 0xA0)));
        put(guest, base + 0x10, 2,
            ONE_OF(guest, random_below(guest, 10), random_below(guest, 256)));
        get(guest, base + 0x10, 2);
    }
}

/* The ADC is selected by a low level on PD28. */
static void drive_spi(Guest *guest)
{
    put(guest, GPIO_D + 0x00, 4, 1u << 28);
    put(guest, GPIO_D + 0x08, 4, 3u << 24);
    put(guest, GPIO_D + 0x20, 4, 1u << 28);
    put(guest, GPIO_D + 0x1C, 4, usually(guest, 0));
    for (uint32_t i = random_below(guest, 20); i > 0; i--) {
        put(guest, SPI + 0x04, 4, random_below(guest, 256));
        put(guest, SPI + 0x08, 4, usually(guest, 0xE07));
        get(guest, SPI + 0x00, 4);
    }
}

static void drive_screen(Guest *guest)
{
    const Screen *screen = board_screen(guest->machine->board);

    put(guest, CCM + 0x20, 4, UINT32_MAX);
    put(guest, CCM + 0x24, 4, UINT32_MAX);
    for (uint32_t offset = 0; offset <= 0x64; offset += 4) {
        put(guest, LCDC + offset, 4, any_value(guest));
    }
    put(guest, LCDC, 4, any_address(guest));
    if (random_below(guest, 40)) { /* large pictures are slow to draw, so keep most of them small */
        put(guest, LCDC + 0x04, 4, random_below(guest, 5) << 20 | random_below(guest, 40));
        put(guest, LCDC + 0x54, 4, random_below(guest, 5) << 20 | random_below(guest, 40));
    }
    screen->update(screen->opaque, guest->picture);
}

static void drive_panel(Guest *guest)
{
    Panel *panel = board_panel(guest->machine->board);
    const PanelSignal *signal = panel_signal(panel, random_below(guest, 256));

    if (signal && signal->set) {
        panel_set(panel, signal, random_below(guest, signal->maximum + 1));
    } else if (signal) {
        panel_get(signal);
    }
}

static void let_time_pass(Guest *guest)
{
    clocks_advance_virtual(guest->machine->clocks,
                           random_below(guest, 1u << random_below(guest, 25)));
}

static void corrupt_field(Guest *guest, Device *device, const StateField *field)
{
    uint64_t high = random_below(guest, 2) ? 0 : any_value(guest);

    for (uint32_t i = 0; i < MIN(field->count, 8); i++) {
        state_field_set(device, field, random_below(guest, field->count),
                        high << 32 | any_value(guest));
    }
}

/* Corrupts the devices' state, as a malicious snapshot could. Often most fields are left alone, so
 * that transfers stay in progress. */
static void load_any_state(Guest *guest)
{
    Board *board = guest->machine->board;
    const Screen *screen = board_screen(board);
    uint32_t rarity = ONE_OF(guest, 1, 3, 10, 40);

    if (random_below(guest, 8)) {
        return;
    }
    for (uint32_t i = 0; i < guest->device_count; i++) {
        Device *device = board_device(board, i);

        for (const StateField *field = device->type->state; field->name; field++) {
            if (random_below(guest, rarity) == 0) {
                corrupt_field(guest, device, field);
            }
        }
    }
    for (uint32_t i = 0; i < guest->device_count; i++) {
        device_after_load(board_device(board, i));
    }
    if (random_below(guest, 16) == 0) {
        screen->update(screen->opaque, guest->picture);
    }
    let_time_pass(guest);
}

static void misbehave(Guest *guest, uint32_t seed)
{
    static void (*const actions[])(Guest *) = {
        poke_registers, poke_registers, poke_registers, poke_registers, drive_ethernet,
        drive_dma,      drive_sd,       drive_nand,     drive_i2c,      drive_spi,
        drive_screen,   drive_panel,    let_time_pass,
    };

    g_test_message("seed %u", seed);
    g_rand_set_seed(guest->random, seed);
    alarm(SECONDS_PER_SEED);
    for (uint32_t step = 0; step < STEPS; step++) {
        if (step % 500 == 0) { /* or else the devices would soon all be disabled or stuck */
            machine_reset(guest->machine);
            board_skip_boot_loader(guest->machine->board);
            netdev_set_paused(board_nic(guest->machine->board, 0), false);
        }
        if (step / 500 % 2 && random_below(guest, G_N_ELEMENTS(actions)) == 0) {
            load_any_state(guest);
        }
        actions[random_below(guest, G_N_ELEMENTS(actions))](guest);
    }
}

/* Frames reach no network: the cable is plugged into nothing. */
static void run_seeds(Machine *machine)
{
    Guest guest = {.machine = machine, .random = g_rand_new(), .picture = picture_new(800, 480)};

    while (board_device(machine->board, guest.device_count)) {
        guest.device_count++;
    }
    netdev_set_link(board_nic(machine->board, 0), true);
    for (uint32_t i = 0; i < seed_count; i++) {
        misbehave(&guest, first_seed + i);
    }
    picture_free(guest.picture);
    g_rand_free(guest.random);
}

static char *make_card_image(void)
{
    char *path = NULL;
    int fd = g_file_open_tmp("hostile-card-XXXXXX", &path, NULL);

    g_assert_cmpint(ftruncate(fd, 2 << 20), ==, 0);
    close(fd);
    return path;
}

static void test_hostile_guest(void)
{
    g_autofree char *card = make_card_image();
    char *argv[] = {"emu-arm", "-M",  "apf27dev", "-m",        "8",       "-nographic", "-serial",
                    "null",    "-sd", card,       "-snapshot", "-kernel", "VERSION",    NULL};
    g_autoptr(GError) error = NULL;
    g_autoptr(MachineRig) rig = machine_rig_new(argv, &error);

    g_assert_no_error(error);
    rig->options.boot.kernel_path = NULL; /* the CPU never runs */
    machine_rig_build(rig, &error);
    g_unlink(card);
    g_assert_no_error(error);
    run_seeds(rig->machine);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    if (argc == 3) {
        first_seed = (uint32_t)strtoul(argv[1], NULL, 10);
        seed_count = (uint32_t)strtoul(argv[2], NULL, 10);
    }
    g_test_add_func("/hostile-guest/every-device", test_hostile_guest);
    return g_test_run();
}
