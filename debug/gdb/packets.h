/* The framing of GDB's remote protocol. A packet is $payload#checksum, where the checksum is the
 * sum of the payload's bytes as two hex digits; for example, "$g#67" asks for the registers. The
 * receiver acknowledges a packet with '+', or asks for it again with '-'. */
#ifndef DEBUG_GDB_PACKETS_H
#define DEBUG_GDB_PACKETS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define GDB_PACKET_SIZE 0x4000

typedef enum PacketEvent {
    PACKET_NONE,
    PACKET_COMPLETE,
    PACKET_CORRUPT,
    PACKET_TOO_LONG,
    PACKET_INTERRUPT, /* Ctrl-C */
    PACKET_REJECTED,  /* GDB wants the last reply again */
} PacketEvent;

typedef enum PacketState {
    PACKET_AWAITS_START,
    PACKET_IN_PAYLOAD,
    PACKET_AFTER_ESCAPE,
    PACKET_AWAITS_HIGH_DIGIT,
    PACKET_AWAITS_LOW_DIGIT,
} PacketState;

/* The state of the packet parser; zero it before use. After PACKET_COMPLETE, `payload` is unescaped
 * and followed by a NUL. */
typedef struct PacketReader {
    PacketState state;
    uint8_t sum;    /* the checksum of the payload so far */
    int high_digit; /* of the checksum that GDB sent; -1 if it was not a hex digit */
    bool overflowed;
    size_t length;
    char payload[GDB_PACKET_SIZE + 1];
} PacketReader;

/* Feed one byte from GDB to the parser. */
PacketEvent packet_read(PacketReader *reader, uint8_t byte);

/* Replace `frame` with the escaped and framed payload. */
void packet_frame(GString *frame, const char *payload, size_t length);

/* The bytes of a payload that are still unread. Each cursor function advances the cursor only if it
 * succeeds. */
typedef struct Cursor {
    const char *at;
    const char *end;
} Cursor;

bool cursor_skip(Cursor *cursor, const char *text);   /* if the bytes start with `text` */
bool cursor_number(Cursor *cursor, uint32_t *number); /* in hex */
bool cursor_hex_bytes(Cursor *cursor, void *data, size_t length);

static inline size_t cursor_left(const Cursor *cursor)
{
    return (size_t)(cursor->end - cursor->at);
}

void append_hex_bytes(GString *text, const void *data, size_t length);

#endif
