/* Treats the input as a recording's entries, and packs them into a file with correct checksums. If
 * the emulator accepts the file, it replays it briefly and then seeks back to near its start. */
#include <zstd.h>

#include "../../state/replay/reader.h"
#include "debug/monitor/execute.h"
#include "harness.h"
#include "machine/monitor-command.h"
#include "util/crc32.h"

#define RUN_LIMIT_US 20000

static char *pack(const uint8_t *data, size_t size)
{
    static const RecordingHead file_head = {RECORDING_MAGIC, RECORDING_VERSION};
    g_autoptr(GByteArray) file = g_byte_array_new();
    g_autofree uint8_t *packed = g_malloc(ZSTD_compressBound(size));
    uint32_t length = (uint32_t)ZSTD_compress(packed, ZSTD_compressBound(size), data, size, 1);
    BlockHead head = {length, (uint32_t)size, crc32_of(packed, length), 0};

    head.head_crc = crc32_of(&head, offsetof(BlockHead, head_crc));
    g_byte_array_append(file, (const uint8_t *)&file_head, sizeof file_head);
    g_byte_array_append(file, (const uint8_t *)&head, sizeof head);
    g_byte_array_append(file, packed, length);
    return harness_file(HARNESS_FILE_INPUT, file->data, file->len);
}

static void read_as_file(const uint8_t *data, size_t size)
{
    Reader *reader = reader_open(harness_file(HARNESS_FILE_INPUT, data, size), NULL);

    while (reader && reader_peek(reader)) {
        reader_advance(reader);
    }
    g_clear_pointer(&reader, reader_close);
}

static void run(Machine *machine, const char *command)
{
    g_autoptr(GString) output = g_string_new(NULL);
    int64_t end_us = g_get_monotonic_time() + RUN_LIMIT_US;

    monitor_execute(machine, command, output);
    while (machine->state == RUN_STATE_RUNNING && g_get_monotonic_time() < end_us) {
        main_loop_turn(machine->loop, false);
    }
    machine_stop(machine);
    monitor_execute(machine, "info clocks", output);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_as_file(data, size);

    Machine *machine =
        harness_new_machine((char *[]){"-no-shutdown", "-replay", pack(data, size), NULL});

    if (machine) {
        run(machine, "cont");
        run(machine, "replay_seek 100");
        harness_free_machine();
    }
    return 0;
}
