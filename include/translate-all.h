/* The block cache: generate, index, link, invalidate, flush. For the vCPU thread alone. */
#ifndef TRANSLATE_ALL_H
#define TRANSLATE_ALL_H

#include "tcg/accel.h"
#include "tcg/observer.h"

typedef struct BlockCache BlockCache;

BlockCache *block_cache_new(TcgCpu *cpu, const uint8_t *ram_pool, const AccelOptions *options,
                            GError **error);
void block_cache_free(BlockCache *cache);

/* Run the code at the CPU's PC, whose key this is, translating it first if need be. `link` is
 * what the previous run returned if nothing has happened since, else NULL. */
BlockExit block_cache_run(BlockCache *cache, uint32_t key, uint32_t variant, void *link);

/* While the CPU is paused. An observer stays until it is removed by its `opaque`. */
void block_cache_remove_observer(BlockCache *cache, const void *opaque);
void block_cache_add_observer(BlockCache *cache, const TcgObserver *observer);

/* Forget every translation before the next run. */
void block_cache_request_flush(BlockCache *cache);

/* May the TLB let stores go straight to this offset's page of the RAM pool? */
bool block_cache_allow_direct_writes(BlockCache *cache, uint32_t offset);

/* Announce a store by the CPU. False means that it cost translations, perhaps the running one,
 * so the instruction must be abandoned; the run then ends with VARIANT_ONE_INSN. */
bool block_cache_prepare_store(BlockCache *cache, uint32_t offset);

/* Something other than the CPU has changed these bytes. */
void block_cache_invalidate(BlockCache *cache, uint32_t offset, uint32_t length);

#endif
