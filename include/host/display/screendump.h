/* Writing a picture to a file. */
#ifndef HOST_DISPLAY_SCREENDUMP_H
#define HOST_DISPLAY_SCREENDUMP_H

#include "host/display/screen.h"

/* `format` is "ppm" or "png". With NULL, a name that ends in .png gets PNG, and any other PPM. */
bool screendump_write(const Picture *picture, const char *path, const char *format, GError **error);

#endif
