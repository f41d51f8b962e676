/* The i.MX27 NAND flash controller (NFC, version 1). Software starts one bus operation at a time:
 * a command, an address cycle, or the transfer of a 512-byte sector between the chip and one of
 * four buffers. The controller adds and checks error-correcting codes (ECC) on the way.
 *
 * The i.MX27 reference manual (MCIMX27RM) describes it. Only 16-bit chips with 2 KiB pages are
 * modelled, and the code in ecc.c is not the real controller's. */
#include "hw/nand/imx-nfc.h"

#include "hw/nand/chip.h"
#include "hw/nand/ecc.h"
#include "util/log.h"

typedef struct Nfc {
    Device device;
    AddressSpace *space;
    Device *chip;

    uint16_t buffer_address;
    uint16_t flash_address;
    uint16_t flash_command;
    uint16_t configuration;
    uint16_t ecc_status;
    uint16_t protect_command;
    uint16_t unlock_start;
    uint16_t unlock_end;
    uint16_t protect_status;
    uint16_t config1;
    uint16_t config2;

    /* The writable blocks: unlock_start and unlock_end as they were at the last unlock command. */
    uint16_t first_unlocked;
    uint16_t last_unlocked;
} Nfc;

enum {
    BUFSIZE = 0x00,
    RAM_BUFFER_ADDRESS = 0x04, /* which of the four buffers to use */
    NAND_FLASH_ADD = 0x06,     /* the byte for an address cycle */
    NAND_FLASH_CMD = 0x08,     /* the byte for a command cycle */
    CONFIGURATION = 0x0A,      /* the lock on the buffers; only keeps its value */
    ECC_STATUS_RESULT = 0x0C,  /* an EccResult each for the data and the spare bytes */
    ECC_RSLT_MAIN_AREA = 0x0E, /* the position of a corrected bit */
    ECC_RSLT_SPARE_AREA = 0x10,
    NF_WR_PROT = 0x12,           /* write protection command */
    UNLOCK_START_BLK_ADD = 0x14, /* the range of blocks to unlock */
    UNLOCK_END_BLK_ADD = 0x16,
    NAND_FLASH_WR_PR_ST = 0x18, /* write protection status */
    CONFIG1 = 0x1A,
    CONFIG2 = 0x1C, /* starts an operation, and shows that it is done */
};

#define BUFSIZE_2KIB   1u
#define BUFFERS_LOCKED 1u

/* These bits are commands in NF_WR_PROT, and show the state in NAND_FLASH_WR_PR_ST. */
#define PROTECT_TIGHT  (1u << 0)
#define PROTECT_LOCK   (1u << 1)
#define PROTECT_UNLOCK (1u << 2)

#define CONFIG1_SP_EN    (1u << 2) /* transfer the spare bytes only */
#define CONFIG1_ECC_EN   (1u << 3)
#define CONFIG1_INT_MSK  (1u << 4) /* block the interrupt */
#define CONFIG1_RST      (1u << 6) /* reset; here it only clears CONFIG2 */
#define CONFIG1_WRITABLE 0xBCu

#define CONFIG2_COMMAND    (1u << 0)
#define CONFIG2_ADDRESS    (1u << 1)
#define CONFIG2_INPUT      (1u << 2) /* send a sector to the chip */
#define CONFIG2_OUTPUT     (1u << 3) /* receive a sector from the chip */
#define CONFIG2_ID         (1u << 4)
#define CONFIG2_STATUS     (1u << 5)
#define CONFIG2_OPERATIONS 0x3Fu
#define CONFIG2_INT        (1u << 15) /* the operation is done */

#define ID_WORDS 6

static void update_irq(const Nfc *nfc)
{
    irq_set(&nfc->device.irq, (nfc->config2 & CONFIG2_INT) && !(nfc->config1 & CONFIG1_INT_MSK));
}

static uint32_t main_buffer(const Nfc *nfc)
{
    return nfc->device.base - IMX_NFC_REGISTERS_OFFSET +
           nfc->buffer_address % NAND_SECTORS_PER_PAGE * NAND_SECTOR_DATA_SIZE;
}

static uint32_t spare_buffer(const Nfc *nfc)
{
    return nfc->device.base - IMX_NFC_REGISTERS_OFFSET + NAND_PAGE_DATA_SIZE +
           nfc->buffer_address % NAND_SECTORS_PER_PAGE * NAND_SECTOR_SPARE_SIZE;
}

static void send_sector(const Nfc *nfc)
{
    uint8_t data[NAND_SECTOR_DATA_SIZE];
    uint8_t spare[NAND_SECTOR_SPARE_SIZE];

    address_space_read_ram(nfc->space, spare_buffer(nfc), spare, sizeof(spare));
    if (!(nfc->config1 & CONFIG1_SP_EN)) {
        address_space_read_ram(nfc->space, main_buffer(nfc), data, sizeof(data));
        nand_chip_write(nfc->chip, data, sizeof(data));
        if (nfc->config1 & CONFIG1_ECC_EN) {
            nand_ecc_protect_data(data, spare);
        }
    }
    if (nfc->config1 & CONFIG1_ECC_EN) {
        nand_ecc_protect_spare(spare);
    }
    nand_chip_write(nfc->chip, spare, sizeof(spare));
}

static void receive_sector(Nfc *nfc)
{
    uint8_t data[NAND_SECTOR_DATA_SIZE];
    uint8_t spare[NAND_SECTOR_SPARE_SIZE];
    bool with_data = !(nfc->config1 & CONFIG1_SP_EN);

    if (with_data) {
        nand_chip_read(nfc->chip, data, sizeof(data));
    }
    nand_chip_read(nfc->chip, spare, sizeof(spare));
    nfc->ecc_status = 0;
    if (nfc->config1 & CONFIG1_ECC_EN) {
        EccResult main_result = with_data ? nand_ecc_correct_data(data, spare) : ECC_CLEAN;

        nfc->ecc_status = (uint16_t)(main_result << 2 | nand_ecc_correct_spare(spare));
    }
    if (with_data) {
        address_space_write_ram(nfc->space, main_buffer(nfc), data, sizeof(data));
    }
    address_space_write_ram(nfc->space, spare_buffer(nfc), spare, sizeof(spare));
}

static void receive_words(const Nfc *nfc, size_t count)
{
    uint8_t bytes[2 * ID_WORDS];

    nand_chip_read(nfc->chip, bytes, 2 * count);
    address_space_write_ram(nfc->space, main_buffer(nfc), bytes, 2 * count);
}

/* The controller asserts the chip's write-protect pin if a command would change a locked block. */
static void send_command(const Nfc *nfc)
{
    uint8_t command = (uint8_t)nfc->flash_command;
    uint32_t block = nand_chip_addressed_block(nfc->chip);
    bool changes_block = command == NAND_PROGRAM_CONFIRM || command == NAND_ERASE_CONFIRM;
    bool is_outside = block < nfc->first_unlocked || block > nfc->last_unlocked;

    nand_chip_protect(nfc->chip,
                      !(nfc->protect_status & PROTECT_UNLOCK) || (changes_block && is_outside));
    nand_chip_command(nfc->chip, command);
}

static void operate(Nfc *nfc, uint32_t operation)
{
    switch (operation) {
    case CONFIG2_COMMAND:
        send_command(nfc);
        break;
    case CONFIG2_ADDRESS:
        nand_chip_address(nfc->chip, (uint8_t)nfc->flash_address);
        break;
    case CONFIG2_INPUT:
        send_sector(nfc);
        break;
    case CONFIG2_OUTPUT:
        receive_sector(nfc);
        break;
    case CONFIG2_ID:
        receive_words(nfc, ID_WORDS);
        break;
    case CONFIG2_STATUS:
        receive_words(nfc, 1);
        break;
    default:
        LOG(LOG_GUEST_ERRORS, "%s: several operations at once (0x%x)", nfc->device.name, operation);
    }
    nfc->config2 = CONFIG2_INT;
}

/* PROTECT_TIGHT freezes the protection settings until the next reset. */
static void write_protect_command(Nfc *nfc, uint16_t command)
{
    nfc->protect_command = command;
    if (nfc->protect_status & PROTECT_TIGHT) {
        return;
    }
    if (command == PROTECT_UNLOCK) {
        nfc->first_unlocked = nfc->unlock_start;
        nfc->last_unlocked = nfc->unlock_end;
        nfc->protect_status = PROTECT_UNLOCK;
    } else if (command == PROTECT_LOCK) {
        nfc->protect_status = PROTECT_LOCK;
    } else if (command == PROTECT_TIGHT) {
        nfc->protect_status = (nfc->protect_status & PROTECT_UNLOCK) | PROTECT_TIGHT;
    }
}

static uint32_t nfc_read(Device *device, uint32_t offset)
{
    const Nfc *nfc = (const Nfc *)device;

    switch (offset) {
    case BUFSIZE:
        return BUFSIZE_2KIB;
    case ECC_STATUS_RESULT:
        return nfc->ecc_status;
    case ECC_RSLT_MAIN_AREA:
    case ECC_RSLT_SPARE_AREA:
        LOG(LOG_UNIMP, "%s: not modelled: the position of a corrected bit", device->name);
        return 0;
    case NAND_FLASH_WR_PR_ST:
        return nfc->protect_status;
    case CONFIG1:
        return nfc->config1;
    case CONFIG2:
        return nfc->config2;
    default:
        return offset < CONFIG2 ? device_stored_register(device, offset)
                                : device_bad_read(device, offset);
    }
}

static void nfc_write(Device *device, uint32_t offset, uint32_t value)
{
    Nfc *nfc = (Nfc *)device;

    switch (offset) {
    case RAM_BUFFER_ADDRESS:
        nfc->buffer_address = value & 0xF;
        break;
    case NAND_FLASH_ADD:
        nfc->flash_address = (uint16_t)value;
        break;
    case NAND_FLASH_CMD:
        nfc->flash_command = (uint16_t)value;
        break;
    case CONFIGURATION:
        nfc->configuration = value & 3;
        break;
    case NF_WR_PROT:
        write_protect_command(nfc, value & 7);
        break;
    case UNLOCK_START_BLK_ADD:
        nfc->unlock_start = (uint16_t)value;
        break;
    case UNLOCK_END_BLK_ADD:
        nfc->unlock_end = (uint16_t)value;
        break;
    case CONFIG1:
        nfc->config1 = value & CONFIG1_WRITABLE;
        nfc->config2 = value & CONFIG1_RST ? 0 : nfc->config2;
        update_irq(nfc);
        break;
    case CONFIG2:
        nfc->config2 = value & CONFIG2_INT;
        if (value & CONFIG2_OPERATIONS) {
            operate(nfc, value & CONFIG2_OPERATIONS);
        }
        update_irq(nfc);
        break;
    default:
        device_bad_write(device, offset, value);
    }
}

static void nfc_reset(Device *device)
{
    Nfc *nfc = (Nfc *)device;

    *nfc = (Nfc){.device = *device,
                 .space = nfc->space,
                 .chip = nfc->chip,
                 .configuration = BUFFERS_LOCKED,
                 .protect_command = PROTECT_LOCK,
                 .protect_status = PROTECT_LOCK,
                 .config1 = CONFIG1_ECC_EN};
    update_irq(nfc);
}

static void nfc_after_load(Device *device)
{
    update_irq((const Nfc *)device);
}

void imx_nfc_connect_memory(Device *device, AddressSpace *space)
{
    ((Nfc *)device)->space = space;
}

void imx_nfc_attach_chip(Device *device, Device *chip)
{
    ((Nfc *)device)->chip = chip;
}

void imx_nfc_load_boot_page(Device *device)
{
    Nfc *nfc = (Nfc *)device;

    nand_chip_command(nfc->chip, NAND_READ);
    for (uint32_t i = 0; i < NAND_ADDRESS_CYCLES; i++) {
        nand_chip_address(nfc->chip, 0);
    }
    nand_chip_command(nfc->chip, NAND_READ_CONFIRM);
    for (uint16_t i = 0; i < NAND_SECTORS_PER_PAGE; i++) {
        nfc->buffer_address = i;
        receive_sector(nfc);
    }
    nfc->buffer_address = 0;
}

static const StateField nfc_state[] = {
    STATE_REGISTER("RAM_BUFFER_ADDRESS", Nfc, buffer_address, RAM_BUFFER_ADDRESS),
    STATE_REGISTER("NAND_FLASH_ADD", Nfc, flash_address, NAND_FLASH_ADD),
    STATE_REGISTER("NAND_FLASH_CMD", Nfc, flash_command, NAND_FLASH_CMD),
    STATE_REGISTER("CONFIGURATION", Nfc, configuration, CONFIGURATION),
    STATE_STATUS("ECC_STATUS_RESULT", Nfc, ecc_status, ECC_STATUS_RESULT),
    STATE_REGISTER("NF_WR_PROT", Nfc, protect_command, NF_WR_PROT),
    STATE_REGISTER("UNLOCK_START_BLK_ADD", Nfc, unlock_start, UNLOCK_START_BLK_ADD),
    STATE_REGISTER("UNLOCK_END_BLK_ADD", Nfc, unlock_end, UNLOCK_END_BLK_ADD),
    STATE_STATUS("NAND_FLASH_WR_PR_ST", Nfc, protect_status, NAND_FLASH_WR_PR_ST),
    STATE_REGISTER("CONFIG1", Nfc, config1, CONFIG1),
    STATE_REGISTER("CONFIG2", Nfc, config2, CONFIG2),
    STATE_NUMBER("first_unlocked", Nfc, first_unlocked),
    STATE_NUMBER("last_unlocked", Nfc, last_unlocked),
    STATE_END,
};

const DeviceType imx_nfc_type = {
    .name = "imx-nfc",
    .description = "NAND flash",
    .instance_size = sizeof(Nfc),
    .region_size = 0x1000 - IMX_NFC_REGISTERS_OFFSET,
    .register_size = 2,
    .read = nfc_read,
    .write = nfc_write,
    .reset = nfc_reset,
    .state = nfc_state,
    .after_load = nfc_after_load,
};
