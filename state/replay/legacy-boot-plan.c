/* The layouts here are those of released files, so they must never change. */
#include "legacy-boot-plan.h"

#include <string.h>

#include "setting.h"

/* The value of "entry". */
typedef struct LegacyEntryPoint {
    uint32_t pc, r1, r2;
    uint32_t is_linux;
} LegacyEntryPoint;

/* The start of the value of "segment". The segment's bytes follow. */
typedef struct LegacySegmentHead {
    uint32_t address;
    uint32_t zero_size;
} LegacySegmentHead;

static bool convert_entry_point(const Entry *entry, SavedBoot *boot)
{
    LegacyEntryPoint old;

    if (!setting_read(entry, &old, sizeof old)) {
        return false;
    }
    boot->contents.entry = old.pc;
    boot->contents.machine_number = old.r1;
    boot->contents.boot_data = old.r2;
    boot->summary.is_linux = old.is_linux;
    return true;
}

/* The value of "seed" is one address. */
static bool convert_seed(const Entry *entry, BootContents *contents)
{
    return contents->seed_count < BOOT_MAX_SEEDS &&
           setting_read(entry, &contents->seed_addresses[contents->seed_count++], sizeof(uint32_t));
}

static bool convert_segment(const Entry *entry, GArray *segments)
{
    LegacySegmentHead head;

    if (entry->head.length < sizeof head || segments->len == MAX_BOOT_SEGMENTS) {
        return false;
    }
    g_autoptr(GBytes) data =
        g_bytes_new(entry->data + sizeof head, entry->head.length - sizeof head);

    memcpy(&head, entry->data, sizeof head);
    segments_add(segments, head.address, data, head.zero_size);
    return true;
}

bool legacy_boot_plan_read(LegacyBootPlan *legacy, const Entry *entry, SavedBoot *boot)
{
    if (g_str_equal(entry->name, "entry")) {
        legacy->has_entry_point = true;
        return convert_entry_point(entry, boot);
    }
    if (g_str_equal(entry->name, "seed")) {
        return convert_seed(entry, &boot->contents);
    }
    if (g_str_equal(entry->name, "segment")) {
        legacy->segment_bytes += entry->head.length;
        return legacy->segment_bytes <= RAM_POOL_SIZE &&
               convert_segment(entry, boot->contents.segments);
    }
    return false;
}
