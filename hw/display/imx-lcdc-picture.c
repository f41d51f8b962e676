/* The LCDC's picture: the background, the graphic window over it, and the cursor over both.
 *
 * Stores to the frame buffer are not tracked, as that would slow the guest. Instead, all that the
 * picture depends on is compared with a copy, and only a difference leads to drawing. */
#include <string.h>

#include "imx-lcdc-state.h"

#define WHITE 0xFFFFFFu

/* The address counter has 22 bits, so a picture wraps round within its 4 MiB. */
#define COUNTER_RANGE (4u << 20)

#define LONGEST_ROW (1024 * 4)

#define LCPR_OP        (1u << 28)
#define LCWHBR_BK_EN   (1u << 31)
#define BLINK_CLOCK_HZ 32

typedef enum Depth {
    DEPTH_1,
    DEPTH_2,
    DEPTH_4,
    DEPTH_8,
    DEPTH_12,
    DEPTH_16,
    DEPTH_18,
} Depth;

typedef struct Plane {
    uint32_t address;
    uint32_t stride; /* in bytes */
    uint32_t width;
    uint32_t height;
    uint32_t skipped_bits; /* at the start of each row, for panning */
    bool upside_down;
    const uint32_t *palette;
    size_t position; /* of its rows within the picture's source */
} Plane;

/* The copy is compared and renewed in one pass. */
typedef struct Copy {
    GByteArray *bytes;
    size_t position;
    bool changed;
} Copy;

static Depth depth_of(const Lcdc *lcdc)
{
    return MIN(bit_field(lcdc->registers[LPCR], 25, 3), DEPTH_18);
}

static uint32_t stored_bits(Depth depth)
{
    static const uint8_t bits[] = {1, 2, 4, 8, 16, 16, 32};

    return bits[depth];
}

static uint32_t row_size(const Lcdc *lcdc, const Plane *plane)
{
    return (plane->skipped_bits + plane->width * stored_bits(depth_of(lcdc)) + 31) / 32 * 4;
}

/* Panning moves by whole pixels. */
static uint32_t panning_bits(const Lcdc *lcdc, uint32_t offset)
{
    return bit_field(offset, 0, 5) & ~(stored_bits(depth_of(lcdc)) - 1);
}

static Plane background_of(const Lcdc *lcdc)
{
    const uint32_t *registers = lcdc->registers;

    return (Plane){.address = registers[LSSAR],
                   .stride = registers[LVPWR] * 4,
                   .width = lcdc_width(registers[LSR]),
                   .height = lcdc_height(registers[LSR]),
                   .skipped_bits = panning_bits(lcdc, registers[LPOR]),
                   .upside_down = registers[LPCR] & LPCR_REV_VS,
                   .palette = lcdc->palettes};
}

static Plane window_of(const Lcdc *lcdc)
{
    const uint32_t *registers = lcdc->registers;

    return (Plane){.address = registers[LGWSAR],
                   .stride = registers[LGWVPWR] * 4,
                   .width = lcdc_width(registers[LGWSR]),
                   .height = registers[LGWCR] & LGWCR_GWE ? lcdc_height(registers[LGWSR]) : 0,
                   .skipped_bits = panning_bits(lcdc, registers[LGWPOR]),
                   .upside_down = registers[LGWCR] & LGWCR_GW_RVS,
                   .palette = lcdc->palettes + PALETTE_SIZE};
}

/* ---- Noticing change ---- */

static void keep(Copy *copy, const void *data, size_t length)
{
    if (copy->bytes->len < copy->position + length) {
        g_byte_array_set_size(copy->bytes, (guint)(copy->position + length));
        copy->changed = true;
    }
    if (copy->changed || memcmp(copy->bytes->data + copy->position, data, length) != 0) {
        memcpy(copy->bytes->data + copy->position, data, length);
        copy->changed = true;
    }
    copy->position += length;
}

static void read_or_zero(const Lcdc *lcdc, uint32_t address, uint8_t *data, uint32_t length)
{
    if (!address_space_read_ram(lcdc->space, address, data, length)) {
        memset(data, 0, length);
    }
}

static void keep_plane(const Lcdc *lcdc, Plane *plane, Copy *copy)
{
    uint32_t base = plane->address & ~(COUNTER_RANGE - 1);
    uint32_t size = row_size(lcdc, plane);
    uint8_t row[LONGEST_ROW];

    plane->position = copy->position;
    for (uint32_t y = 0; y < plane->height; y++) {
        uint32_t step = y * plane->stride;
        uint32_t start = (plane->address + (plane->upside_down ? -step : step)) % COUNTER_RANGE;
        uint32_t before_wrap = MIN(size, COUNTER_RANGE - start);

        read_or_zero(lcdc, base + start, row, before_wrap);
        read_or_zero(lcdc, base, row + before_wrap, size - before_wrap);
        keep(copy, row, size);
    }
}

/* ---- Colours ---- */

/* Repeating a channel's high bits below it makes its greatest value 255. */
static uint32_t widen(uint32_t value, unsigned lowest_bit, unsigned width)
{
    uint32_t high = bit_field(value, lowest_bit, width) << (8 - width);

    return high | high >> width;
}

static uint32_t unpack(uint32_t value, unsigned red, unsigned green, unsigned blue)
{
    return widen(value, green + blue, red) << 16 | widen(value, blue, green) << 8 |
           widen(value, 0, blue);
}

static uint32_t grey(uint32_t level)
{
    return bit_field(level, 0, 4) * 0x111111;
}

static uint32_t colour_of(const Lcdc *lcdc, const Plane *plane, uint32_t value)
{
    uint32_t panel = lcdc->registers[LPCR];
    uint32_t levels = lcdc->registers[LSCR];

    switch (depth_of(lcdc)) {
    case DEPTH_1:
        return value ? WHITE : 0;
    case DEPTH_2:
        return grey((const uint32_t[]){0, levels, levels >> 4, 15}[value]);
    case DEPTH_4:
    case DEPTH_8:
        if (!(panel & LPCR_COLOR)) {
            return grey(plane->palette[value]);
        }
        return panel & LPCR_TFT ? unpack(plane->palette[value], 6, 6, 6)
                                : unpack(plane->palette[value], 4, 4, 4);
    case DEPTH_12:
        return unpack(value, 4, 4, 4);
    case DEPTH_16:
        return panel & LPCR_TFT ? unpack(value, 5, 6, 5) : unpack(value, 4, 4, 4);
    default:
        return (value & 0xFCFCFC) | (value >> 6 & 0x030303);
    }
}

/* The controller takes pixels from the top of a word down, after one of two swaps. */
static uint32_t in_pixel_order(const Lcdc *lcdc, const uint8_t *bytes)
{
    uint32_t word = 0;

    memcpy(&word, bytes, sizeof(word));
    if ((lcdc->registers[LPCR] & LPCR_END_SEL) || depth_of(lcdc) == DEPTH_18) {
        return word;
    }
    return lcdc->registers[LPCR] & LPCR_SWAP_SEL ? GUINT32_SWAP_LE_BE(word)
                                                 : word << 16 | word >> 16;
}

static void decode_row(const Lcdc *lcdc, const Plane *plane, const GByteArray *source, uint32_t y,
                       uint32_t *restrict colours)
{
    const uint8_t *row = source->data + plane->position + (size_t)y * row_size(lcdc, plane);
    uint32_t bits = stored_bits(depth_of(lcdc));

    for (uint32_t x = 0, bit = plane->skipped_bits; x < plane->width; x++, bit += bits) {
        uint32_t word = in_pixel_order(lcdc, row + bit / 32 * 4);

        colours[x] = colour_of(lcdc, plane, word << bit % 32 >> (32 - bits));
    }
}

/* ---- Layers ---- */

static uint32_t blend(uint32_t over, uint32_t under, uint32_t alpha)
{
    uint32_t result = 0;

    for (unsigned shift = 0; shift < 24; shift += 8) {
        uint32_t sum =
            bit_field(over, shift, 8) * alpha + bit_field(under, shift, 8) * (255 - alpha);
        result |= sum / 255 << shift;
    }
    return result;
}

/* Only the bits that a pixel of this depth has are compared with the key. */
static bool is_keyed_out(const Lcdc *lcdc, uint32_t colour)
{
    uint32_t control = lcdc->registers[LGWCR];
    uint32_t compared = depth_of(lcdc) == DEPTH_16 ? 0xF8FCF8 : 0xFCFCFC;

    if (depth_of(lcdc) == DEPTH_12 || !(lcdc->registers[LPCR] & LPCR_TFT)) {
        compared = 0xF0F0F0;
    }
    return (control & LGWCR_GWCKE) && !((colour ^ unpack(control, 6, 6, 6)) & compared);
}

static void draw_window(const Lcdc *lcdc, const Plane *window, Picture *picture)
{
    uint32_t left = bit_field(lcdc->registers[LGWPR], 16, 10);
    uint32_t top = bit_field(lcdc->registers[LGWPR], 0, 10);
    uint32_t alpha = bit_field(lcdc->registers[LGWCR], 24, 8);
    uint32_t colours[LONGEST_ROW / 4];

    for (uint32_t y = 0; y < window->height && top + y < picture->height; y++) {
        uint32_t *row = picture->pixels + (size_t)(top + y) * picture->width;

        decode_row(lcdc, window, picture->source, y, colours);
        for (uint32_t x = 0; x < window->width && left + x < picture->width; x++) {
            if (!is_keyed_out(lcdc, colours[x])) {
                row[left + x] = blend(colours[x], row[left + x], alpha);
            }
        }
    }
}

static bool cursor_shows(const Lcdc *lcdc)
{
    uint32_t shape = lcdc->registers[LCWHBR];
    int64_t ticks = device_now_ns(&lcdc->device) / (NS_PER_SECOND / BLINK_CLOCK_HZ);

    return bit_field(lcdc->registers[LCPR], 30, 2) != 0 &&
           (!(shape & LCWHBR_BK_EN) || ticks / (bit_field(shape, 0, 8) + 1) % 2 == 0);
}

static uint32_t under_cursor(const Lcdc *lcdc, uint32_t colour)
{
    bool in_colour = lcdc->registers[LPCR] & LPCR_COLOR;
    bool combines = in_colour && (lcdc->registers[LCPR] & LCPR_OP);
    uint32_t cursor = in_colour ? unpack(lcdc->registers[LCCMR], 6, 6, 6) : WHITE;

    switch (bit_field(lcdc->registers[LCPR], 30, 2)) {
    case 1:
        return combines ? colour | cursor : cursor;
    case 2:
        return colour ^ (combines ? cursor : WHITE);
    default:
        return combines ? colour & cursor : 0;
    }
}

static void draw_cursor(const Lcdc *lcdc, Picture *picture)
{
    uint32_t left = bit_field(lcdc->registers[LCPR], 16, 10);
    uint32_t top = bit_field(lcdc->registers[LCPR], 0, 10);
    uint32_t right = MIN(left + bit_field(lcdc->registers[LCWHBR], 24, 5), picture->width);
    uint32_t bottom = MIN(top + bit_field(lcdc->registers[LCWHBR], 16, 5), picture->height);

    for (size_t y = top; y < bottom; y++) {
        for (size_t x = left; x < right; x++) {
            uint32_t *pixel = &picture->pixels[y * picture->width + x];
            *pixel = under_cursor(lcdc, *pixel);
        }
    }
}

static void draw(const Lcdc *lcdc, const Plane *background, const Plane *window, Picture *picture)
{
    for (uint32_t y = 0; y < picture->height; y++) {
        decode_row(lcdc, background, picture->source, y,
                   picture->pixels + (size_t)y * picture->width);
    }
    draw_window(lcdc, window, picture);
    if (cursor_shows(lcdc)) {
        draw_cursor(lcdc, picture);
    }
    if (lcdc->registers[LPCR] & LPCR_PIXPOL) {
        for (size_t i = 0; i < (size_t)picture->width * picture->height; i++) {
            picture->pixels[i] ^= WHITE;
        }
    }
}

/* A screen that is off is black, and keeps its size. */
static bool switch_off(Picture *picture)
{
    bool was_on = picture->source->len > 0;

    if (was_on) {
        g_byte_array_set_size(picture->source, 0);
        picture_resize(picture, picture->width, picture->height);
    }
    return was_on;
}

bool lcdc_update_picture(void *opaque, Picture *picture)
{
    const Lcdc *lcdc = opaque;
    Plane background = background_of(lcdc);
    Plane window = window_of(lcdc);
    Copy copy = {.bytes = picture->source};
    bool cursor = cursor_shows(lcdc);

    if (lcdc->frame_ns == 0) {
        return switch_off(picture);
    }
    keep(&copy, lcdc->registers, LISR * sizeof(uint32_t));
    keep(&copy, lcdc->registers + LGWSAR, (REGISTER_COUNT - LGWSAR) * sizeof(uint32_t));
    keep(&copy, lcdc->palettes, sizeof(lcdc->palettes));
    keep(&copy, &cursor, sizeof(cursor));
    keep_plane(lcdc, &background, &copy);
    keep_plane(lcdc, &window, &copy);
    if (copy.changed) {
        picture_resize(picture, background.width, background.height);
        draw(lcdc, &background, &window, picture);
    }
    return copy.changed;
}
