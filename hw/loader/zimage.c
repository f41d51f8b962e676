/* Linux's self-decompressing zImage.
 *
 * Its decompressor unpacks the kernel to the bottom of RAM, and first moves itself up if it is in
 * the way. This file works out how much RAM that overwrites, so that the initrd and the tree can be
 * put above it. */
#include "kernel.h"

#include <string.h>

#include "device-tree.h"
#include "gzip.h"
#include "identify.h"
#include "util/error.h"

/* Words of the header. */
#define HEADER_LINK_START  0x28
#define HEADER_LINK_END    0x2c
#define HEADER_BYTE_ORDER  0x30
#define HEADER_TABLE_MAGIC 0x34
#define HEADER_TABLE       0x38
#define HEADER_MIN_SIZE    0x30

#define BIG_ENDIAN_MARK 0x01020304
#define TABLE_MAGIC     0x45454545

/* The table is a list of entries that begin with their length in words and a tag. */
#define TAG_SIZES         0x5a534c4b
#define SIZES_IMAGE_SIZE  8 /* where in the file the size of the unpacked image is */
#define SIZES_BSS_SIZE    12
#define SIZES_TEXT_OFFSET 16 /* in newer kernels only */

/* The decompressor's code, which the compressed kernel follows, is well under this size. */
#define DECOMPRESSOR_MAX_SIZE (128 * KIB)

/* The decompressor's bss, stack and heap, and the room that it needs to edit an appended tree. */
#define DECOMPRESSOR_WORK_SIZE MIB

/* The decompressor assumes that RAM starts at its own address, rounded down to a multiple of
 * this. */
#define RAM_START_ALIGNMENT (128 * MIB)

/* The best of the kernel's compressors, xz, shrinks it about threefold. */
#define WORST_EXPANSION 5

typedef struct UnpackedSizes {
    uint64_t text_offset;
    uint64_t image; /* 0 while unknown */
    uint64_t bss;   /* 0 while unknown */
} UnpackedSizes;

static void read_size_table(GBytes *zimage, UnpackedSizes *sizes)
{
    uint64_t entry = bytes_le32(zimage, HEADER_TABLE);

    if (bytes_le32(zimage, HEADER_TABLE_MAGIC) != TABLE_MAGIC) {
        return;
    }
    for (uint64_t length = 0; (length = UINT64_C(4) * bytes_le32(zimage, entry)); entry += length) {
        if (bytes_le32(zimage, entry + 4) == TAG_SIZES && length > SIZES_BSS_SIZE) {
            sizes->image = bytes_le32(zimage, bytes_le32(zimage, entry + SIZES_IMAGE_SIZE));
            sizes->bss = bytes_le32(zimage, entry + SIZES_BSS_SIZE);
            if (length > SIZES_TEXT_OFFSET) {
                sizes->text_offset = bytes_le32(zimage, entry + SIZES_TEXT_OFFSET);
            }
            return;
        }
    }
}

/* Match all of the header that `gzip -9` writes on Unix: the magic alone occurs by chance. */
static GBytes *find_gzip_payload(GBytes *zimage)
{
    const uint8_t has_name = 0x08;
    size_t end = MIN(g_bytes_get_size(zimage), DECOMPRESSOR_MAX_SIZE);
    uint8_t header[10];

    for (size_t at = 0; at < end && bytes_read(zimage, at, header, sizeof header); at++) {
        if (memcmp(header, GZIP_MAGIC, 3) == 0 && (header[3] & ~has_name) == 0 && header[8] == 2 &&
            header[9] == 3) {
            return bytes_from(zimage, at);
        }
    }
    return NULL;
}

/* Unpack the kernel once here, to learn its size and to find damage. On damaged data the guest's
 * decompressor would hang without a message. */
static bool inspect_payload(Kernel *kernel, GBytes *zimage, UnpackedSizes *sizes, GError **error)
{
    g_autoptr(GBytes) payload = find_gzip_payload(zimage);

    if (payload) {
        g_autoptr(GBytes) image = gzip_unpack(payload, kernel->bank.size, NULL, error);
        if (!image) {
            return false;
        }
        kernel_inspect(kernel, image);
        sizes->image = g_bytes_get_size(image);
    }
    kernel->is_linux = true;
    return true;
}

static bool find_unpacked_size(Kernel *kernel, GBytes *zimage, uint64_t *size, GError **error)
{
    UnpackedSizes sizes = {.text_offset = KERNEL_TEXT_OFFSET};

    read_size_table(zimage, &sizes);
    if (!inspect_payload(kernel, zimage, &sizes, error)) {
        return false;
    }
    if (sizes.image == 0) {
        sizes.image = WORST_EXPANSION * g_bytes_get_size(zimage);
    }
    if (sizes.bss == 0) {
        sizes.bss = kernel_guess_bss_size(sizes.image);
    }
    *size = align_up(sizes.text_offset + sizes.image + sizes.bss, 4 * KIB);
    return true;
}

/* Return the zImage without its appended tree, which goes to the kernel's appended_tree. */
static GBytes *split_file(Kernel *kernel, GBytes *file, GError **error)
{
    size_t file_size = g_bytes_get_size(file);
    uint32_t size = bytes_le32(file, HEADER_LINK_END) - bytes_le32(file, HEADER_LINK_START);

    if (file_size < MAX(size, HEADER_MIN_SIZE)) {
        fail(error, "truncated: the zImage has %zu of its %u bytes; build or copy it again",
             file_size, MAX(size, HEADER_MIN_SIZE));
        return NULL;
    }
    g_autoptr(GBytes) rest = bytes_from(file, size);
    if (identify(rest).format != FORMAT_TREE) {
        return g_bytes_ref(file);
    }
    kernel->appended_tree = device_tree_parse(rest, error);
    if (!kernel->appended_tree) {
        g_prefix_error(error, "the appended device tree: ");
        return NULL;
    }
    return g_bytes_new_from_bytes(file, 0, size);
}

bool kernel_load_zimage(Kernel *kernel, GBytes *file, uint32_t address, GError **error)
{
    uint64_t unpacked_size = 0;

    if (bytes_le32(file, HEADER_BYTE_ORDER) == BIG_ENDIAN_MARK) {
        return fail(error, "wrong architecture: this is a big-endian ARM kernel; the board runs "
                           "little-endian ARMv5");
    }
    g_autoptr(GBytes) zimage = split_file(kernel, file, error);
    if (!zimage || !find_unpacked_size(kernel, zimage, &unpacked_size, error)) {
        return false;
    }
    if (address == LOAD_ANYWHERE) {
        address = bytes_le32(file, HEADER_LINK_START); /* 0 if it is position independent */
    }
    if (address == 0) {
        /* Placed just above where the kernel will be unpacked, the decompressor need not move
         * itself. */
        bool clear = unpacked_size < MIN(kernel->bank.size, RAM_START_ALIGNMENT - MIB);
        address = kernel->bank.base + (clear ? (uint32_t)unpacked_size : KERNEL_TEXT_OFFSET);
    }
    uint64_t unpacked_end = (address & ~(RAM_START_ALIGNMENT - 1)) + unpacked_size;

    segments_add(kernel->segments, address, zimage, 0);
    kernel->entry = address;
    kernel->working_end =
        MAX(address, unpacked_end) + g_bytes_get_size(zimage) + DECOMPRESSOR_WORK_SIZE;
    return true;
}
