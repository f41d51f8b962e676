/* U-Boot's legacy image format, which mkimage wraps around a kernel or an initrd. */
#include "uimage.h"

#include "gzip.h"
#include "identify.h"
#include "kernel.h"
#include "util/crc32.h"
#include "util/error.h"

/* The words are big-endian. */
typedef struct UimageHeader {
    uint32_t magic;
    uint32_t header_crc;
    uint32_t time;
    uint32_t data_size;
    uint32_t load_address;
    uint32_t entry;
    uint32_t data_crc;
    uint8_t os;
    uint8_t architecture;
    uint8_t type;
    uint8_t compression;
    char name[32];
} UimageHeader;

enum {
    ARCHITECTURE_ARM = 2
};

enum {
    TYPE_STANDALONE = 1,
    TYPE_KERNEL = 2,
    TYPE_RAMDISK = 3,
    TYPE_MULTI = 4,
    TYPE_FIRMWARE = 5,
    TYPE_KERNEL_ANYWHERE = 14,
};

enum {
    COMPRESSION_NONE = 0,
    COMPRESSION_GZIP = 1
};

static bool crc_matches(const void *data, size_t size, uint32_t big_endian_crc)
{
    return crc32_of(data, size) == GUINT32_FROM_BE(big_endian_crc);
}

static bool read_header(GBytes *file, UimageHeader *header, GError **error)
{
    if (!bytes_read(file, 0, header, sizeof *header)) {
        return fail(error, "truncated: the uImage ends inside its header; build or copy it again");
    }
    UimageHeader blanked = *header;
    blanked.header_crc = 0;
    if (!crc_matches(&blanked, sizeof blanked, header->header_crc)) {
        return fail(error, "corrupt: the uImage's header CRC is wrong; build or copy it again");
    }
    if (header->architecture != ARCHITECTURE_ARM) {
        return fail(error, "wrong architecture: the uImage is not for 32-bit ARM; see "
                           "`mkimage -l`, and make it with `-A arm`");
    }
    if (header->type == TYPE_MULTI) {
        return fail(error, "this is a multi-file uImage; take it apart with dumpimage and give the "
                           "parts to -kernel, -initrd and -dtb");
    }
    return true;
}

static GBytes *unwrap(GBytes *file, UimageHeader *header, GError **error)
{
    if (!read_header(file, header, error)) {
        return NULL;
    }
    uint32_t size = GUINT32_FROM_BE(header->data_size);
    size_t present = g_bytes_get_size(file) - sizeof *header;

    if (present < size) {
        fail(error, "truncated: the uImage has %zu of its %u data bytes; build or copy it again",
             present, size);
        return NULL;
    }
    if (size == 0) {
        fail(error, "the uImage is empty; build it again");
        return NULL;
    }
    if (size > MAX_IMAGE_SIZE) {
        fail(error,
             "too large: the uImage holds %u MiB, and no RAM bank has over %u MiB; make it smaller",
             whole_mib(size), whole_mib(MAX_IMAGE_SIZE));
        return NULL;
    }
    g_autoptr(GBytes) data = g_bytes_new_from_bytes(file, sizeof *header, size);
    if (!crc_matches(g_bytes_get_data(data, NULL), size, header->data_crc)) {
        fail(error, "corrupt: the uImage's data CRC is wrong; build or copy it again");
        return NULL;
    }
    return g_steal_pointer(&data);
}

GBytes *uimage_unwrap_ramdisk(GBytes *file, GError **error)
{
    UimageHeader header = {0};
    g_autoptr(GBytes) data = unwrap(file, &header, error);

    if (data && header.type != TYPE_RAMDISK) {
        fail(error, "this uImage is not a ramdisk; see `mkimage -l`, and make it with "
                    "`-T ramdisk`");
        return NULL;
    }
    return g_steal_pointer(&data);
}

static bool check_program_type(const UimageHeader *header, GError **error)
{
    switch (header->type) {
    case TYPE_STANDALONE:
    case TYPE_KERNEL:
    case TYPE_FIRMWARE:
    case TYPE_KERNEL_ANYWHERE:
        return true;
    case TYPE_RAMDISK:
        return fail(error, "this uImage is a ramdisk, not a kernel; give it to -initrd");
    default:
        return fail(error, "this uImage is not a kernel; see `mkimage -l`, and make it with "
                           "`-T kernel`");
    }
}

static GBytes *decompress(const UimageHeader *header, GBytes *data, size_t limit, GError **error)
{
    if (header->compression == COMPRESSION_NONE) {
        return g_bytes_ref(data);
    }
    if (header->compression != COMPRESSION_GZIP) {
        fail(error, "the uImage's compression is not supported; make it with `-C gzip` or "
                    "`-C none`");
        return NULL;
    }
    if (identify(data).format != FORMAT_GZIP) {
        fail(error, "the uImage is marked as gzip but its data is not; mkimage does not compress, "
                    "so run gzip first or use `-C none`");
        return NULL;
    }
    return gzip_unpack(data, limit, NULL, error);
}

static bool load_program(Kernel *kernel, GBytes *program, uint32_t address, GError **error)
{
    FileType type = identify(program);

    if (type.format == FORMAT_ZIMAGE) {
        return kernel_load_zimage(kernel, program, address, error);
    }
    if (type.format != FORMAT_UNKNOWN) {
        return fail(error,
                    "the uImage holds %s, which the board cannot run in place; wrap a "
                    "zImage, an Image or a raw program",
                    type.description);
    }
    return kernel_load_raw(kernel, program, address, error);
}

bool kernel_load_uimage(Kernel *kernel, GBytes *file, GError **error)
{
    UimageHeader header = {0};
    g_autoptr(GBytes) data = unwrap(file, &header, error);

    if (!data || !check_program_type(&header, error)) {
        return false;
    }
    g_autoptr(GBytes) program = decompress(&header, data, kernel->bank.size, error);
    uint32_t address = GUINT32_FROM_BE(header.load_address);
    uint32_t entry = GUINT32_FROM_BE(header.entry);
    uint32_t entry_offset = entry - address;
    bool anywhere = header.type == TYPE_KERNEL_ANYWHERE;

    if (!program) {
        return false;
    }
    /* mkimage's convention for an image that is run in place: the load address is that of the
     * header, and the entry point is just after the header. */
    if (entry_offset == sizeof header && identify(program).format == FORMAT_ZIMAGE) {
        address = entry;
        entry_offset = 0;
    }
    if (entry_offset >= g_bytes_get_size(program)) {
        return fail(error,
                    "the uImage's entry point 0x%08x is outside its data at 0x%08x; check "
                    "mkimage's -a and -e",
                    entry, address);
    }
    /* mkimage writes 0 if it is not given an address, so that case gets its own advice. */
    bool lacks_address = address == 0 && kernel->bank.base != 0;

    if (!anywhere && (lacks_address || address == LOAD_ANYWHERE)) {
        return fail(error,
                    "the uImage's load address 0x%08x is outside RAM; make it with "
                    "`-a 0x%08x`",
                    address, kernel->bank.base + KERNEL_TEXT_OFFSET);
    }
    if (!load_program(kernel, program, anywhere ? LOAD_ANYWHERE : address, error)) {
        return false;
    }
    kernel->entry += entry_offset;
    return true;
}
