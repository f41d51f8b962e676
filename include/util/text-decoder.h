/* Converts text that an editor saved as UTF-8, UTF-16 or UTF-32 to UTF-8 without a byte-order
 * mark. */
#ifndef UTIL_TEXT_DECODER_H
#define UTIL_TEXT_DECODER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The state for one stream of text. Initialise it as {0}. */
typedef struct TextDecoder {
    uint32_t unit_size; /* 1, 2 or 4 for UTF-8, UTF-16 or UTF-32; 0 before the first byte */
    bool is_big_endian;
    uint32_t unit; /* the code unit being read; `unit_length` of its bytes have arrived */
    uint32_t unit_length;
    uint32_t high_surrogate; /* 0 unless one waits for its other half */
} TextDecoder;

/* Decode the next piece of the stream and append it to `text`. The encoding is chosen from the
 * first piece alone, so a key that is typed at a prompt is never delayed. Anything but UTF-16 and
 * UTF-32 passes unchanged, even if it is not valid UTF-8. */
void text_decode(TextDecoder *decoder, const uint8_t *data, size_t length, GString *text);

#endif
