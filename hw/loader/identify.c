/* Telling files apart by their content. */
#include "identify.h"

#include "gzip.h"

typedef struct Signature {
    uint32_t offset;
    const char *magic;
    FileType type;
} Signature;

/* The first match wins, so magic numbers at the very start come before those further in. */
static const Signature signatures[] = {
    {0, "\x27\x05\x19\x56", {FORMAT_UIMAGE, "a uImage"}},
    {0, "\177ELF", {FORMAT_ELF, "an ELF program"}},
    {0, GZIP_MAGIC, {FORMAT_GZIP, "gzip data"}},
    {0, "\xd0\x0d\xfe\xed", {FORMAT_TREE, "a device tree or FIT image"}},
    {0, "070701", {FORMAT_CPIO, "a cpio archive"}},
    {0, "070702", {FORMAT_CPIO, "a cpio archive"}},
    {0, "070707", {FORMAT_OLD_CPIO, "a cpio archive in the odc format"}},
    {0, "hsqs", {FORMAT_FILE_SYSTEM, "a SquashFS image"}},
    {0, "-rom1fs-", {FORMAT_FILE_SYSTEM, "a romfs image"}},
    {0, "\x45\x3d\xcd\x28", {FORMAT_FILE_SYSTEM, "a cramfs image"}},
    {0, "UBI#", {FORMAT_FLASH_IMAGE, "a UBI image"}},
    {0, "\3757zXZ", {FORMAT_XZ, "xz data"}},
    {0, "\x28\xb5\x2f\xfd", {FORMAT_ZSTD, "zstd data"}},
    {0, "BZh9", {FORMAT_OTHER_COMPRESSION, "bzip2 data"}},
    {0, "\x89LZO", {FORMAT_OTHER_COMPRESSION, "lzop data"}},
    {0, "\x02\x21\x4c\x18", {FORMAT_OTHER_COMPRESSION, "LZ4 data"}},
    {0, "!<arch>\n", {FORMAT_PACKAGE, "a Debian package or ar archive"}},
    {0, "PK\3\4", {FORMAT_PACKAGE, "a zip archive"}},
    {0x24, "\x18\x28\x6f\x01", {FORMAT_ZIMAGE, "a zImage kernel"}},
    {0x24, "\x01\x6f\x28\x18", {FORMAT_FOREIGN_KERNEL, "a big-endian ARM kernel"}},
    {0x38, "ARM\x64", {FORMAT_FOREIGN_KERNEL, "an AArch64 kernel"}},
    {0x38, "RSC\x05", {FORMAT_FOREIGN_KERNEL, "a RISC-V kernel"}},
    {0x202, "HdrS", {FORMAT_FOREIGN_KERNEL, "an x86 kernel"}},
    {0x101, "ustar", {FORMAT_PACKAGE, "a tar archive"}},
};

FileType identify(GBytes *bytes)
{
    for (size_t i = 0; i < G_N_ELEMENTS(signatures); i++) {
        if (bytes_match(bytes, signatures[i].offset, signatures[i].magic)) {
            return signatures[i].type;
        }
    }
    if (bytes_look_like_text(bytes)) {
        return (FileType){FORMAT_TEXT, "a text file"};
    }
    return (FileType){FORMAT_UNKNOWN, "a file of unknown format"};
}
