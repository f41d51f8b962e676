/* Sends the input to the GDB stub twice: unchanged, and then with each line made into a packet with
 * a correct checksum. */
#include <string.h>

#include "../../debug/gdb/packets.h"
#include "debug/gdb/stub.h"
#include "harness.h"

static void check_reply(G_GNUC_UNUSED void *opaque, const char *data, size_t length)
{
    static PacketReader reader;

    for (size_t i = 0; i < length; i++) {
        PacketEvent event = packet_read(&reader, (uint8_t)data[i]);

        g_assert(event != PACKET_CORRUPT && event != PACKET_TOO_LONG);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Machine *machine = harness_machine();
    GdbStub *stub = gdb_stub_new(machine, check_reply, NULL);
    g_autoptr(GString) frame = g_string_new(NULL);

    harness_confine(data, size);
    gdb_stub_receive(stub, data, size);
    for (size_t at = 0, length = 0; at < size; at += length + 1) {
        const uint8_t *newline = memchr(data + at, '\n', size - at);

        length = newline ? (size_t)(newline - data) - at : size - at;
        packet_frame(frame, (const char *)data + at, length);
        gdb_stub_receive(stub, (const uint8_t *)frame->str, frame->len);
    }
    machine_stop(machine);
    gdb_stub_free(stub);
    harness_release();
    return 0;
}
