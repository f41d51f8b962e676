/* The NAND chip's geometry, and its image file. docs/storage.md describes the format, which users'
 * images depend on: it never changes. */
#ifndef HW_NAND_LAYOUT_H
#define HW_NAND_LAYOUT_H

#include <stdbool.h>
#include <stdint.h>

#define NAND_BLOCKS          2048u
#define NAND_PAGES_PER_BLOCK 64u
#define NAND_PAGES           (NAND_BLOCKS * NAND_PAGES_PER_BLOCK)
#define NAND_ERASED          0xFFu

/* The controller divides a page into sectors. Each has data bytes, and spare bytes that hold its
 * error-correcting code (ECC) and marks such as "this block is bad". */
#define NAND_SECTORS_PER_PAGE  4u
#define NAND_SECTOR_DATA_SIZE  512u
#define NAND_SECTOR_SPARE_SIZE 16u

/* One page of the image file. */
typedef struct NandPage {
    uint8_t data[NAND_SECTORS_PER_PAGE][NAND_SECTOR_DATA_SIZE];
    uint8_t spare[NAND_SECTORS_PER_PAGE][NAND_SECTOR_SPARE_SIZE];
} NandPage;

#define NAND_PAGE_DATA_SIZE  (NAND_SECTORS_PER_PAGE * NAND_SECTOR_DATA_SIZE)
#define NAND_BLOCK_DATA_SIZE (NAND_PAGES_PER_BLOCK * NAND_PAGE_DATA_SIZE)
#define NAND_BLOCK_FILE_SIZE ((uint64_t)NAND_PAGES_PER_BLOCK * sizeof(NandPage))
#define NAND_FILE_SIZE       (NAND_BLOCKS * NAND_BLOCK_FILE_SIZE)

_Static_assert(sizeof(NandPage) == 2112, "the image's format");

/* Finds erased pages, and defective blocks: the image marks those with a first page of zeros. */
static inline bool nand_page_is_all(const NandPage *page, uint8_t value)
{
    const uint8_t *bytes = (const uint8_t *)page;

    for (uint32_t i = 0; i < sizeof(*page); i++) {
        if (bytes[i] != value) {
            return false;
        }
    }
    return true;
}

#endif
