/* The NAND controller's error-correcting code: it repairs one bit and detects two, in a sector's
 * data and again in its first three spare bytes. */
#ifndef HW_NAND_ECC_H
#define HW_NAND_ECC_H

#include "hw/nand/layout.h"

/* As the controller's status register counts them. */
typedef enum EccResult {
    ECC_CLEAN,
    ECC_CORRECTED,
    ECC_UNCORRECTABLE,
} EccResult;

/* The codes are in the sector's spare bytes. Those of an erased sector read as erased. */
void nand_ecc_protect_data(const uint8_t *data, uint8_t *spare);
void nand_ecc_protect_spare(uint8_t *spare);
EccResult nand_ecc_correct_data(uint8_t *data, const uint8_t *spare);
EccResult nand_ecc_correct_spare(uint8_t *spare);

#endif
