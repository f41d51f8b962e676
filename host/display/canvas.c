/* Just enough drawing for the front panel. */
#include "host/display/canvas.h"

#include <string.h>

#define DOT        2 /* pixels */
#define ROW_LENGTH 6 /* five dots and a space */

/* Seven rows each, from the top. */
static const char *const glyphs[128] = {
    ['0'] = ".###. #...# #...# #...# #...# #...# .###.",
    ['1'] = "..#.. .##.. ..#.. ..#.. ..#.. ..#.. .###.",
    ['2'] = ".###. #...# ....# ..##. .#... #.... #####",
    ['3'] = "####. ....# ....# .###. ....# ....# ####.",
    ['4'] = "#...# #...# #...# ##### ....# ....# ....#",
    ['5'] = "##### #.... ####. ....# ....# ....# ####.",
    ['6'] = ".###. #.... #.... ####. #...# #...# .###.",
    ['7'] = "##### ....# ...#. ...#. ..#.. ..#.. ..#..",
    ['8'] = ".###. #...# #...# .###. #...# #...# .###.",
    ['9'] = ".###. #...# #...# .#### ....# ....# .###.",
    ['.'] = "..... ..... ..... ..... ..... ..... ..#..",
    ['A'] = ".###. #...# #...# ##### #...# #...# #...#",
    ['C'] = ".#### #.... #.... #.... #.... #.... .####",
    ['D'] = "####. #...# #...# #...# #...# #...# ####.",
    ['E'] = "##### #.... #.... ####. #.... #.... #####",
    ['L'] = "#.... #.... #.... #.... #.... #.... #####",
    ['R'] = "####. #...# #...# ####. #..#. #...# #...#",
    ['S'] = ".#### #.... #.... .###. ....# ....# ####.",
    ['T'] = "##### ..#.. ..#.. ..#.. ..#.. ..#.. ..#..",
    ['U'] = "#...# #...# #...# #...# #...# #...# .###.",
    ['V'] = "#...# #...# #...# #...# .#.#. .#.#. ..#..",
};

bool box_contains(Box box, int32_t x, int32_t y)
{
    return x >= box.left && x < box.left + box.width && y >= box.top && y < box.top + box.height;
}

/* In half pixels: how far a pixel's centre lies beyond the straight part of a side. */
static int32_t into_corner(int32_t position, int32_t length, int32_t radius)
{
    return MAX(ABS(2 * position + 1 - length) - (length - 2 * radius), 0);
}

void canvas_fill(Picture *canvas, Box box, int32_t radius, uint32_t colour)
{
    Box whole = {0, 0, (int32_t)canvas->width, (int32_t)canvas->height};

    for (int32_t y = 0; y < box.height; y++) {
        for (int32_t x = 0; x < box.width; x++) {
            int32_t across = into_corner(x, box.width, radius);
            int32_t down = into_corner(y, box.height, radius);

            if (across * across + down * down <= 4 * radius * radius &&
                box_contains(whole, box.left + x, box.top + y)) {
                canvas->pixels[(box.top + y) * whole.width + box.left + x] = colour;
            }
        }
    }
}

void canvas_write(Picture *canvas, int32_t left, int32_t top, const char *text, uint32_t colour)
{
    for (; *text; text++, left += CANVAS_CHARACTER_WIDTH) {
        const char *glyph = glyphs[(uint8_t)*text % G_N_ELEMENTS(glyphs)];

        for (int32_t i = 0; glyph && glyph[i]; i++) {
            if (glyph[i] == '#') {
                Box dot = {left + i % ROW_LENGTH * DOT, top + i / ROW_LENGTH * DOT, DOT, DOT};
                canvas_fill(canvas, dot, 0, colour);
            }
        }
    }
}

void canvas_copy(Picture *canvas, int32_t left, int32_t top, const Picture *picture)
{
    size_t width = MIN(picture->width, canvas->width - left);

    for (size_t y = 0; y < picture->height && top + y < canvas->height; y++) {
        memcpy(canvas->pixels + (top + y) * canvas->width + left,
               picture->pixels + y * picture->width, width * sizeof(uint32_t));
    }
}
