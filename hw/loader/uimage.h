/* U-Boot's legacy image format, which mkimage wraps around a kernel or an initrd. */
#ifndef HW_LOADER_UIMAGE_H
#define HW_LOADER_UIMAGE_H

#include "util/bytes.h"

/* The ramdisk inside, still compressed if it was: unpacking it is the kernel's job. */
GBytes *uimage_unwrap_ramdisk(GBytes *file, GError **error);

#endif
