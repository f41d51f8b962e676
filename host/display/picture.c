/* Allocating and resizing pictures. */
#include <string.h>

#include "host/display/screen.h"

Picture *picture_new(uint32_t width, uint32_t height)
{
    Picture *picture = g_new0(Picture, 1);

    picture->source = g_byte_array_new();
    picture_resize(picture, width, height);
    return picture;
}

void picture_free(Picture *picture)
{
    g_byte_array_unref(picture->source);
    g_free(picture->pixels);
    g_free(picture);
}

void picture_resize(Picture *picture, uint32_t width, uint32_t height)
{
    size_t count = (size_t)width * height;

    picture->width = width;
    picture->height = height;
    picture->pixels = g_renew(uint32_t, picture->pixels, count);
    memset(picture->pixels, 0, count * sizeof(uint32_t));
}
