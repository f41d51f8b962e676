/* A UART's receive FIFO, together with the input that is still on its way there.
 *
 * The sender is perfectly patient: it never overruns the FIFO, it waits while the receiver is off,
 * and it sends again whatever a reset throws away unread. So input piped in before the guest has
 * booted reaches it whole. */
#ifndef HW_CHAR_SERIAL_INPUT_H
#define HW_CHAR_SERIAL_INPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SERIAL_FIFO_SIZE 32

/* A character is a byte and these flags. */
#define SERIAL_BREAK       (1u << 8)
#define SERIAL_LOOPED_BACK (1u << 9)

typedef struct SerialInput {
    /* Oldest first. The back end may fill two FIFOs' worth; the rest is for breaks and loopback. */
    uint16_t characters[3 * SERIAL_FIFO_SIZE];
    uint32_t count;
    uint32_t arrived; /* how many of them are in the FIFO */

    bool in_burst; /* the guest has begun to empty the FIFO */
    uint64_t burst_start_ns;
    uint64_t pause_end_ns;
} SerialInput;

/* The sender's side. */
size_t serial_input_room(const SerialInput *input);
void serial_input_send(SerialInput *input, uint16_t character);

/* Straight into the FIFO, ahead of what waits. False if that is full. */
bool serial_input_loop_back(SerialInput *input, uint8_t byte);

/* When serial_input_arrive() is next due, which may be past; NO_DEADLINE if it has nothing to do.
 */
int64_t serial_input_next_arrival_ns(const SerialInput *input);
void serial_input_arrive(SerialInput *input);

/* Take the oldest character from a FIFO that has one. A burst of reads ends, and the sender's
 * pause begins, once fewer than `trigger_level` are left. */
uint16_t serial_input_read(SerialInput *input, uint32_t trigger_level, int64_t now_ns);

/* Empty the FIFO. */
void serial_input_reset(SerialInput *input, int64_t now_ns);

/* Force the counts into range after a snapshot was loaded. */
void serial_input_repair(SerialInput *input);

#endif
