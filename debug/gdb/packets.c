/* The framing of GDB's remote protocol, and the encodings within a packet. */
#include "packets.h"

#include <string.h>

#define INTERRUPT 0x03 /* Ctrl-C */

/* A byte with a special meaning is sent as ESCAPE, and then the byte with ESCAPE_BIT flipped. */
#define ESCAPE     '}'
#define ESCAPE_BIT 0x20

static void add_to_payload(PacketReader *reader, uint8_t byte)
{
    if (reader->length < GDB_PACKET_SIZE) {
        reader->payload[reader->length++] = (char)byte;
    } else {
        reader->overflowed = true;
    }
}

static void read_payload(PacketReader *reader, uint8_t byte)
{
    if (byte == '#') {
        reader->state = PACKET_AWAITS_HIGH_DIGIT;
        return;
    }
    reader->sum += byte;
    if (reader->state == PACKET_AFTER_ESCAPE) {
        add_to_payload(reader, byte ^ ESCAPE_BIT);
        reader->state = PACKET_IN_PAYLOAD;
    } else if (byte == ESCAPE) {
        reader->state = PACKET_AFTER_ESCAPE;
    } else {
        add_to_payload(reader, byte);
    }
}

static PacketEvent finish(PacketReader *reader, int low_digit)
{
    reader->state = PACKET_AWAITS_START;
    reader->payload[reader->length] = '\0';
    if (reader->high_digit < 0 || low_digit < 0 ||
        reader->high_digit * 16 + low_digit != reader->sum) {
        return PACKET_CORRUPT;
    }
    return reader->overflowed ? PACKET_TOO_LONG : PACKET_COMPLETE;
}

/* A '$' never occurs inside a packet, so it always starts a new one, even if the previous packet
 * was cut short. */
PacketEvent packet_read(PacketReader *reader, uint8_t byte)
{
    if (byte == '$') {
        reader->state = PACKET_IN_PAYLOAD;
        reader->sum = 0;
        reader->length = 0;
        reader->overflowed = false;
        return PACKET_NONE;
    }
    switch (reader->state) {
    case PACKET_AWAITS_START:
        return byte == INTERRUPT ? PACKET_INTERRUPT : byte == '-' ? PACKET_REJECTED : PACKET_NONE;
    case PACKET_AWAITS_HIGH_DIGIT:
        reader->high_digit = g_ascii_xdigit_value((char)byte);
        reader->state = PACKET_AWAITS_LOW_DIGIT;
        return PACKET_NONE;
    case PACKET_AWAITS_LOW_DIGIT:
        return finish(reader, g_ascii_xdigit_value((char)byte));
    default:
        read_payload(reader, byte);
        return PACKET_NONE;
    }
}

void packet_frame(GString *frame, const char *payload, size_t length)
{
    uint8_t sum = 0;

    g_string_assign(frame, "$");
    for (size_t i = 0; i < length; i++) {
        bool is_special = payload[i] && strchr("$#}*", payload[i]);

        if (is_special) {
            g_string_append_c(frame, ESCAPE);
        }
        g_string_append_c(frame, is_special ? payload[i] ^ ESCAPE_BIT : payload[i]);
    }
    for (size_t i = 1; i < frame->len; i++) {
        sum += (uint8_t)frame->str[i];
    }
    g_string_append_printf(frame, "#%02x", sum);
}

bool cursor_skip(Cursor *cursor, const char *text)
{
    size_t length = strlen(text);
    bool matches = length <= cursor_left(cursor) && memcmp(cursor->at, text, length) == 0;

    cursor->at += matches ? length : 0;
    return matches;
}

bool cursor_number(Cursor *cursor, uint32_t *number)
{
    const char *at = cursor->at;
    uint64_t value = 0;

    for (; at < cursor->end && g_ascii_isxdigit(*at) && value <= UINT32_MAX; at++) {
        value = value * 16 + (uint64_t)g_ascii_xdigit_value(*at);
    }
    if (at == cursor->at || value > UINT32_MAX) {
        return false;
    }
    *number = (uint32_t)value;
    cursor->at = at;
    return true;
}

bool cursor_hex_bytes(Cursor *cursor, void *data, size_t length)
{
    if (length > cursor_left(cursor) / 2) {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        int high = g_ascii_xdigit_value(cursor->at[2 * i]);
        int low = g_ascii_xdigit_value(cursor->at[2 * i + 1]);

        if (high < 0 || low < 0) {
            return false;
        }
        ((uint8_t *)data)[i] = (uint8_t)(high * 16 + low);
    }
    cursor->at += 2 * length;
    return true;
}

void append_hex_bytes(GString *text, const void *data, size_t length)
{
    static const char digits[] = "0123456789abcdef";

    for (const uint8_t *byte = data; length > 0; byte++, length--) {
        g_string_append_c(text, digits[*byte >> 4]);
        g_string_append_c(text, digits[*byte & 15]);
    }
}
