/* Saves a translation in compressed form, so that it can be listed after its block has left the
 * cache. Making every listing at translation time would take most of the run, and most are never
 * shown. */
#ifndef DEBUG_EXPLORE_SAVED_TRANSLATION_H
#define DEBUG_EXPLORE_SAVED_TRANSLATION_H

#include "tcg/observer.h"

typedef struct TranslationPacker TranslationPacker;

TranslationPacker *translation_packer_new(void);
void translation_packer_free(TranslationPacker *packer);

GBytes *translation_pack(TranslationPacker *packer, const Translation *translation);

/* The result is valid until the packer is used again. It holds only the fields that
 * list_translation() reads. */
const Translation *translation_unpack(TranslationPacker *packer, GBytes *packed);

/* A hash that is equal for two translations of the same code, at the same place in RAM, into the
 * same IR. */
uint64_t translation_fingerprint(const Translation *translation);

#endif
