/* The four views of a translation as lines of text, for the log and other tools. */
#ifndef DEBUG_COMMON_LISTING_H
#define DEBUG_COMMON_LISTING_H

#include "debug/common/disassemble.h"
#include "tcg/observer.h"

typedef enum ListingView {
    LISTING_GUEST,
    LISTING_IR,
    LISTING_OPTIMISED_IR, /* this and the next are empty where the IR is interpreted */
    LISTING_HOST,
} ListingView;

/* Each line belongs to one guest instruction. What precedes the first counts as the first's. */
typedef void ListingSink(void *opaque, uint32_t guest_address, const char *line);

void list_translation(const Translation *translation, ListingView view, const TcgTarget *target,
                      Disassembler *disassembler, ListingSink *sink, void *opaque);

/* Of the first instruction, without the Thumb bit. */
static inline uint32_t translation_address(const Translation *translation)
{
    return (translation->code_base + translation->window->entry) & ~1u;
}

#endif
