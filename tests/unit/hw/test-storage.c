/* Tests the DMA controller, the SD host controller (SDHC), the NAND flash controller (NFC) and the
 * fuses (IIM). It concentrates on what Linux does not use, as the system tests cover the rest. */
#include "apf27-rig.h"

#include "hw/nand/chip.h"
#include "hw/nand/ecc.h"
#include "hw/nand/imx-nfc.h"
#include "hw/sd/imx-sdhc.h"

#define RAM        0xA0000000u
#define DMA        0x10001000u
#define DMA_DONE   (DMA + 0x04)
#define DMA_ERRORS (DMA + 0x14)
#define CHANNEL    (DMA + 0x80)
#define SDHC       0x10014000u
#define SD_STATUS  (SDHC + 0x04)
#define SD_BUFFER  (SDHC + 0x38)
#define NFC_BUFFER 0xD8000000u
#define NFC        0xD8000E00u
#define IIM        0x10028000u

typedef struct Fixture {
    Rig *rig;
    Drive *sd;
    Drive *nand;
} Fixture;

/* An image with no file makes the smallest card: four blocks. */
static void set_up(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    fixture->rig = apf27_rig();
    fixture->sd = board_find_drive(fixture->rig->board, &drive_kind_sd);
    fixture->nand = board_find_drive(fixture->rig->board, &drive_kind_nand);
    drive_change(fixture->sd, image_open(&(ImageOptions){0}, NULL));
    drive_change(fixture->nand, image_open(&(ImageOptions){.blank = NAND_ERASED}, NULL));
    write32(fixture->rig, DMA, 1);
}

static void tear_down(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    rig_free(fixture->rig);
}

static void run_dma(Rig *rig, uint32_t from, uint32_t to, uint32_t length, uint32_t control)
{
    write32(rig, CHANNEL + 0x0C, 0);
    write32(rig, CHANNEL + 0x00, from);
    write32(rig, CHANNEL + 0x04, to);
    write32(rig, CHANNEL + 0x08, length);
    write32(rig, CHANNEL + 0x0C, control | 1);
}

static void test_dma_modes(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    Rig *rig = fixture->rig;

    for (uint32_t i = 0; i < 16; i++) {
        write32(rig, RAM + 4 * i, i);
    }
    write32(rig, DMA + 0x08, 0);
    run_dma(rig, RAM + 4, RAM + 0x100, 8, 0);
    ASSERT_READS(rig, RAM + 0x104, 2);
    ASSERT_READS(rig, RAM + 0x108, 0);
    g_assert_true(interrupt_requests(rig) >> 32 & 1);
    write32(rig, DMA_DONE, 1);
    g_assert_false(interrupt_requests(rig) >> 32 & 1);

    write32(rig, DMA + 0x40, 16); /* two rows of 8 bytes, 16 apart */
    write32(rig, DMA + 0x44, 8);
    write32(rig, DMA + 0x48, 2);
    run_dma(rig, RAM, RAM + 0x200, 0, 1 << 10);
    ASSERT_READS(rig, RAM + 0x20C, 5);

    run_dma(rig, RAM + 12, RAM + 0x300, 8, 2 << 12 | 1 << 9); /* counting down, into a FIFO */
    ASSERT_READS(rig, RAM + 0x300, 2);

    write32(rig, CHANNEL + 0x14, 4);
    run_dma(rig, RAM + 4, RAM + 0x400, 8, 0xA); /* one forced burst, and no request */
    ASSERT_READS(rig, RAM + 0x400, 1);
    ASSERT_READS(rig, RAM + 0x404, 0);
}

static void test_dma_errors_and_endless_repeats(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    Rig *rig = fixture->rig;

    run_dma(rig, RAM, 0x50000000, 4, 0);
    ASSERT_READS(rig, DMA_ERRORS, 1);
    write32(rig, DMA_ERRORS, 1);
    run_dma(rig, RAM, CHANNEL, 64, 0);
    ASSERT_READS(rig, DMA_ERRORS, 1);
    ASSERT_READS(rig, DMA_DONE, 0);

    run_dma(rig, RAM, RAM + 4, 4, 4);
    write32(rig, RAM, 7);
    advance(rig, 100 * MILLISECOND);
    ASSERT_READS(rig, RAM + 4, 7);
}

static uint32_t sd_command(Rig *rig, uint32_t index, uint32_t argument, uint32_t control)
{
    write32(rig, SDHC + 0x28, index);
    write32(rig, SDHC + 0x2C, argument);
    write32(rig, SDHC + 0x0C, control);
    uint32_t response = read32(rig, SDHC + 0x34) << 24;

    response |= read32(rig, SDHC + 0x34) << 8;
    return response | read32(rig, SDHC + 0x34) >> 8;
}

static void select_card(Rig *rig)
{
    write32(rig, SDHC, 2);
    sd_command(rig, 0, 0, 0);
    g_assert_cmphex(sd_command(rig, 8, 0x1AA, 1), ==, 0x1AA);
    sd_command(rig, 55, 0, 1);
    g_assert_cmphex(sd_command(rig, 41, 0x40300000, 3), ==, 0x80FF8000);
    sd_command(rig, 2, 0, 2);
    sd_command(rig, 7, sd_command(rig, 3, 0, 1), 1);
    write32(rig, SDHC + 0x18, 512);
    write32(rig, SDHC + 0x1C, 2);
}

static void test_sd_by_hand(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    Rig *rig = fixture->rig;

    g_assert_true(read32(rig, SD_STATUS) >> 31);
    select_card(rig);
    g_assert_cmphex(sd_command(rig, 25, 1024, 0x19), ==, 0x900);
    for (uint32_t i = 0; i < 256; i++) {
        g_assert_cmphex(read32(rig, SD_STATUS) & 0x1040, ==, 0x40);
        write32(rig, SD_BUFFER, i + 1);
    }
    g_assert_true(read32(rig, SD_STATUS) & 0x1000);
    g_assert_cmphex(sd_command(rig, 12, 0, 1), ==, 0xD00);

    sd_command(rig, 32, 1024, 1);
    sd_command(rig, 33, 1024, 1);
    sd_command(rig, 38, 0, 1);
    sd_command(rig, 18, 1024, 0x09);
    for (uint32_t i = 0; i < 256; i++) {
        ASSERT_READS(rig, SD_BUFFER, i < 128 ? 0 : i + 1);
    }
    g_assert_cmphex(sd_command(rig, 12, 0, 1), ==, 0xB00);

    g_assert_true(sd_command(rig, 17, 2048, 0x09) >> 31);
    g_assert_cmphex(read32(rig, SD_STATUS) & 3, ==, 1);
    drive_change(fixture->sd, NULL);
    sd_command(rig, 13, 0x10000, 1);
    g_assert_cmphex(read32(rig, SD_STATUS) & 0x40000002, ==, 0x40000002);
}

static void nfc_operate(Rig *rig, uint32_t operation, uint32_t value)
{
    write_sized(rig, NFC + (operation == 1 ? 0x08 : 0x06), 2, value);
    write_sized(rig, NFC + 0x1C, 2, operation);
}

/* Programs the first sector of a block, or erases the block. Returns the chip's status. */
static uint32_t nand_change(Rig *rig, uint32_t block, bool erase, uint32_t word)
{
    nfc_operate(rig, 1, erase ? NAND_ERASE : NAND_PROGRAM);
    for (uint32_t cycle = erase ? 2 : 0; cycle < NAND_ADDRESS_CYCLES; cycle++) {
        nfc_operate(rig, 2, (uint8_t)((uint64_t)block << 22 >> 8 * cycle));
    }
    write32(rig, NFC_BUFFER, word);
    nfc_operate(rig, 4, 0);
    nfc_operate(rig, 1, erase ? NAND_ERASE_CONFIRM : NAND_PROGRAM_CONFIRM);
    nfc_operate(rig, 1, NAND_READ_STATUS);
    nfc_operate(rig, 32, 0);
    return read_sized(rig, NFC_BUFFER, 2);
}

static uint32_t first_word(Drive *drive, uint32_t block)
{
    uint32_t word = 0;

    g_assert_true(drive_read(drive, block * NAND_BLOCK_FILE_SIZE, &word, sizeof(word)));
    return word;
}

static void unlock_nand(Rig *rig, uint32_t last_block)
{
    write_sized(rig, NFC + 0x16, 2, last_block);
    write_sized(rig, NFC + 0x12, 2, 4);
}

static void test_nand_rules(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    static const NandPage zeros;
    Rig *rig = fixture->rig;

    g_assert_cmphex(nand_change(rig, 5, false, 0), ==, 0x61);
    unlock_nand(rig, 9);
    g_assert_true(nand_change(rig, 10, false, 0) & 1);
    g_assert_cmphex(nand_change(rig, 5, false, 0xFF0F), ==, 0xE0);
    g_assert_cmphex(nand_change(rig, 5, false, 0x0FFF), ==, 0xE0);
    g_assert_cmphex(first_word(fixture->nand, 5), ==, 0x0F0F);
    g_assert_cmphex(nand_change(rig, 5, true, 0), ==, 0xE0);
    g_assert_cmphex(first_word(fixture->nand, 5) & first_word(fixture->nand, 10), ==, UINT32_MAX);

    drive_write(fixture->nand, 6 * NAND_BLOCK_FILE_SIZE, &zeros, sizeof(zeros));
    g_assert_cmphex(nand_change(rig, 6, true, 0), ==, 0xE1);
    g_assert_cmphex(first_word(fixture->nand, 6), ==, 0);
}

static void test_ecc_of_every_bit(void)
{
    uint8_t good[NAND_SECTOR_DATA_SIZE] = "some data";
    uint8_t spare[NAND_SECTOR_SPARE_SIZE] = {0};

    nand_ecc_protect_data(good, spare);
    for (uint32_t bit = 0; bit < 8 * sizeof(good); bit++) {
        uint8_t data[sizeof(good)];

        memcpy(data, good, sizeof(good));
        data[bit / 8] ^= 1 << bit % 8;
        g_assert_cmpint(nand_ecc_correct_data(data, spare), ==, ECC_CORRECTED);
        g_assert_cmpmem(data, sizeof(data), good, sizeof(good));
        data[bit / 8] ^= 1 << bit % 8;
        data[(bit / 8 + 1 + bit % 511) % 512] ^= 0x10;
        g_assert_cmpint(nand_ecc_correct_data(data, spare), ==, ECC_UNCORRECTABLE);
    }
}

/* Users' NAND images hold this error-correcting code, so it must stay as docs/storage.md defines
 * it. */
static void test_ecc_of_the_spare_bytes(void)
{
    uint8_t spare[NAND_SECTOR_SPARE_SIZE] = {0xFF, 0xFD, 0xFF};

    nand_ecc_protect_spare(spare);
    g_assert_cmphex(spare[9] | spare[10] << 8, ==, 0xFFFF ^ (9 | 22 << 5));
    spare[2] ^= 0x80;
    g_assert_cmpint(nand_ecc_correct_spare(spare), ==, ECC_CORRECTED);
    g_assert_cmphex(spare[2], ==, 0xFF);
}

static void test_fuses(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    Rig *rig = fixture->rig;
    uint32_t row = IIM + 0xC00 + 4 * 20;

    write32(rig, row, 0x55);
    write32(rig, IIM + 0x14, 1 << 3);
    write32(rig, IIM + 0x18, 20 << 3 | 1);
    write32(rig, IIM + 0x28, 0xAA);
    write32(rig, IIM + 0x10, 1);
    write32(rig, IIM + 0x10, 8);
    ASSERT_READS(rig, IIM + 0x1C, 2);
    ASSERT_READS(rig, row, 0x55);
    board_reset(rig->board);
    ASSERT_READS(rig, row, 2);
}

/* Random register writes hardly ever get a card out of its idle state, so this sends it whole
 * commands. */
static void test_random_commands_stay_inside_the_card(Fixture *fixture,
                                                      const void *data G_GNUC_UNUSED)
{
    static const uint8_t indices[] = {6, 12, 12, 13, 16, 17, 18, 22, 24, 25, 32, 33, 38, 51, 55};
    static const uint8_t nand_commands[] = {0, 5, 0x10, 0x30, 0x60, 0x70, 0x80, 0x85, 0x90, 0xD0};
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    Rig *rig = fixture->rig;
    uint64_t chunk = 1;

    unlock_nand(rig, UINT16_MAX);
    write32(rig, CHANNEL + 0x10, 6);
    for (uint32_t step = 0; step < 30000; step++) {
        uint32_t value = g_rand_int(random);
        uint32_t arguments[] = {value % 6 * 512, value % 600, 0x10000, value};

        if (step % 50 == 0) {
            select_card(rig);
        }
        write32(rig, SDHC + 0x1C, value >> 29);
        sd_command(rig, indices[g_rand_int(random) % sizeof(indices)],
                   arguments[g_rand_int(random) % 4], g_rand_int(random) % 32);
        run_dma(rig, SD_BUFFER, SD_BUFFER, value % 3000, 0x2808);
        nfc_operate(rig, 1u << g_rand_int(random) % 4,
                    nand_commands[value % sizeof(nand_commands)]);
    }
    g_assert_false(image_next_change(drive_image(fixture->sd), &chunk));
}

static void test_controllers_without_card_or_chip(void)
{
    g_autoptr(Rig) rig = apf27_rig();
    Device *nfc = board_find_device(rig->board, "nfc");

    imx_sdhc_attach_card(board_find_device(rig->board, "sdhc2"), NULL);
    write32(rig, SDHC, 2);
    write32(rig, SDHC + 0x18, 512);
    write32(rig, SDHC + 0x1C, 1);
    sd_command(rig, 17, 0, 0x09);
    g_assert_cmphex(read32(rig, SD_STATUS) & 3, ==, 3); /* neither a response nor data came */
    ASSERT_READS(rig, SD_BUFFER, 0);

    imx_nfc_attach_chip(nfc, NULL);
    imx_nfc_load_boot_page(nfc);
    ASSERT_READS(rig, NFC_BUFFER, UINT32_MAX);
    g_assert_cmphex(nand_change(rig, 5, false, 0), ==, 0xFFFF);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/storage/no-card-or-chip", test_controllers_without_card_or_chip);
    g_test_add("/dma/modes", Fixture, NULL, set_up, test_dma_modes, tear_down);
    g_test_add("/dma/errors", Fixture, NULL, set_up, test_dma_errors_and_endless_repeats,
               tear_down);
    g_test_add("/sd/by-hand", Fixture, NULL, set_up, test_sd_by_hand, tear_down);
    g_test_add("/sd/random", Fixture, NULL, set_up, test_random_commands_stay_inside_the_card,
               tear_down);
    g_test_add("/nand/rules", Fixture, NULL, set_up, test_nand_rules, tear_down);
    g_test_add_func("/nand/ecc", test_ecc_of_every_bit);
    g_test_add_func("/nand/spare-ecc", test_ecc_of_the_spare_bytes);
    g_test_add("/fuses/override-and-blow", Fixture, NULL, set_up, test_fuses, tear_down);
    return g_test_run();
}
