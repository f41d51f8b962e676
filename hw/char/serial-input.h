/* A UART's receive FIFO, together with the input that is waiting to enter it.
 *
 * "The sender" stands for the device at the other end of the cable. Unlike a real one, it never
 * loses input: it waits while the FIFO is full or the receiver is off, and it sends again whatever
 * a reset throws away unread. So input that is piped in before the guest has booted arrives
 * whole. */
#ifndef HW_CHAR_SERIAL_INPUT_H
#define HW_CHAR_SERIAL_INPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SERIAL_FIFO_SIZE 32

/* A character is a byte in bits 0 to 7, plus these flags. */
#define SERIAL_BREAK       (1u << 8) /* not a byte: the line was held low */
#define SERIAL_LOOPED_BACK (1u << 9) /* it came from the UART's own transmitter */

typedef struct SerialInput {
    /* Oldest first. The first `arrived` characters are the FIFO, and the others are waiting. The
     * back end may fill two thirds of the array; the rest is for breaks and loopback. */
    uint16_t characters[3 * SERIAL_FIFO_SIZE];
    uint32_t count;   /* of all characters in the array */
    uint32_t arrived; /* how many of them are in the FIFO */

    /* A burst is the series of reads with which the guest empties the FIFO. */
    bool in_burst;
    uint64_t burst_start_ns;
    uint64_t pause_end_ns; /* no character enters the FIFO from the sender before this time */
} SerialInput;

/* For the back end: how many more characters it may send, and sending one. */
size_t serial_input_room(const SerialInput *input);
void serial_input_send(SerialInput *input, uint16_t character);

/* Puts a byte straight into the FIFO, ahead of the waiting input. Returns false if it is full. */
bool serial_input_loop_back(SerialInput *input, uint8_t byte);

/* The virtual time at which to call serial_input_fill_fifo(), which may have passed already.
 * NO_DEADLINE if nothing can enter the FIFO, or if a burst is under way. */
int64_t serial_input_next_arrival_ns(const SerialInput *input);
void serial_input_fill_fifo(SerialInput *input);

/* Removes the oldest character from the FIFO, which must not be empty. Once fewer than
 * `trigger_level` are left, the burst ends and the sender's pause begins. */
uint16_t serial_input_read(SerialInput *input, uint32_t trigger_level, int64_t now_ns);

/* Empties the FIFO. Characters from the sender go back to waiting; looped-back ones are dropped. */
void serial_input_reset(SerialInput *input, int64_t now_ns);

/* Forces the counts into range after a snapshot has been loaded. */
void serial_input_after_load(SerialInput *input);

#endif
