/* Enough of the Telnet protocol for a client to act as a raw terminal. */
#ifndef HOST_CHARDEV_TELNET_H
#define HOST_CHARDEV_TELNET_H

#include "host/chardev/chardev-backend.h"
#include "output-buffer.h"

typedef enum TelnetState {
    TELNET_DATA,
    TELNET_AFTER_RETURN,
    TELNET_COMMAND,
    TELNET_OPTION,
    TELNET_SUBNEGOTIATION,
    TELNET_SUBNEGOTIATION_COMMAND,
} TelnetState;

void telnet_greet(TelnetState *state, OutputBuffer *output);

/* Remove the Telnet commands from received bytes, in place, and queue the data and any breaks as
 * input. */
void telnet_receive(TelnetState *state, Chardev *chardev, uint8_t *data, size_t length);

/* As output_buffer_write(). */
size_t telnet_write(OutputBuffer *output, const uint8_t *data, size_t length);

#endif
