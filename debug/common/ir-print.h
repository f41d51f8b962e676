/* Prints the IR, the translator's intermediate representation (see tcg/ir.h). */
#ifndef DEBUG_COMMON_IR_PRINT_H
#define DEBUG_COMMON_IR_PRINT_H

#include "tcg/target.h"

/* Append one op, such as "t7 = add t5, $0x4", without a newline. Returns false, and appends
 * nothing, for an op that gets no line of its own: a nop, a `set` that generates no code, or a
 * constant or a global's value on entry (these two are shown where they are used). */
bool ir_print_op(const TcgTarget *target, const IrUnit *unit, IrRef ref, uint32_t code_base,
                 GString *text);

#endif
