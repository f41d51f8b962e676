/* Writing a picture as a PPM or PNG file. */
#include "host/display/screendump.h"

#include <errno.h>
#include <png.h>
#include <stdio.h>
#include <string.h>

#include "util/error.h"

static uint8_t *rgb_bytes(const Picture *picture)
{
    size_t count = (size_t)picture->width * picture->height;
    uint8_t *bytes = g_malloc_n(count, 3);

    for (size_t i = 0; i < count; i++) {
        bytes[3 * i] = (uint8_t)(picture->pixels[i] >> 16);
        bytes[3 * i + 1] = (uint8_t)(picture->pixels[i] >> 8);
        bytes[3 * i + 2] = (uint8_t)picture->pixels[i];
    }
    return bytes;
}

static bool write_ppm(FILE *file, const Picture *picture, const uint8_t *rgb)
{
    return fprintf(file, "P6\n%u %u\n255\n", picture->width, picture->height) > 0 &&
           fwrite(rgb, (size_t)picture->width * 3, picture->height, file) == picture->height;
}

static bool write_png(FILE *file, const Picture *picture, const uint8_t *rgb)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = picture->width,
                       .height = picture->height,
                       .format = PNG_FORMAT_RGB};

    return png_image_write_to_stdio(&image, file, false, rgb, 0, NULL);
}

bool screendump_write(const Picture *picture, const char *path, const char *format, GError **error)
{
    g_autofree char *lower_path = g_ascii_strdown(path, -1);
    bool png = format ? strcmp(format, "png") == 0 : g_str_has_suffix(lower_path, ".png");

    if (format && !png && strcmp(format, "ppm") != 0) {
        return fail(error, "unknown format '%s'; the formats are ppm and png", format);
    }
    g_autofree uint8_t *rgb = rgb_bytes(picture);
    FILE *file = fopen(path, "wbe");
    bool written = file && (png ? write_png : write_ppm)(file, picture, rgb);

    if (file && fclose(file) != 0) {
        written = false;
    }
    return written || fail(error, "cannot write '%s': %s", path, g_strerror(errno));
}
