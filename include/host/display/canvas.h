/* Just enough drawing for the front panel. Whatever lies outside the picture is left out. */
#ifndef HOST_DISPLAY_CANVAS_H
#define HOST_DISPLAY_CANVAS_H

#include "host/display/screen.h"

#define CANVAS_CHARACTER_WIDTH  12
#define CANVAS_CHARACTER_HEIGHT 14

typedef struct Box {
    int32_t left;
    int32_t top;
    int32_t width;
    int32_t height;
} Box;

bool box_contains(Box box, int32_t x, int32_t y);

/* The corners are rounded; a radius of half the side makes a disc. */
void canvas_fill(Picture *canvas, Box box, int32_t radius, uint32_t colour);

/* The font has digits and the capitals that the panel uses. Other characters are blank. */
void canvas_write(Picture *canvas, int32_t left, int32_t top, const char *text, uint32_t colour);
void canvas_copy(Picture *canvas, int32_t left, int32_t top, const Picture *picture);

#endif
