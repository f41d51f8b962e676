/* Enough of the Telnet protocol for a client to act as a raw terminal. */
#include "telnet.h"

#include <string.h>

enum {
    SUBNEGOTIATION_END = 240,
    BREAK = 243,
    SUBNEGOTIATION_BEGIN = 250,
    WILL = 251,
    DO = 253,
    DONT = 254,
    ESCAPE = 255, /* "interpret as command" */
};

enum {
    OPTION_BINARY = 0,
    OPTION_ECHO = 1,
    OPTION_NO_GO_AHEAD = 3,
};

void telnet_greet(TelnetState *state, OutputBuffer *output)
{
    static const uint8_t offers[][3] = {
        {ESCAPE, WILL, OPTION_ECHO},
        {ESCAPE, WILL, OPTION_NO_GO_AHEAD},
        {ESCAPE, WILL, OPTION_BINARY},
        {ESCAPE, DO, OPTION_BINARY},
    };

    *state = TELNET_DATA;
    output_buffer_write(output, offers, sizeof offers);
}

static TelnetState next_state(TelnetState state, uint8_t byte)
{
    switch (state) {
    case TELNET_DATA:
    case TELNET_AFTER_RETURN:
        return byte == ESCAPE ? TELNET_COMMAND : byte == '\r' ? TELNET_AFTER_RETURN : TELNET_DATA;
    case TELNET_COMMAND:
        return byte == SUBNEGOTIATION_BEGIN   ? TELNET_SUBNEGOTIATION
               : byte >= WILL && byte <= DONT ? TELNET_OPTION
                                              : TELNET_DATA;
    case TELNET_SUBNEGOTIATION:
        return byte == ESCAPE ? TELNET_SUBNEGOTIATION_COMMAND : TELNET_SUBNEGOTIATION;
    case TELNET_SUBNEGOTIATION_COMMAND:
        return byte == SUBNEGOTIATION_END ? TELNET_DATA : TELNET_SUBNEGOTIATION;
    default:
        return TELNET_DATA;
    }
}

/* Many clients pad a carriage return with a NUL, whatever has been agreed. */
static bool is_data(TelnetState state, uint8_t byte)
{
    if (byte == ESCAPE) {
        return state == TELNET_COMMAND;
    }
    return state == TELNET_DATA || (state == TELNET_AFTER_RETURN && byte != 0);
}

void telnet_receive(TelnetState *state, Chardev *chardev, uint8_t *data, size_t length)
{
    size_t kept = 0;

    for (size_t i = 0; i < length; i++) {
        uint8_t byte = data[i];

        if (is_data(*state, byte)) {
            data[kept++] = byte;
        } else if (*state == TELNET_COMMAND && byte == BREAK) {
            chardev_queue_input(chardev, data, kept);
            chardev_queue_break(chardev);
            kept = 0;
        }
        *state = next_state(*state, byte);
    }
    chardev_queue_input(chardev, data, kept);
}

size_t telnet_write(OutputBuffer *output, const uint8_t *data, size_t length)
{
    static const uint8_t doubled[] = {ESCAPE, ESCAPE};
    size_t done = 0;

    while (done < length) {
        const uint8_t *escape = memchr(data + done, ESCAPE, length - done);
        size_t plain_end = escape ? (size_t)(escape - data) : length;

        done += output_buffer_write(output, data + done, plain_end - done);
        if (done < plain_end ||
            (escape && !output_buffer_write_whole(output, doubled, sizeof doubled))) {
            break;
        }
        done += escape != NULL;
    }
    return done;
}
