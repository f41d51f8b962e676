/* The block cache. It translates guest code on first use, finds the block again later, and
 * invalidates it when the guest's code changes. Use it only on the vCPU thread, or while the CPU
 * is paused. Each `offset` here is a byte offset into the RAM pool, which holds all guest RAM. */
#ifndef TRANSLATE_ALL_H
#define TRANSLATE_ALL_H

#include "tcg/accel.h"
#include "tcg/observer.h"

typedef struct BlockCache BlockCache;

BlockCache *block_cache_new(TcgCpu *cpu, const uint8_t *ram_pool, const AccelOptions *options,
                            GError **error);
void block_cache_free(BlockCache *cache);

/* Runs the code at the CPU's PC, translating it first if need be. `key` is that PC's code key.
 * `link` is the jump to chain to the block: pass the previous BlockExit's, or NULL if the PC has
 * changed since, as it does at an interrupt. */
BlockExit block_cache_run(BlockCache *cache, uint32_t key, uint32_t variant, void *link);

/* Call these only while the CPU is paused. The cache copies `observer`, and identifies it by its
 * `opaque`. Both request a flush, so that all code is translated again. */
void block_cache_add_observer(BlockCache *cache, const TcgObserver *observer);
void block_cache_remove_observer(BlockCache *cache, const void *opaque);

/* Makes the running block exit soon, and discards all blocks before the next one runs. */
void block_cache_request_flush(BlockCache *cache);

/* Call this before giving a page a write entry in the TLB. Returns false if the page holds
 * translated code; stores to it must then keep taking the slow path. */
bool block_cache_allow_direct_writes(BlockCache *cache, uint32_t offset);

/* Call this before the slow path stores to RAM. Returns false if the page's blocks had to be
 * invalidated. The running block may be one of them, so the caller must abandon the instruction
 * without storing. The run then ends with VARIANT_ONE_INSN, and the interpreter does the store. */
bool block_cache_prepare_store(BlockCache *cache, uint32_t offset);

/* Invalidates the blocks made from bytes that DMA, a debugger or a loader has changed. */
void block_cache_invalidate(BlockCache *cache, uint32_t offset, uint32_t length);

#endif
