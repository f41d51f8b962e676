/* A translation, packed away so that it can be listed long after its block has gone. Listing them
 * all as they were made would take most of the run, and most are never shown. */
#ifndef DEBUG_EXPLORE_SAVED_TRANSLATION_H
#define DEBUG_EXPLORE_SAVED_TRANSLATION_H

#include "tcg/observer.h"

typedef struct TranslationPacker TranslationPacker;

TranslationPacker *translation_packer_new(void);
void translation_packer_free(TranslationPacker *packer);

GBytes *translation_pack(TranslationPacker *packer, const Translation *translation);

/* Valid until the packer is used again. It holds only what list_translation() reads. */
const Translation *translation_unpack(TranslationPacker *packer, GBytes *packed);

/* Two translations have the same one if they are of the same code, in the same place, into the
 * same IR. */
uint64_t translation_fingerprint(const Translation *translation);

#endif
