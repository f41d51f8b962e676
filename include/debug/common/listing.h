/* Lists a translation as lines of text, in one of four views, for the -d log and the explorer. */
#ifndef DEBUG_COMMON_LISTING_H
#define DEBUG_COMMON_LISTING_H

#include "debug/common/disassemble.h"
#include "tcg/observer.h"

typedef enum ListingView {
    LISTING_GUEST,
    LISTING_IR,
    LISTING_OPTIMISED_IR, /* empty where the IR is interpreted */
    LISTING_HOST,         /* the generated machine code; also empty then */
} ListingView;

/* Receives each line, with the address of the guest instruction that it belongs to. Lines that come
 * before the first instruction, such as a prologue, count as that instruction's. */
typedef void ListingSink(void *opaque, uint32_t guest_address, const char *line);

void list_translation(const Translation *translation, ListingView view, const TcgTarget *target,
                      Disassembler *disassembler, ListingSink *sink, void *opaque);

/* The guest address of the first instruction, without the Thumb bit. */
static inline uint32_t translation_address(const Translation *translation)
{
    return (translation->code_base + translation->window->entry) & ~1u;
}

#endif
