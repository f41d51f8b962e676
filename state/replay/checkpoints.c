/* Checkpoints share the pages of RAM that have not changed between them. Changed pages are found by
 * comparing all of RAM with the previous checkpoint. That takes a few milliseconds, but spares the
 * translated code from tracking which pages it writes. */
#include "checkpoints.h"

#include <stdio.h>
#include <string.h>

#include "state/snapshot/machine-state.h"
#include "util/large-buffer.h"
#include "util/units.h"

#define PAGE_BYTES 4096u

/* Pages are allocated in slabs of one huge page, because a host page fault for each would cost more
 * than copying it. */
#define SLAB_BYTES (2 * MIB)

/* A saved copy of a frame's contents. */
typedef struct Page {
    size_t ref_count; /* how many checkpoints share it */
    struct Page *next_free;
    uint8_t bytes[PAGE_BYTES];
} Page;

/* A page frame of the guest's RAM. The last one of a region may be short. */
typedef struct Frame {
    uint8_t *host;
    size_t size;
} Frame;

typedef struct Checkpoint {
    PlayerPosition position;
    GBytes *state; /* from machine_state_save() */
    Page *pages[]; /* one for each frame; NULL stands for all zeros */
} Checkpoint;

struct Checkpoints {
    Machine *machine;
    Player *player;
    GArray *frames;
    GPtrArray *list;        /* in the order of their steps */
    const Checkpoint *base; /* the last one taken or restored, and so the closest to RAM */
    GPtrArray *slabs;
    Page *free_list; /* the list of unused pages */
    uint64_t memory; /* in use, in bytes */
    uint64_t memory_limit;
    bool has_run_short; /* the host has refused memory at least once */
};

static const uint8_t *bytes_of(const Page *page)
{
    static const uint8_t zeros[PAGE_BYTES];

    return page ? page->bytes : zeros;
}

static bool frame_equals(const Frame *frame, const Page *page)
{
    return memcmp(frame->host, bytes_of(page), frame->size) == 0;
}

static void release_page(Checkpoints *checkpoints, Page *page)
{
    page->ref_count = 0;
    page->next_free = checkpoints->free_list;
    checkpoints->free_list = page;
}

static bool add_slab(Checkpoints *checkpoints)
{
    uint8_t *data = NULL;
    GBytes *slab = large_buffer_new(SLAB_BYTES, &data, NULL);

    if (!slab) {
        return false;
    }
    g_ptr_array_add(checkpoints->slabs, slab);
    for (size_t i = 0; i < SLAB_BYTES / sizeof(Page); i++) {
        release_page(checkpoints, (Page *)(void *)data + i);
    }
    return true;
}

static Page *allocate_page(Checkpoints *checkpoints)
{
    if (!checkpoints->free_list && !add_slab(checkpoints)) {
        return NULL;
    }
    Page *page = checkpoints->free_list;

    checkpoints->free_list = page->next_free;
    return page;
}

static size_t table_size(const Checkpoints *checkpoints)
{
    return sizeof(Checkpoint) + checkpoints->frames->len * sizeof(Page *);
}

static Checkpoint *checkpoint_at(const Checkpoints *checkpoints, uint32_t index)
{
    return g_ptr_array_index(checkpoints->list, index);
}

static uint64_t step_at(const Checkpoints *checkpoints, uint32_t index)
{
    return checkpoint_at(checkpoints, index)->position.step;
}

/* How many checkpoints lie at or before `step`. */
static uint32_t count_at_or_before(const Checkpoints *checkpoints, uint64_t step)
{
    uint32_t count = checkpoints->list->len;

    while (count > 0 && step_at(checkpoints, count - 1) > step) {
        count--;
    }
    return count;
}

static void free_checkpoint(Checkpoints *checkpoints, Checkpoint *checkpoint)
{
    for (guint i = 0; i < checkpoints->frames->len; i++) {
        if (checkpoint->pages[i] && --checkpoint->pages[i]->ref_count == 0) {
            release_page(checkpoints, checkpoint->pages[i]);
            checkpoints->memory -= sizeof(Page);
        }
    }
    checkpoints->memory -= table_size(checkpoints) + g_bytes_get_size(checkpoint->state);
    g_bytes_unref(checkpoint->state);
    g_free(checkpoint);
}

static void drop(Checkpoints *checkpoints, uint32_t index)
{
    free_checkpoint(checkpoints, g_ptr_array_remove_index(checkpoints->list, index));
}

/* The index of the checkpoint to drop: the one whose removal leaves the smallest gap relative to
 * its distance from the current step. Checkpoints thus stay dense nearby and sparse far away, and
 * going back takes time in proportion to the distance. The result is 0 if none may be dropped. */
static uint32_t least_useful(const Checkpoints *checkpoints)
{
    uint64_t here = checkpoints->base->position.step;
    uint32_t last = checkpoints->list->len - 1;
    uint32_t choice = 0;
    double least = G_MAXDOUBLE;

    for (uint32_t i = 1; i <= last; i++) {
        uint64_t step = step_at(checkpoints, i);
        uint64_t gap = step_at(checkpoints, MIN(i + 1, last)) - step_at(checkpoints, i - 1);
        uint64_t distance = MAX(step, here) - MIN(step, here);

        if (distance > 0 && (double)gap / (double)distance < least) {
            least = (double)gap / (double)distance;
            choice = i;
        }
    }
    return choice;
}

static void thin_out(Checkpoints *checkpoints)
{
    uint32_t index = 0;

    while (checkpoints->memory > checkpoints->memory_limit && (index = least_useful(checkpoints))) {
        drop(checkpoints, index);
    }
}

static bool save_page(Checkpoints *checkpoints, const Frame *frame, Page *earlier, Page **saved)
{
    Page *page = earlier;

    if (!frame_equals(frame, earlier)) {
        page = allocate_page(checkpoints);
        if (!page) {
            return false;
        }
        memcpy(page->bytes, frame->host, frame->size);
        checkpoints->memory += sizeof(Page);
    }
    if (page) {
        page->ref_count++;
    }
    *saved = page;
    return true;
}

/* NULL if the host's memory runs short. */
static Checkpoint *copy_machine(Checkpoints *checkpoints, PlayerPosition position)
{
    const Checkpoint *base = checkpoints->base;
    GBytes *state =
        memory_can_spare(table_size(checkpoints)) ? machine_state_save(checkpoints->machine) : NULL;

    if (!state) {
        return NULL;
    }
    Checkpoint *checkpoint = g_malloc0(table_size(checkpoints));

    checkpoint->position = position;
    checkpoint->state = state;
    checkpoints->memory += table_size(checkpoints) + g_bytes_get_size(state);
    for (guint i = 0; i < checkpoints->frames->len; i++) {
        if (!save_page(checkpoints, &g_array_index(checkpoints->frames, Frame, i),
                       base ? base->pages[i] : NULL, &checkpoint->pages[i])) {
            free_checkpoint(checkpoints, checkpoint);
            return NULL;
        }
    }
    return checkpoint;
}

/* The replay continues when the host is short of memory. If even the first checkpoint has failed,
 * going back is impossible, so all memory is released. Otherwise the limit is lowered. */
static void handle_memory_shortage(Checkpoints *checkpoints)
{
    if (!checkpoints->base) {
        checkpoints->free_list = NULL;
        g_ptr_array_set_size(checkpoints->slabs, 0);
    } else {
        if (!checkpoints->has_run_short) {
            fprintf(stderr, "emu-arm: warning: memory is short, so the replay keeps fewer "
                            "checkpoints and goes back more slowly; check `ulimit -v`\n");
        }
        checkpoints->memory_limit = MIN(checkpoints->memory_limit, checkpoints->memory / 4 * 3);
        thin_out(checkpoints);
    }
    checkpoints->has_run_short = true;
}

void checkpoints_take(Checkpoints *checkpoints)
{
    PlayerPosition position = player_tell(checkpoints->player);
    uint32_t index = count_at_or_before(checkpoints, position.step);

    if ((index > 0 && step_at(checkpoints, index - 1) == position.step) ||
        (!checkpoints->base && checkpoints->has_run_short)) {
        return;
    }
    Checkpoint *checkpoint = copy_machine(checkpoints, position);

    if (!checkpoint) {
        handle_memory_shortage(checkpoints);
        return;
    }
    checkpoints->base = checkpoint;
    g_ptr_array_insert(checkpoints->list, (gint)index, checkpoint);
    thin_out(checkpoints);
}

void checkpoints_restore(Checkpoints *checkpoints, uint64_t step)
{
    const Checkpoint *checkpoint =
        checkpoint_at(checkpoints, count_at_or_before(checkpoints, step) - 1);

    for (guint i = 0; i < checkpoints->frames->len; i++) {
        const Frame *frame = &g_array_index(checkpoints->frames, Frame, i);

        if (!frame_equals(frame,
                          checkpoint->pages[i])) { /* writing to untouched RAM would allocate it */
            memcpy(frame->host, bytes_of(checkpoint->pages[i]), frame->size);
        }
    }
    machine_state_restore(checkpoints->machine, checkpoint->state);
    player_seek(checkpoints->player, checkpoint->position);
    checkpoints->base = checkpoint;
}

uint64_t checkpoints_at_or_before(const Checkpoints *checkpoints, uint64_t step)
{
    uint32_t count = count_at_or_before(checkpoints, step);

    return count > 0 ? step_at(checkpoints, count - 1) : 0;
}

uint64_t checkpoints_at_or_after(const Checkpoints *checkpoints, uint64_t step)
{
    uint32_t index = step > 0 ? count_at_or_before(checkpoints, step - 1) : 0;

    return index < checkpoints->list->len ? step_at(checkpoints, index) : UINT64_MAX;
}

uint32_t checkpoints_count(const Checkpoints *checkpoints)
{
    return checkpoints->list->len;
}

uint64_t checkpoints_memory(const Checkpoints *checkpoints)
{
    return checkpoints->memory;
}

Checkpoints *checkpoints_new(Machine *machine, Player *player, uint64_t memory_limit)
{
    g_autoptr(GPtrArray) regions = machine_state_list_ram(machine);
    Checkpoints *checkpoints = g_new(Checkpoints, 1);

    *checkpoints =
        (Checkpoints){.machine = machine,
                      .player = player,
                      .frames = g_array_new(false, false, sizeof(Frame)),
                      .list = g_ptr_array_new(),
                      .slabs = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref),
                      .memory_limit = memory_limit};
    for (guint i = 0; i < regions->len; i++) {
        const MemoryRegion *region = g_ptr_array_index(regions, i);

        for (uint32_t offset = 0; offset < region->size; offset += PAGE_BYTES) {
            Frame frame = {region->host + offset, MIN(PAGE_BYTES, region->size - offset)};

            g_array_append_val(checkpoints->frames, frame);
        }
    }
    return checkpoints;
}

void checkpoints_free(Checkpoints *checkpoints)
{
    while (checkpoints->list->len > 0) {
        drop(checkpoints, checkpoints->list->len - 1);
    }
    g_ptr_array_unref(checkpoints->list);
    g_ptr_array_unref(checkpoints->slabs);
    g_array_unref(checkpoints->frames);
    g_free(checkpoints);
}
