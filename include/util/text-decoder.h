/* Text as editors save it, turned into UTF-8 without a byte-order mark. */
#ifndef UTIL_TEXT_DECODER_H
#define UTIL_TEXT_DECODER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* For one stream. Zero it to begin. */
typedef struct TextDecoder {
    uint32_t unit_size; /* 1, 2 or 4 for UTF-8, UTF-16 or UTF-32; 0 before the first byte */
    bool is_big_endian;
    uint32_t unit; /* of which `unit_length` bytes have come */
    uint32_t unit_length;
    uint32_t high_surrogate; /* 0 unless one waits for its other half */
} TextDecoder;

/* Append the next piece of the stream to `text`. The first piece alone decides the encoding, so
 * no key is ever held back. What is not UTF-16 or UTF-32 passes unchanged, valid or not. */
void text_decode(TextDecoder *decoder, const uint8_t *data, size_t length, GString *text);

#endif
