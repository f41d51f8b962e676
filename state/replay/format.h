/* The layout of a recording, which docs/replay.md describes. Stored files must open in every later
 * release, so nothing here may change its meaning. */
#ifndef STATE_REPLAY_FORMAT_H
#define STATE_REPLAY_FORMAT_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#include "state/replay/replay.h"

/* The structs below are stored as they are. */
G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);

#define RECORDING_MAGIC   "emu-arm replay\r\n"
#define RECORDING_VERSION 1

typedef struct RecordingHead {
    char magic[sizeof RECORDING_MAGIC - 1]; /* without a terminating zero */
    uint32_t version;
} RecordingHead;

/* A zstd frame follows, which unpacks to whole entries. */
typedef struct BlockHead {
    uint32_t packed_size;
    uint32_t plain_size;
    uint32_t packed_crc;
    uint32_t head_crc; /* of the three words above */
} BlockHead;

#define MAX_BLOCK_SIZE (4u << 20) /* packed or plain */

typedef enum EntryType {
    ENTRY_SETTING = 1,
    ENTRY_POWER_ON = 2,
    ENTRY_ANSWER = 3,
    ENTRY_SHIFT = 4,
    ENTRY_CHECK = 5,
    ENTRY_END = 6,
    ENTRY_FIRST_INPUT = 32,     /* plus the InputKind */
    ENTRY_FIRST_OPTIONAL = 128, /* a reader skips these */
} EntryType;

/* The name and the data follow. */
typedef struct __attribute__((packed)) EntryHead {
    uint8_t type;
    uint8_t name_length;
    uint32_t length;
    uint64_t step;
    int64_t time_ns;
    uint32_t registers_crc; /* 0 for none */
} EntryHead;

typedef struct Entry {
    EntryHead head;
    char name[UINT8_MAX + 1];
    const uint8_t *data;
} Entry;

/* The data of ENTRY_END. */
typedef struct EndData {
    uint8_t by_guest;
    uint8_t exit_status;
} EndData;

static inline bool entry_is_input(const Entry *entry)
{
    return entry->head.type >= ENTRY_FIRST_INPUT &&
           entry->head.type < ENTRY_FIRST_INPUT + INPUT_KIND_COUNT;
}

/* Of the paused CPU's r0-r15 and CPSR; never 0. */
uint32_t registers_checksum(Vcpu *vcpu);

uint32_t digest_bytes(const void *data, size_t length);

#endif
