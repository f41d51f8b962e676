/* What tools need to know about the host's instruction set in order to show generated code. Each
 * back end that generates code provides one description. */
#ifndef TCG_HOST_ISA_H
#define TCG_HOST_ISA_H

#include <stddef.h>

#include "tcg/backends.h"

typedef enum HostAddressKind {
    HOST_ADDRESS_JUMP_TARGET, /* where a jump or a call goes */
    HOST_ADDRESS_VARIABLE,    /* a word that is read or written, such as a guest register */
    HOST_ADDRESS_TABLE,       /* added to a register: the start of a table, or just an offset */
} HostAddressKind;

/* A host address that stands as a number in the text of an instruction's operands. */
typedef struct HostAddress {
    HostAddressKind kind;
    uint64_t address;  /* absolute, even if the text has it relative to the PC */
    size_t start, end; /* the number is the characters from `start` up to, but not with, `end` */
} HostAddress;

struct HostIsa {
    const char *name;       /* as a heading shows it */
    const char *short_name; /* as in "40 bytes of NAME" */

    /* The arguments of Capstone's cs_open(), and the value of its CS_OPT_SYNTAX. */
    int32_t capstone_arch, capstone_mode, capstone_syntax;

    uint32_t encoding_unit;  /* a listing shows an encoding in groups of this many bytes */
    uint32_t encoding_width; /* and pads it to this many characters */

    /* Finds the address in an instruction that Capstone has printed, so that a tool can show a
     * name in its place. `mnemonic` may be followed by other text. `next` is the address of the
     * next instruction. Returns false if the operands hold no address. */
    bool (*find_address)(const char *mnemonic, const char *operands, uint64_t next,
                         HostAddress *found);
};

/* The description of this host, or NULL if no back end generates code for it. */
static inline const HostIsa *host_isa(void)
{
    return backend_type_default()->isa;
}

#endif
