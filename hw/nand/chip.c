/* A NAND flash chip with 2 KiB pages. Data sheets of Micron's MT29F2G16 family describe such chips.
 *
 * Each operation is a command, then address cycles that give a row (the page) and a column (the
 * position in it), then often a second command that confirms it. Data passes through the page
 * register: a read fills it from the flash, and programming writes it to the flash. Erasing works
 * on blocks of 64 pages.
 *
 * Busy times, wear and the cache commands are not modelled, and the lock commands lock nothing. */
#include "hw/nand/chip.h"

#include <string.h>

#include "hw/nand/layout.h"
#include "util/log.h"

typedef struct NandChip {
    Device device;
    Drive *drive;

    uint8_t command; /* the last one, which gives address and data cycles their meaning */
    uint8_t address_cycle;
    uint32_t column; /* in bytes; the address cycles count words */
    uint32_t row;
    bool failed; /* the last program or erase operation */
    bool is_protected;
    bool host_failed; /* a write to the image file has failed; see confirm() */
    uint8_t page_register[sizeof(NandPage)];
} NandChip;

#define COLUMN_CYCLES 2

#define STATUS_FAILED   0x01u
#define STATUS_READY    0x60u
#define STATUS_WRITABLE 0x80u
#define LOCK_STATUS_OFF 0x06u /* the LOCK pin is tied low, so every block is unlocked */

/* The maker (Micron) and the device (2 Gbit, 16-bit bus). The fourth byte gives the geometry: 2 KiB
 * pages, 16 spare bytes for each 512, and 128 KiB blocks. */
static const uint8_t chip_id[] = {0x2C, 0xBA, 0x80, 0x55, 0x50};

#define SECTOR_SIZE (NAND_SECTOR_DATA_SIZE + NAND_SECTOR_SPARE_SIZE)

/* The controller sends each sector's spare bytes right after its data. The file has the order that
 * software sees, with all spare bytes last. */
static void fill_register(NandChip *chip, const NandPage *page)
{
    for (size_t i = 0; i < NAND_SECTORS_PER_PAGE; i++) {
        uint8_t *sector = chip->page_register + i * SECTOR_SIZE;

        memcpy(sector, page->data[i], NAND_SECTOR_DATA_SIZE);
        memcpy(sector + NAND_SECTOR_DATA_SIZE, page->spare[i], NAND_SECTOR_SPARE_SIZE);
    }
}

/* Programming can only turn ones into zeros. */
static void clear_bits(uint8_t *cells, const uint8_t *pattern, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        cells[i] &= pattern[i];
    }
}

static void apply_register(const NandChip *chip, NandPage *page)
{
    for (size_t i = 0; i < NAND_SECTORS_PER_PAGE; i++) {
        const uint8_t *sector = chip->page_register + i * SECTOR_SIZE;

        clear_bits(page->data[i], sector, NAND_SECTOR_DATA_SIZE);
        clear_bits(page->spare[i], sector + NAND_SECTOR_DATA_SIZE, NAND_SECTOR_SPARE_SIZE);
    }
}

static uint64_t page_offset(const NandChip *chip)
{
    return (uint64_t)(chip->row % NAND_PAGES) * sizeof(NandPage);
}

static uint64_t block_offset(const NandChip *chip)
{
    return nand_chip_addressed_block(&chip->device) * NAND_BLOCK_FILE_SIZE;
}

static void read_page(NandChip *chip)
{
    NandPage page;

    if (!drive_medium(chip->drive).present) {
        memset(&page, NAND_ERASED, sizeof(page));
    } else if (!drive_read(chip->drive, page_offset(chip), &page, sizeof(page))) {
        /* Two wrong bits a sector make the ECC check fail. The spare bytes read as erased, or the
         * guest would think that the block is bad. */
        memset(page.spare, NAND_ERASED, sizeof(page.spare));
        for (size_t i = 0; i < NAND_SECTORS_PER_PAGE; i++) {
            page.data[i][0] = 0x03;
        }
    }
    fill_register(chip, &page);
}

static bool is_writable(const NandChip *chip)
{
    Medium medium = drive_medium(chip->drive);

    return !chip->is_protected && !chip->host_failed && medium.present && !medium.read_only;
}

static bool is_defective(const NandChip *chip)
{
    NandPage first;

    return drive_read(chip->drive, block_offset(chip), &first, sizeof(first)) &&
           nand_page_is_all(&first, 0);
}

static bool program_page(const NandChip *chip)
{
    NandPage page;

    if (!drive_read(chip->drive, page_offset(chip), &page, sizeof(page))) {
        return false;
    }
    apply_register(chip, &page);
    return drive_write(chip->drive, page_offset(chip), &page, sizeof(page));
}

static bool erase_block(const NandChip *chip)
{
    return drive_erase(chip->drive, block_offset(chip), NAND_BLOCK_FILE_SIZE);
}

/* Runs a program or erase operation. If the image file cannot be written, the chip reports write
 * protection until the next reset. Otherwise Linux 6.1 would lose data unawares: its driver never
 * checks whether programming failed, but does check for write protection beforehand. */
static void confirm(NandChip *chip, bool is_in_sequence, bool (*operation)(const NandChip *chip))
{
    if (!is_in_sequence) {
        LOG(LOG_GUEST_ERRORS, "%s: there is no program or erase command to confirm",
            chip->device.name);
    } else if (!is_writable(chip)) {
        LOG(LOG_GUEST_ERRORS, "%s: the block is write-protected", chip->device.name);
        chip->failed = true;
    } else if (is_defective(chip)) {
        chip->failed = true;
    } else {
        chip->failed = chip->host_failed = !operation(chip);
    }
}

static bool is_programming(const NandChip *chip)
{
    return chip->command == NAND_PROGRAM || chip->command == NAND_PROGRAM_COLUMN;
}

void nand_chip_command(Device *device, uint8_t command)
{
    NandChip *chip = (NandChip *)device;

    if (!chip) {
        return;
    }
    switch (command) {
    case NAND_READ_CONFIRM:
    case NAND_READ_FOR_COPY:
        read_page(chip);
        break;
    case NAND_PROGRAM:
        memset(chip->page_register, NAND_ERASED, sizeof(chip->page_register));
        break;
    case NAND_PROGRAM_CONFIRM:
        confirm(chip, is_programming(chip), program_page);
        break;
    case NAND_ERASE_CONFIRM:
        confirm(chip, chip->command == NAND_ERASE, erase_block);
        break;
    case NAND_READ_ID:
        chip->column = 0;
        break;
    case NAND_RESET:
    case NAND_UNLOCK_LAST:
    case NAND_LOCK:
    case NAND_LOCK_TIGHT:
        chip->failed = false;
        break;
    case NAND_READ:
    case NAND_READ_COLUMN:
    case NAND_READ_COLUMN_CONFIRM:
    case NAND_PROGRAM_COLUMN:
    case NAND_ERASE:
    case NAND_READ_STATUS:
    case NAND_UNLOCK_FIRST:
    case NAND_READ_LOCK_STATUS:
        break;
    default:
        LOG(LOG_UNIMP, "%s: not modelled: command 0x%02x", device->name, command);
    }
    chip->command = command;
    chip->address_cycle = command == NAND_ERASE ? COLUMN_CYCLES : 0;
}

static uint32_t address_cycles_of_command(const NandChip *chip)
{
    if (chip->command == NAND_READ || chip->command == NAND_ERASE || is_programming(chip)) {
        return NAND_ADDRESS_CYCLES;
    }
    return chip->command == NAND_READ_COLUMN ? COLUMN_CYCLES : 0;
}

/* Surplus address cycles are ignored, because real drivers send them. */
void nand_chip_address(Device *device, uint8_t byte)
{
    NandChip *chip = (NandChip *)device;

    if (!chip || chip->address_cycle >= address_cycles_of_command(chip)) {
        return;
    }
    uint32_t cycle = chip->address_cycle;

    if (cycle < COLUMN_CYCLES) {
        chip->column = (cycle > 0 ? chip->column : 0) | 2u * byte << 8 * cycle;
    } else {
        chip->row = (cycle > COLUMN_CYCLES ? chip->row : 0) | (uint32_t)byte
                                                                  << 8 * (cycle - COLUMN_CYCLES);
    }
    chip->address_cycle++;
}

/* Returns the page register's bytes at the current column, and moves the column past them.
 * `*length` is reduced if the register ends sooner. */
static uint8_t *take_columns(NandChip *chip, size_t *length)
{
    size_t start = MIN(chip->column, sizeof(chip->page_register));

    *length = MIN(*length, sizeof(chip->page_register) - start);
    chip->column = (uint32_t)(start + *length);
    return chip->page_register + start;
}

/* The ID and the status come a byte at a time, on the low half of the 16-bit bus. */
static uint8_t next_information_byte(NandChip *chip)
{
    switch (chip->command) {
    case NAND_READ_ID:
        return chip_id[chip->column++ % sizeof(chip_id)];
    case NAND_READ_LOCK_STATUS:
        return LOCK_STATUS_OFF;
    default:
        return STATUS_READY | (is_writable(chip) ? STATUS_WRITABLE : 0) |
               (chip->failed ? STATUS_FAILED : 0);
    }
}

void nand_chip_read(Device *device, uint8_t *data, size_t length)
{
    NandChip *chip = (NandChip *)device;

    if (!chip) {
        memset(data, 0xFF, length);
    } else if (chip->command == NAND_READ_ID || chip->command == NAND_READ_STATUS ||
               chip->command == NAND_READ_LOCK_STATUS) {
        for (size_t i = 0; i < length; i++) {
            data[i] = i % 2 ? 0 : next_information_byte(chip);
        }
    } else {
        size_t held = length;
        const uint8_t *bytes = take_columns(chip, &held);

        memcpy(data, bytes, held);
        memset(data + held, NAND_ERASED, length - held);
    }
}

void nand_chip_write(Device *device, const uint8_t *data, size_t length)
{
    NandChip *chip = (NandChip *)device;

    if (!chip) {
        return;
    }
    if (is_programming(chip)) {
        uint8_t *bytes = take_columns(chip, &length);

        memcpy(bytes, data, length);
    } else {
        LOG(LOG_GUEST_ERRORS, "%s: data without a program command", device->name);
    }
}

void nand_chip_protect(Device *device, bool is_protected)
{
    if (device) {
        ((NandChip *)device)->is_protected = is_protected;
    }
}

uint32_t nand_chip_addressed_block(const Device *device)
{
    return device ? ((const NandChip *)device)->row % NAND_PAGES / NAND_PAGES_PER_BLOCK : 0;
}

void nand_chip_connect(Device *device, Drive *drive)
{
    ((NandChip *)device)->drive = drive;
}

static void chip_reset(Device *device)
{
    NandChip *chip = (NandChip *)device;

    *chip = (NandChip){.device = *device, .drive = chip->drive, .command = NAND_RESET};
    memset(chip->page_register, NAND_ERASED, sizeof(chip->page_register));
}

static const StateField chip_state[] = {
    STATE_NUMBER("command", NandChip, command),
    STATE_NUMBER("address_cycle", NandChip, address_cycle),
    STATE_NUMBER("column", NandChip, column),
    STATE_NUMBER("row", NandChip, row),
    STATE_BOOL("failed", NandChip, failed),
    STATE_BOOL("protected", NandChip, is_protected),
    STATE_BOOL("host_failed", NandChip, host_failed),
    STATE_BUFFER("page_register", NandChip, page_register),
    STATE_END,
};

const DeviceType nand_chip_type = {
    .name = "nand-chip",
    .instance_size = sizeof(NandChip),
    .reset = chip_reset,
    .state = chip_state,
};
