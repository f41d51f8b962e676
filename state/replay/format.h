/* The file format of a recording, which docs/replay.md describes in full.
 *
 * A recording is a log of *entries*, each stamped with the step and the virtual time at which it
 * happened. A *step* is one instruction, or the entry into an interrupt. The file is a
 * RecordingHead followed by compressed blocks of entries. Stored files must open in every later
 * release, so nothing here may change its meaning. */
#ifndef STATE_REPLAY_FORMAT_H
#define STATE_REPLAY_FORMAT_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#include "state/replay/replay.h"
#include "util/units.h"

/* The structs below are written to the file as they are in memory. */
G_STATIC_ASSERT(G_BYTE_ORDER == G_LITTLE_ENDIAN);

#define RECORDING_MAGIC   "emu-arm replay\r\n"
#define RECORDING_VERSION 1

typedef struct RecordingHead {
    char magic[sizeof RECORDING_MAGIC - 1]; /* without a terminating zero */
    uint32_t version;
} RecordingHead;

/* It is followed by a zstd frame of `packed_size` bytes, which unpacks to `plain_size` bytes. An
 * entry never spans two blocks. */
typedef struct BlockHead {
    uint32_t packed_size;
    uint32_t plain_size;
    uint32_t packed_crc;
    uint32_t head_crc; /* of the three words above */
} BlockHead;

#define MAX_BLOCK_SIZE (4 * MIB) /* both before and after compression */

/* More than the loader can make, as an ELF file has at most 65,535 program headers. */
#define MAX_BOOT_SEGMENTS (1u << 17)

typedef enum EntryType {
    ENTRY_SETTING = 1,  /* describes the machine; see setup.h */
    ENTRY_POWER_ON = 2, /* the run starts here */
    ENTRY_ANSWER = 3,   /* the host's reply to a request; see replay.h */
    ENTRY_SHIFT = 4,    /* -icount shift=auto has changed the shift */
    ENTRY_CHECK = 5,    /* only carries `registers_crc` */
    ENTRY_END = 6,
    ENTRY_FIRST_INPUT = 32,     /* plus the InputKind */
    ENTRY_FIRST_OPTIONAL = 128, /* a reader skips this type and all higher ones */
} EntryType;

/* It is followed by the name, without a terminating zero, and then by the data. */
typedef struct __attribute__((packed)) EntryHead {
    uint8_t type; /* an EntryType */
    uint8_t name_length;
    uint32_t length;        /* of the data */
    uint64_t step;          /* how many steps the CPU had completed */
    int64_t time_ns;        /* on the virtual clock */
    uint32_t registers_crc; /* from registers_checksum(), or 0 if not to be checked */
} EntryHead;

typedef struct Entry {
    EntryHead head;
    char name[UINT8_MAX + 1];
    const uint8_t *data;
} Entry;

/* The data of ENTRY_END. */
typedef struct EndData {
    uint8_t by_guest; /* 1 if the guest ended the run, 0 if the user did */
    uint8_t exit_status;
} EndData;

static inline bool entry_is_input(const Entry *entry)
{
    return entry->head.type >= ENTRY_FIRST_INPUT &&
           entry->head.type < ENTRY_FIRST_INPUT + INPUT_KIND_COUNT;
}

/* A checksum of the paused CPU's r0-r15 and CPSR; never 0. A replay compares it with the recorded
 * one to detect that it has diverged. */
uint32_t registers_checksum(Vcpu *vcpu);

#endif
