/* The pace at which serial input reaches the guest.
 *
 * An interrupt handler reads until the FIFO is empty. If the FIFO were refilled at once, the
 * handler would never return, no program would get to read, and the driver's buffer would overflow.
 * A real baud rate avoids that, but takes 90 s for a megabyte. So after each burst of reads the
 * sender pauses for a multiple of the time that the burst took, which suits both fast and slow
 * guests. */
#include "serial-input.h"

#include <glib.h>
#include <string.h>

#include "qemu-timer.h"

#define SENDER_LIMIT (2 * SERIAL_FIFO_SIZE) /* characters, including those in the FIFO */

#define PAUSE_FACTOR 16
#define MIN_PAUSE_NS UINT64_C(100000)
#define MAX_PAUSE_NS UINT64_C(2800000) /* the time for 32 bytes at 115200 baud */

size_t serial_input_room(const SerialInput *input)
{
    return input->count < SENDER_LIMIT ? SENDER_LIMIT - input->count : 0;
}

static bool insert(SerialInput *input, uint32_t position, uint16_t character)
{
    uint16_t *slot = &input->characters[position];

    if (input->count == G_N_ELEMENTS(input->characters)) {
        return false;
    }
    memmove(slot + 1, slot, (input->count - position) * sizeof(*slot));
    *slot = character;
    input->count++;
    return true;
}

static uint16_t take_from_fifo(SerialInput *input, uint32_t position)
{
    uint16_t *slot = &input->characters[position];
    uint16_t character = *slot;

    input->count--;
    input->arrived--;
    memmove(slot, slot + 1, (input->count - position) * sizeof(*slot));
    input->characters[input->count] = 0;
    return character;
}

void serial_input_send(SerialInput *input, uint16_t character)
{
    insert(input, input->count, character);
}

bool serial_input_loop_back(SerialInput *input, uint8_t byte)
{
    if (input->arrived == SERIAL_FIFO_SIZE ||
        !insert(input, input->arrived, byte | SERIAL_LOOPED_BACK)) {
        return false;
    }
    input->arrived++;
    return true;
}

/* A break enters only an empty FIFO. Otherwise a driver would see the break flag in the status
 * register, and take an earlier byte for the break. */
static bool next_can_arrive(const SerialInput *input)
{
    return input->arrived < MIN(input->count, SERIAL_FIFO_SIZE) &&
           (input->arrived == 0 || !(input->characters[input->arrived] & SERIAL_BREAK));
}

int64_t serial_input_next_arrival_ns(const SerialInput *input)
{
    return next_can_arrive(input) && !input->in_burst ? (int64_t)input->pause_end_ns : NO_DEADLINE;
}

void serial_input_fill_fifo(SerialInput *input)
{
    while (next_can_arrive(input)) {
        input->arrived++;
    }
}

static void end_burst(SerialInput *input, uint64_t now_ns)
{
    uint64_t pause_ns = (now_ns - input->burst_start_ns) * PAUSE_FACTOR;
    uint64_t end_ns = now_ns + CLAMP(pause_ns, MIN_PAUSE_NS, MAX_PAUSE_NS);

    input->in_burst = false;
    input->pause_end_ns = MAX(input->pause_end_ns, end_ns);
}

uint16_t serial_input_read(SerialInput *input, uint32_t trigger_level, int64_t now_ns)
{
    uint16_t character = take_from_fifo(input, 0);

    if (!input->in_burst) {
        input->in_burst = true;
        input->burst_start_ns = (uint64_t)now_ns;
    }
    if (input->arrived < trigger_level) {
        end_burst(input, (uint64_t)now_ns);
    }
    return character;
}

void serial_input_reset(SerialInput *input, int64_t now_ns)
{
    for (uint32_t i = input->arrived; i-- > 0;) {
        if (input->characters[i] & SERIAL_LOOPED_BACK) {
            take_from_fifo(input, i);
        }
    }
    input->arrived = 0;
    input->in_burst = false;
    input->burst_start_ns = 0;

    /* Pause, because drivers throw away whatever is in the FIFO just after a reset. */
    input->pause_end_ns = (uint64_t)now_ns + MAX_PAUSE_NS;
}

void serial_input_after_load(SerialInput *input)
{
    input->count = MIN(input->count, G_N_ELEMENTS(input->characters));
    input->arrived = MIN(input->arrived, MIN(input->count, SERIAL_FIFO_SIZE));
    input->in_burst = input->in_burst && input->arrived > 0;
}
