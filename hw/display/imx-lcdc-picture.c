/* Draws the LCD controller's picture from three layers: the background, the graphic window (a
 * second frame buffer that is blended over it), and the cursor.
 *
 * Stores to the frame buffers are not tracked, as that would slow the guest. Instead, everything
 * that the picture depends on is compared with a copy from the previous update, and the picture is
 * redrawn only if they differ. */
#include <string.h>

#include "imx-lcdc-state.h"
#include "util/units.h"

#define WHITE 0xFFFFFFu

/* The controller increments only the low 22 bits of an address, so a frame buffer wraps round
 * within its aligned 4 MiB. */
#define COUNTER_RANGE (4 * MIB)

#define LONGEST_ROW (1024 * 4) /* in bytes */

#define LPOR_OFFSET BIT_RANGE(4, 0) /* in bits; LGWPOR has the same field */

/* The top left corner of the cursor in LCPR, and of the graphic window in LGWPR. */
#define POSITION_Y BIT_RANGE(9, 0)
#define POSITION_X BIT_RANGE(25, 16)

#define LCPR_OP        (1u << 28)        /* combine the cursor's colour with the pixel below */
#define LCPR_CC        BIT_RANGE(31, 30) /* a CursorMode */
#define LCWHBR_BD      BIT_RANGE(7, 0)   /* ticks of the blink clock between two changes, minus 1 */
#define LCWHBR_CH      BIT_RANGE(20, 16) /* the cursor's height */
#define LCWHBR_CW      BIT_RANGE(28, 24) /* its width */
#define LCWHBR_BK_EN   (1u << 31)        /* it blinks */
#define BLINK_CLOCK_HZ 32

typedef enum CursorMode {
    CURSOR_HIDDEN,
    CURSOR_PAINTS,
    CURSOR_INVERTS,
    CURSOR_BLACKS_OUT,
} CursorMode;

/* Bits per pixel, in the encoding of LPCR. */
typedef enum Depth {
    DEPTH_1,
    DEPTH_2,
    DEPTH_4,
    DEPTH_8,
    DEPTH_12,
    DEPTH_16,
    DEPTH_18,
} Depth;

/* One of the two frame buffers: the background or the graphic window. */
typedef struct Plane {
    uint32_t address;
    uint32_t stride; /* bytes from one row to the next */
    uint32_t width;
    uint32_t height;
    uint32_t skipped_bits; /* at the start of each row, for panning */
    bool upside_down;
    const uint32_t *palette;
    size_t position; /* where the copy of its rows starts in Picture.source */
} Plane;

/* The copy of the picture's inputs (Picture.source), while it is being compared and updated. */
typedef struct Copy {
    GByteArray *bytes;
    size_t position;
    bool changed;
} Copy;

static Depth depth_of(const Lcdc *lcdc)
{
    return MIN(get_field(lcdc->registers[LPCR], LPCR_BPIX), DEPTH_18);
}

/* How many bits a pixel takes up in memory. */
static uint32_t stored_bits(Depth depth)
{
    static const uint8_t sizes[] = {1, 2, 4, 8, 16, 16, 32};

    return sizes[depth];
}

/* In bytes, rounded up to whole words. */
static uint32_t row_size(const Lcdc *lcdc, const Plane *plane)
{
    return (plane->skipped_bits + plane->width * stored_bits(depth_of(lcdc)) + 31) / 32 * 4;
}

/* The panning offset in bits, rounded down to whole pixels. */
static uint32_t panning_bits(const Lcdc *lcdc, uint32_t offset)
{
    return get_field(offset, LPOR_OFFSET) & ~(stored_bits(depth_of(lcdc)) - 1);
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

/* ---- Detecting changes ---- */

/* Stores `data` as the next piece of the copy, and sets `changed` if that piece was different. */
static void update_copy(Copy *copy, const void *data, size_t length)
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

static void copy_plane(const Lcdc *lcdc, Plane *plane, Copy *copy)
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
        update_copy(copy, row, size);
    }
}

/* ---- Colours ---- */

/* Extracts one colour channel and scales it to 8 bits. The high bits are repeated in the low ones
 * so that the maximum stays the maximum: the 5 bits 11111 become 11111111, not 11111000. */
static uint32_t widen(uint32_t value, unsigned lowest_bit, unsigned width)
{
    uint32_t high = bits(value, lowest_bit + width - 1, lowest_bit) << (8 - width);

    return high | high >> width;
}

/* Converts a pixel to 0xRRGGBB. `red`, `green` and `blue` are the channels' widths in bits. */
static uint32_t unpack(uint32_t value, unsigned red, unsigned green, unsigned blue)
{
    return widen(value, green + blue, red) << 16 | widen(value, blue, green) << 8 |
           widen(value, 0, blue);
}

/* The low four bits of `level` run from black to white. */
static uint32_t grey(uint32_t level)
{
    return bits(level, 3, 0) * 0x111111;
}

static uint32_t colour_of(const Lcdc *lcdc, const Plane *plane, uint32_t value)
{
    uint32_t panel = lcdc->registers[LPCR];
    uint32_t levels = lcdc->registers[LSCR];

    switch (depth_of(lcdc)) {
    case DEPTH_1:
        return value ? WHITE : 0;
    case DEPTH_2: /* black, the two levels in LSCR, and white */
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
    default: /* six bits at the top of each byte, widened as in widen() */
        return (value & 0xFCFCFC) | (value >> 6 & 0x030303);
    }
}

/* Reads a word of the frame buffer, rearranged so that its first pixel is in the highest bits. */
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

/* Converts row `y` of a plane to 0xRRGGBB, from the copy in `source`. */
static void decode_row(const Lcdc *lcdc, const Plane *plane, const GByteArray *source, uint32_t y,
                       uint32_t *restrict colours)
{
    const uint8_t *row = source->data + plane->position + (size_t)y * row_size(lcdc, plane);
    uint32_t size = stored_bits(depth_of(lcdc));

    for (uint32_t x = 0, at = plane->skipped_bits; x < plane->width; x++, at += size) {
        uint32_t word = in_pixel_order(lcdc, row + at / 32 * 4);

        colours[x] = colour_of(lcdc, plane, word << at % 32 >> (32 - size));
    }
}

/* ---- Layers ---- */

/* `alpha` runs from 0 (only `under` shows) to 255 (only `over` shows). */
static uint32_t blend(uint32_t over, uint32_t under, uint32_t alpha)
{
    uint32_t result = 0;

    for (unsigned shift = 0; shift < 24; shift += 8) {
        uint32_t sum =
            bits(over, shift + 7, shift) * alpha + bits(under, shift + 7, shift) * (255 - alpha);
        result |= sum / 255 << shift;
    }
    return result;
}

/* Is a pixel of the graphic window transparent, because it has the key colour in LGWCR? Only as
 * many bits of each channel are compared as a pixel of this depth has. */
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
    uint32_t left = get_field(lcdc->registers[LGWPR], POSITION_X);
    uint32_t top = get_field(lcdc->registers[LGWPR], POSITION_Y);
    uint32_t alpha = get_field(lcdc->registers[LGWCR], LGWCR_GWAV);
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

    return get_field(lcdc->registers[LCPR], LCPR_CC) != CURSOR_HIDDEN &&
           (!(shape & LCWHBR_BK_EN) || ticks / (get_field(shape, LCWHBR_BD) + 1) % 2 == 0);
}

/* What a pixel becomes under the cursor. By its mode, the cursor paints the pixel, inverts it or
 * blacks it out. With LCPR_OP, the same three modes OR, XOR or AND the cursor's colour into it. */
static uint32_t under_cursor(const Lcdc *lcdc, uint32_t colour)
{
    bool in_colour = lcdc->registers[LPCR] & LPCR_COLOR;
    bool combines = in_colour && (lcdc->registers[LCPR] & LCPR_OP);
    uint32_t cursor = in_colour ? unpack(lcdc->registers[LCCMR], 6, 6, 6) : WHITE;

    switch (get_field(lcdc->registers[LCPR], LCPR_CC)) {
    case CURSOR_PAINTS:
        return combines ? colour | cursor : cursor;
    case CURSOR_INVERTS:
        return colour ^ (combines ? cursor : WHITE);
    default:
        return combines ? colour & cursor : 0;
    }
}

static void draw_cursor(const Lcdc *lcdc, Picture *picture)
{
    uint32_t left = get_field(lcdc->registers[LCPR], POSITION_X);
    uint32_t top = get_field(lcdc->registers[LCPR], POSITION_Y);
    uint32_t right = MIN(left + get_field(lcdc->registers[LCWHBR], LCWHBR_CW), picture->width);
    uint32_t bottom = MIN(top + get_field(lcdc->registers[LCWHBR], LCWHBR_CH), picture->height);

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

/* A screen that is off is black, and keeps its size. Returns whether the picture has changed. */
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
    /* LISR is left out, because it changes with each frame and does not affect the picture. */
    update_copy(&copy, lcdc->registers, LISR * sizeof(uint32_t));
    update_copy(&copy, lcdc->registers + LGWSAR, (REGISTER_COUNT - LGWSAR) * sizeof(uint32_t));
    update_copy(&copy, lcdc->palettes, sizeof(lcdc->palettes));
    update_copy(&copy, &cursor, sizeof(cursor));
    copy_plane(lcdc, &background, &copy);
    copy_plane(lcdc, &window, &copy);
    if (copy.changed) {
        picture_resize(picture, background.width, background.height);
        draw(lcdc, &background, &window, picture);
    }
    return copy.changed;
}
