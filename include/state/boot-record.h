/* The stored form of a boot plan: what a reset puts into RAM, and where the CPU then starts.
 * Snapshots and recordings both hold it, so that neither needs the kernel or any other boot file.
 *
 *     boot
 *         fields          the entry point, r1, r2 and so on
 *         segment         one for each Segment
 *             address
 *             zero_size
 *             data
 *
 * A segment's bytes can be many MiB, and each kind of file has its own way of compressing such
 * data. The caller therefore supplies the functions that write and read the record "data". */
#ifndef STATE_BOOT_RECORD_H
#define STATE_BOOT_RECORD_H

#include "hw/loader/boot-plan.h"
#include "state/snapshot/record.h"

/* Where the records go. Each function gets `opaque` as its first argument. */
typedef struct BootRecordOutput {
    GString *small_records; /* complete records of a few bytes are appended here */

    /* Like record_begin() and record_end(), for a group that contains a segment's data. */
    uint64_t (*begin_group)(void *opaque, const char *name);
    void (*end_group)(void *opaque, uint64_t content_start);

    void (*write_data)(void *opaque, const char *name, GBytes *data);
    void *opaque;
} BootRecordOutput;

void boot_record_write(const BootRecordOutput *output, const BootPlan *plan);

/* The arguments for boot_plan_from_contents(), which validates them. */
typedef struct SavedBoot {
    BootContents contents;
    BootSummary summary;
} SavedBoot;

/* Returns the bytes of the record "data" in `segment`. Returns NULL, with an error, if that record
 * is bad or has more than `max_size` bytes. */
typedef GBytes *BootDataReader(void *opaque, Record segment, uint64_t max_size, GError **error);

/* `boot` may come from an untrusted file. Its segments are appended to `saved->contents.segments`,
 * which the caller creates and frees. */
bool boot_record_read(Record boot, BootDataReader *read_data, void *opaque, SavedBoot *saved,
                      GError **error);

#endif
