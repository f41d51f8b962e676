/* The NAND controller's error-correcting code (ECC). It corrects one wrong bit and detects two.
 * Each sector has two codes: one for its data and one for its first three spare bytes. */
#ifndef HW_NAND_ECC_H
#define HW_NAND_ECC_H

#include "hw/nand/layout.h"

/* The values are those of the controller's status register. */
typedef enum EccResult {
    ECC_CLEAN,
    ECC_CORRECTED,
    ECC_UNCORRECTABLE,
} EccResult;

/* "Protect" stores a code in the spare bytes. "Correct" checks it and repairs a bit in place. */
void nand_ecc_protect_data(const uint8_t *data, uint8_t *spare);
void nand_ecc_protect_spare(uint8_t *spare);
EccResult nand_ecc_correct_data(uint8_t *data, const uint8_t *spare);
EccResult nand_ecc_correct_spare(uint8_t *spare);

#endif
