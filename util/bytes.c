/* Reading a file's contents, held in a GBytes, with every access checked against its size. */
#include "util/bytes.h"

#include <string.h>

#include "util/text-decoder.h"

#define TEXT_SAMPLE_SIZE 512

bool bytes_read(GBytes *bytes, uint64_t offset, void *data, size_t length)
{
    size_t size = 0;
    const uint8_t *start = g_bytes_get_data(bytes, &size);

    if (offset >= size || length > size - offset) {
        return false;
    }
    memcpy(data, start + offset, length);
    return true;
}

uint32_t bytes_le32(GBytes *bytes, uint64_t offset)
{
    uint32_t word = 0;

    bytes_read(bytes, offset, &word, sizeof word);
    return GUINT32_FROM_LE(word);
}

uint32_t bytes_be32(GBytes *bytes, uint64_t offset)
{
    return __builtin_bswap32(bytes_le32(bytes, offset));
}

bool bytes_match(GBytes *bytes, uint64_t offset, const char *magic)
{
    size_t size = 0;
    const uint8_t *start = g_bytes_get_data(bytes, &size);
    size_t length = strlen(magic);

    return offset < size && length <= size - offset && memcmp(start + offset, magic, length) == 0;
}

bool bytes_contain(GBytes *bytes, const void *pattern, size_t length)
{
    size_t size = 0;
    const void *start = g_bytes_get_data(bytes, &size);

    return size > 0 && memmem(start, size, pattern, length);
}

bool bytes_look_like_text(GBytes *bytes)
{
    size_t size = 0;
    const uint8_t *data = g_bytes_get_data(bytes, &size);
    g_autoptr(GString) text = g_string_new(NULL);
    TextDecoder decoder = {0};
    const char *valid_end = NULL;

    /* Take a little more, because the sample may end inside a character. */
    text_decode(&decoder, data, MIN(size, TEXT_SAMPLE_SIZE + 3), text);
    size_t sample = size > TEXT_SAMPLE_SIZE ? text->len - 3 : text->len;

    /* A raw program that begins with `b .` (0xeafffffe) has the same first two bytes as UTF-16's
     * byte-order mark. Real text goes on with an ASCII character. */
    if (decoder.unit_size > 1 && (uint8_t)text->str[0] >= 0x80) {
        return false;
    }
    for (size_t i = 0; i < sample; i++) {
        if (g_ascii_iscntrl(text->str[i]) && !g_ascii_isspace(text->str[i])) {
            return false;
        }
    }
    g_utf8_validate_len(text->str, text->len, &valid_end);
    return size > 0 && valid_end >= text->str + sample;
}

GBytes *bytes_from(GBytes *bytes, size_t offset)
{
    return g_bytes_new_from_bytes(bytes, offset, g_bytes_get_size(bytes) - offset);
}
