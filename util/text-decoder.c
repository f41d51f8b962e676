/* Conversion to UTF-8. Windows PowerShell's `>` and Notepad's "Unicode" write UTF-16. */
#include "util/text-decoder.h"

#include <string.h>

#define REPLACEMENT_CHARACTER 0xfffd
#define FIRST_HIGH_SURROGATE  0xd800
#define FIRST_LOW_SURROGATE   0xdc00
#define SURROGATE_BITS        10

/* UTF-32's mark starts like UTF-16's, so it comes first. */
static const struct {
    const char *bytes;
    size_t length;
    TextDecoder encoding;
} marks[] = {
    {"\xef\xbb\xbf", 3, {.unit_size = 1}},
    {"\xff\xfe\0\0", 4, {.unit_size = 4}},
    {"\0\0\xfe\xff", 4, {.unit_size = 4, .is_big_endian = true}},
    {"\xff\xfe", 2, {.unit_size = 2}},
    {"\xfe\xff", 2, {.unit_size = 2, .is_big_endian = true}},
};

static bool is_plain_text(uint8_t byte)
{
    return g_ascii_isprint(byte) || g_ascii_isspace(byte);
}

/* Without a byte-order mark, UTF-16 is recognised by two ASCII characters that each have a zero
 * byte beside them. A Telnet client sends CR NUL for Enter, so two of those do not count. */
static bool is_unmarked_utf16(const uint8_t *data, size_t length, bool is_big_endian)
{
    const uint8_t *low = data + is_big_endian;
    const uint8_t *high = data + !is_big_endian;

    return length >= 4 && is_plain_text(low[0]) && is_plain_text(low[2]) && high[0] == 0 &&
           high[2] == 0 && !(low[0] == '\r' && low[2] == '\r');
}

/* Returns the length of the byte-order mark, which the caller skips. */
static size_t choose_encoding(TextDecoder *decoder, const uint8_t *data, size_t length)
{
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        if (length >= marks[i].length && memcmp(data, marks[i].bytes, marks[i].length) == 0) {
            *decoder = marks[i].encoding;
            return marks[i].length;
        }
    }
    decoder->is_big_endian = is_unmarked_utf16(data, length, true);
    decoder->unit_size = decoder->is_big_endian || is_unmarked_utf16(data, length, false) ? 2 : 1;
    return 0;
}

static bool is_surrogate(uint32_t unit, uint32_t first)
{
    return unit - first < 1u << SURROGATE_BITS;
}

static void take_unit(TextDecoder *decoder, uint32_t unit, GString *text)
{
    uint32_t high = decoder->high_surrogate;

    decoder->high_surrogate = 0;
    if (high && is_surrogate(unit, FIRST_LOW_SURROGATE)) {
        unit = 0x10000 + ((high - FIRST_HIGH_SURROGATE) << SURROGATE_BITS) + unit -
               FIRST_LOW_SURROGATE;
    } else if (high) {
        g_string_append_unichar(text, REPLACEMENT_CHARACTER);
    }
    if (is_surrogate(unit, FIRST_HIGH_SURROGATE)) {
        decoder->high_surrogate = unit;
    } else {
        g_string_append_unichar(text, g_unichar_validate(unit) ? unit : REPLACEMENT_CHARACTER);
    }
}

static void take_byte(TextDecoder *decoder, uint32_t byte, GString *text)
{
    decoder->unit = decoder->is_big_endian ? decoder->unit << 8 | byte
                                           : decoder->unit | byte << 8 * decoder->unit_length;
    if (++decoder->unit_length == decoder->unit_size) {
        take_unit(decoder, decoder->unit, text);
        decoder->unit = decoder->unit_length = 0;
    }
}

void text_decode(TextDecoder *decoder, const uint8_t *data, size_t length, GString *text)
{
    if (length == 0) {
        return;
    }
    size_t at = decoder->unit_size ? 0 : choose_encoding(decoder, data, length);

    if (decoder->unit_size == 1) {
        g_string_append_len(text, (const char *)data + at, (gssize)(length - at));
        return;
    }
    for (; at < length; at++) {
        take_byte(decoder, data[at], text);
    }
}
