/* Telling files apart by their content. */
#ifndef HW_LOADER_IDENTIFY_H
#define HW_LOADER_IDENTIFY_H

#include "util/bytes.h"

typedef enum FileFormat {
    FORMAT_UNKNOWN,
    FORMAT_ZIMAGE,
    FORMAT_UIMAGE,
    FORMAT_ELF,
    FORMAT_GZIP,
    FORMAT_XZ,
    FORMAT_ZSTD,
    FORMAT_TREE,
    FORMAT_CPIO,
    FORMAT_OLD_CPIO,
    FORMAT_FILE_SYSTEM,
    FORMAT_FLASH_IMAGE,
    FORMAT_OTHER_COMPRESSION,
    FORMAT_FOREIGN_KERNEL,
    FORMAT_PACKAGE,
    FORMAT_TEXT,
} FileFormat;

typedef struct FileType {
    FileFormat format;
    const char *description; /* completes "this is ..." */
} FileType;

FileType identify(GBytes *bytes);

#endif
