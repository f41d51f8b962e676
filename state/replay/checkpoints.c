/* A checkpoint shares each page of RAM that has not changed with the one before it. Changes are
 * found by comparing, which costs a few milliseconds and asks nothing of generated code. */
#include "checkpoints.h"

#include <stdio.h>
#include <string.h>

#include "state/snapshot/machine-state.h"
#include "util/large-buffer.h"

#define PAGE_BYTES 4096u

/* Pages are cut from huge ones, because a host fault for each would cost more than the copying. */
#define SLAB_BYTES (2u << 20)

typedef struct Page {
    size_t users;
    struct Page *next_spare;
    uint8_t bytes[PAGE_BYTES];
} Page;

/* A page's worth of RAM, or what is left at the end of a region. */
typedef struct Frame {
    uint8_t *host;
    size_t size;
} Frame;

typedef struct Checkpoint {
    PlayerPosition mark;
    GBytes *state;
    Page *pages[]; /* one for each frame; NULL for zeros */
} Checkpoint;

struct Checkpoints {
    Machine *machine;
    Player *player;
    GArray *frames;
    GPtrArray *list;        /* in the order of their steps */
    const Checkpoint *base; /* the last that was taken or restored, which RAM resembles most */
    GPtrArray *slabs;
    Page *spare;
    uint64_t memory;
    uint64_t memory_limit;
    bool has_run_short; /* of the host's memory */
};

static const uint8_t *bytes_of(const Page *page)
{
    static const uint8_t zeros[PAGE_BYTES];

    return page ? page->bytes : zeros;
}

static bool holds(const Frame *frame, const Page *page)
{
    return memcmp(frame->host, bytes_of(page), frame->size) == 0;
}

static void make_spare(Checkpoints *checkpoints, Page *page)
{
    page->users = 0;
    page->next_spare = checkpoints->spare;
    checkpoints->spare = page;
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
        make_spare(checkpoints, (Page *)(void *)data + i);
    }
    return true;
}

static Page *take_spare(Checkpoints *checkpoints)
{
    if (!checkpoints->spare && !add_slab(checkpoints)) {
        return NULL;
    }
    Page *page = checkpoints->spare;

    checkpoints->spare = page->next_spare;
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
    return checkpoint_at(checkpoints, index)->mark.step;
}

/* How many lie at or before the step. */
static uint32_t count_until(const Checkpoints *checkpoints, uint64_t step)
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
        if (checkpoint->pages[i] && --checkpoint->pages[i]->users == 0) {
            make_spare(checkpoints, checkpoint->pages[i]);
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

/* The one that leaves the smallest gap for its distance from here, so that going back takes time
 * in proportion to how far one goes. 0, the first, means that none can be spared. */
static uint32_t least_useful(const Checkpoints *checkpoints)
{
    uint64_t here = checkpoints->base->mark.step;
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

static bool keep_page(Checkpoints *checkpoints, const Frame *frame, Page *earlier, Page **kept)
{
    Page *page = earlier;

    if (!holds(frame, earlier)) {
        page = take_spare(checkpoints);
        if (!page) {
            return false;
        }
        memcpy(page->bytes, frame->host, frame->size);
        checkpoints->memory += sizeof(Page);
    }
    if (page) {
        page->users++;
    }
    *kept = page;
    return true;
}

/* NULL if the host's memory runs short. */
static Checkpoint *copy_machine(Checkpoints *checkpoints, PlayerPosition mark)
{
    const Checkpoint *base = checkpoints->base;
    GBytes *state =
        memory_can_spare(table_size(checkpoints)) ? machine_state_save(checkpoints->machine) : NULL;

    if (!state) {
        return NULL;
    }
    Checkpoint *checkpoint = g_malloc0(table_size(checkpoints));

    checkpoint->mark = mark;
    checkpoint->state = state;
    checkpoints->memory += table_size(checkpoints) + g_bytes_get_size(state);
    for (guint i = 0; i < checkpoints->frames->len; i++) {
        if (!keep_page(checkpoints, &g_array_index(checkpoints->frames, Frame, i),
                       base ? base->pages[i] : NULL, &checkpoint->pages[i])) {
            free_checkpoint(checkpoints, checkpoint);
            return NULL;
        }
    }
    return checkpoint;
}

/* The replay goes on. Without the first checkpoint it cannot go back, and needs no others. */
static void make_do_with_less(Checkpoints *checkpoints)
{
    if (!checkpoints->base) {
        checkpoints->spare = NULL;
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
    PlayerPosition mark = player_tell(checkpoints->player);
    uint32_t index = count_until(checkpoints, mark.step);

    if ((index > 0 && step_at(checkpoints, index - 1) == mark.step) ||
        (!checkpoints->base && checkpoints->has_run_short)) {
        return;
    }
    Checkpoint *checkpoint = copy_machine(checkpoints, mark);

    if (!checkpoint) {
        make_do_with_less(checkpoints);
        return;
    }
    checkpoints->base = checkpoint;
    g_ptr_array_insert(checkpoints->list, (gint)index, checkpoint);
    thin_out(checkpoints);
}

void checkpoints_restore(Checkpoints *checkpoints, uint64_t step)
{
    const Checkpoint *checkpoint = checkpoint_at(checkpoints, count_until(checkpoints, step) - 1);

    for (guint i = 0; i < checkpoints->frames->len; i++) {
        const Frame *frame = &g_array_index(checkpoints->frames, Frame, i);

        if (!holds(frame, checkpoint->pages[i])) { /* or untouched RAM would take up memory */
            memcpy(frame->host, bytes_of(checkpoint->pages[i]), frame->size);
        }
    }
    machine_state_restore(checkpoints->machine, checkpoint->state);
    player_seek(checkpoints->player, checkpoint->mark);
    checkpoints->base = checkpoint;
}

uint64_t checkpoints_last_until(const Checkpoints *checkpoints, uint64_t step)
{
    uint32_t count = count_until(checkpoints, step);

    return count > 0 ? step_at(checkpoints, count - 1) : 0;
}

uint64_t checkpoints_first_from(const Checkpoints *checkpoints, uint64_t step)
{
    uint32_t index = step > 0 ? count_until(checkpoints, step - 1) : 0;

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
