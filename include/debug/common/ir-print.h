/* The IR as text. */
#ifndef DEBUG_COMMON_IR_PRINT_H
#define DEBUG_COMMON_IR_PRINT_H

#include "tcg/target.h"

/* Append one op, such as "t7 = add t5, $0x4", without a newline. False, with nothing appended, for
 * an op that is not worth a line: a nop, or a constant or a global's value on entry, which are
 * shown where they are used. */
bool ir_print_op(const TcgTarget *target, const IrUnit *unit, IrRef ref, uint32_t code_base,
                 GString *text);

#endif
