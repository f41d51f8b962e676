/* The copy-on-write overlay. A two-level table, like a page table, says where each written cluster
 * of the image is kept. */
#include "image-overlay.h"

#include <string.h>
#include <unistd.h>

#include "image-file.h"
#include "util/bits.h"
#include "util/file-io.h"
#include "util/large-buffer.h"

#define CLUSTERS_PER_LEAF 256u
#define LEAF_SPAN         ((uint64_t)CLUSTERS_PER_LEAF * OVERLAY_CLUSTER_SIZE)

typedef struct Cluster {
    uint32_t changed, stored; /* a bit for each chunk */
    union {
        uint8_t *bytes; /* in memory; NULL until the first write */
        uint64_t end;   /* in the file; 0 until the first write */
    };
} Cluster;

struct Overlay {
    int file; /* -1 in memory */
    uint64_t file_size;
    GPtrArray *leaves; /* each is an array of clusters, or NULL */
};

Overlay *overlay_new(const ImageOptions *options, GError **error)
{
    int file = options->path ? image_open_temporary_file(error) : -1;

    if (options->path && file < 0) {
        return NULL;
    }
    Overlay *overlay = g_new(Overlay, 1);

    *overlay = (Overlay){.file = file, .leaves = g_ptr_array_new_with_free_func(g_free)};
    return overlay;
}

static bool is_in_memory(const Overlay *overlay)
{
    return overlay->file < 0;
}

static Cluster *find_cluster(const Overlay *overlay, uint64_t offset)
{
    uint64_t index = offset / LEAF_SPAN;
    Cluster *leaf = index < overlay->leaves->len ? g_ptr_array_index(overlay->leaves, index) : NULL;

    return leaf ? &leaf[offset % LEAF_SPAN / OVERLAY_CLUSTER_SIZE] : NULL;
}

static Cluster *add_cluster(Overlay *overlay, uint64_t offset)
{
    guint index = (guint)(offset / LEAF_SPAN);

    if (!find_cluster(overlay, offset) && memory_can_spare(CLUSTERS_PER_LEAF * sizeof(Cluster))) {
        g_ptr_array_set_size(overlay->leaves, (gint)MAX(overlay->leaves->len, index + 1));
        overlay->leaves->pdata[index] = g_new0(Cluster, CLUSTERS_PER_LEAF);
    }
    return find_cluster(overlay, offset);
}

/* The bits of the chunks that a range touches. */
static uint32_t chunks_of(uint64_t offset, size_t length)
{
    uint32_t first = offset % OVERLAY_CLUSTER_SIZE / IMAGE_CHUNK_SIZE;
    uint32_t last = (offset + length - 1) % OVERLAY_CLUSTER_SIZE / IMAGE_CHUNK_SIZE;

    return BIT_RANGE(last, first);
}

ChunkState overlay_state(const Overlay *overlay, uint64_t offset)
{
    const Cluster *cluster = find_cluster(overlay, offset);

    if (!cluster || !(cluster->changed & chunks_of(offset, 1))) {
        return CHUNK_UNCHANGED;
    }
    return cluster->stored & chunks_of(offset, 1) ? CHUNK_STORED : CHUNK_ERASED;
}

uint64_t overlay_next_change(const Overlay *overlay, uint64_t offset)
{
    while (offset / LEAF_SPAN < overlay->leaves->len) {
        const Cluster *cluster = find_cluster(overlay, offset);

        if (!cluster) {
            offset += LEAF_SPAN - offset % LEAF_SPAN;
        } else if (!cluster->changed) {
            offset += OVERLAY_CLUSTER_SIZE - offset % OVERLAY_CLUSTER_SIZE;
        } else if (!(cluster->changed & chunks_of(offset, 1))) {
            offset += IMAGE_CHUNK_SIZE - offset % IMAGE_CHUNK_SIZE;
        } else {
            return offset;
        }
    }
    return IMAGE_NO_DATA;
}

static uint64_t place_in_file(const Cluster *cluster, uint64_t offset)
{
    return cluster->end - OVERLAY_CLUSTER_SIZE + offset % OVERLAY_CLUSTER_SIZE;
}

bool overlay_read(const Overlay *overlay, uint64_t offset, uint8_t *data, size_t length)
{
    const Cluster *cluster = find_cluster(overlay, offset);

    if (is_in_memory(overlay)) {
        memcpy(data, cluster->bytes + offset % OVERLAY_CLUSTER_SIZE, length);
        return true;
    }
    return image_file_read(overlay->file, place_in_file(cluster, offset), data, length, 0);
}

static bool store_in_memory(Cluster *cluster, uint64_t offset, const uint8_t *data, size_t length)
{
    if (!cluster->bytes) {
        if (!memory_can_spare(OVERLAY_CLUSTER_SIZE)) {
            return false;
        }
        cluster->bytes = g_malloc(OVERLAY_CLUSTER_SIZE);
    }
    memcpy(cluster->bytes + offset % OVERLAY_CLUSTER_SIZE, data, length);
    return true;
}

static bool store_in_file(Overlay *overlay, Cluster *cluster, uint64_t offset, const uint8_t *data,
                          size_t length)
{
    if (!cluster->end) {
        overlay->file_size += OVERLAY_CLUSTER_SIZE;
        cluster->end = overlay->file_size;
    }
    return file_write_at(overlay->file, place_in_file(cluster, offset), data, length);
}

bool overlay_write(Overlay *overlay, uint64_t offset, const uint8_t *data, size_t length)
{
    Cluster *cluster = add_cluster(overlay, offset);

    if (!cluster ||
        !(is_in_memory(overlay) ? store_in_memory(cluster, offset, data, length)
                                : store_in_file(overlay, cluster, offset, data, length))) {
        return false;
    }
    cluster->changed |= chunks_of(offset, length);
    cluster->stored |= chunks_of(offset, length);
    return true;
}

bool overlay_erase(Overlay *overlay, uint64_t offset, size_t length)
{
    Cluster *cluster = add_cluster(overlay, offset);

    if (!cluster) {
        return false;
    }
    if (!is_in_memory(overlay) && cluster->stored) { /* this only saves space, so it may fail */
        image_file_punch_hole(overlay->file, place_in_file(cluster, offset), length);
    }
    cluster->changed |= chunks_of(offset, length);
    cluster->stored &= ~chunks_of(offset, length);
    if (is_in_memory(overlay) && !cluster->stored) {
        g_clear_pointer(&cluster->bytes, g_free);
    }
    return true;
}

void overlay_free(Overlay *overlay)
{
    if (is_in_memory(overlay)) {
        for (uint64_t at = 0; (at = overlay_next_change(overlay, at)) != IMAGE_NO_DATA;
             at += OVERLAY_CLUSTER_SIZE - at % OVERLAY_CLUSTER_SIZE) {
            g_free(find_cluster(overlay, at)->bytes);
        }
    } else {
        close(overlay->file);
    }
    g_ptr_array_unref(overlay->leaves);
    g_free(overlay);
}
