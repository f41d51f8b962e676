/* Tests the Fast Ethernet Controller (FEC) and its PHY, the transceiver chip, through their
 * registers. The test takes the place of the network. */
#include "apf27-rig.h"

#include "host/net/netdev-backend.h"
#include "hw/net/imx-fec.h"
#include "hw/net/lan8700.h"

#define FEC   0x1002B000u
#define EIR   (FEC + 0x004) /* interrupt events */
#define RDAR  (FEC + 0x010) /* write: the receive ring has free descriptors */
#define TDAR  (FEC + 0x014) /* write: the transmit ring has frames to send */
#define ECR   (FEC + 0x024) /* control */
#define MMFR  (FEC + 0x040) /* a read or write of a PHY register */
#define MSCR  (FEC + 0x044) /* the speed of the bus to the PHY; 0 switches it off */
#define RCR   (FEC + 0x084) /* receive control */
#define TCR   (FEC + 0x0C4) /* transmit control */
#define GAUR  (FEC + 0x120) /* the upper half of the multicast hash filter */
#define EMRBR (FEC + 0x188) /* the size of a receive buffer */

#define RX_RING    0xA0001000u
#define TX_RING    0xA0002000u
#define RX_BUFFERS 0xA0010000u
#define TX_BUFFER  0xA0020000u

typedef struct Fixture {
    Rig *rig;
    Netdev *net;
    GByteArray *sent;
} Fixture;

static const uint8_t own_address[] = {2, 3, 4, 5, 6, 7};

static void record_sent_frame(void *sent, const uint8_t *frame, size_t length)
{
    g_byte_array_append(sent, frame, (guint)length);
}

static void arm_rx_ring(Rig *rig)
{
    for (uint32_t i = 0; i < 2; i++) {
        write32(rig, RX_RING + 8 * i, i == 1 ? 0xA0000000 : 0x80000000);
        write32(rig, RX_RING + 8 * i + 4, RX_BUFFERS + 256 * i);
    }
    write32(rig, RDAR, 0);
}

static void set_up(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    Rig *rig = apf27_rig();

    *fixture = (Fixture){.rig = rig, .net = board_nic(rig->board, 0), .sent = g_byte_array_new()};
    netdev_set_peer(fixture->net, (NetPeer){.send = record_sent_frame, .opaque = fixture->sent});
    netdev_set_link(fixture->net, true);
    netdev_set_paused(fixture->net, false);
    write32(rig, FEC + 0x008, UINT32_MAX);
    write32(rig, FEC + 0x064, 0);
    write32(rig, FEC + 0x0E4, 0x02030405);
    write32(rig, FEC + 0x0E8, 0x06070000);
    write32(rig, FEC + 0x180, RX_RING);
    write32(rig, FEC + 0x184, TX_RING);
    write32(rig, EMRBR, 256);
    write32(rig, RCR, 0x05EE0004);
    write32(rig, ECR, 2);
    arm_rx_ring(rig);
}

static void tear_down(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    rig_free(fixture->rig);
    g_byte_array_unref(fixture->sent);
}

static void receive_frame(const Fixture *fixture, const void *destination, size_t length)
{
    uint8_t frame[600] = {0};

    memcpy(frame, destination, MAC_ADDRESS_SIZE);
    netdev_queue_input(fixture->net, frame, length);
    netdev_accept_input(fixture->net);
}

static void queue_for_sending(Rig *rig, uint32_t index, uint32_t control, uint32_t buffer)
{
    write32(rig, TX_RING + 8 * index + 4, buffer);
    write32(rig, TX_RING + 8 * index, control);
    write32(rig, TDAR, 0);
}

static uint32_t read_phy(Rig *rig, uint32_t address, uint32_t number)
{
    write32(rig, MMFR, 0x60020000 | address << 23 | number << 18);
    return read32(rig, MMFR) & 0xFFFF;
}

static void test_gathers_and_pads(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    const uint8_t expected[60] = {1, 2, 3, 4, 2, 3};

    write32(fixture->rig, TX_BUFFER, 0x04030201);
    write32(fixture->rig, TCR, 1);
    ASSERT_READS(fixture->rig, EIR, 0x10000000);
    queue_for_sending(fixture->rig, 0, 0x80000004, TX_BUFFER);
    queue_for_sending(fixture->rig, 1, 0xAC000002, TX_BUFFER + 1);
    g_assert_cmpuint(fixture->sent->len, ==, 0);
    write32(fixture->rig, TCR, 0);
    g_assert_cmpmem(fixture->sent->data, fixture->sent->len, expected, sizeof(expected));
    ASSERT_READS(fixture->rig, TX_RING + 8, 0x2C000002);
    ASSERT_READS(fixture->rig, TDAR, 0);
    ASSERT_READS(fixture->rig, EIR, 0x1C000000);
    ASSERT_READS(fixture->rig, FEC + 0x244, 64);
    g_assert_cmphex(interrupt_requests(fixture->rig), ==, UINT64_C(1) << 50);
}

static void test_scatters_and_waits_for_room(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    receive_frame(fixture, own_address, 300);
    ASSERT_READS(fixture->rig, RX_RING, 256);
    ASSERT_READS(fixture->rig, RX_RING + 8, 0x28000000 + 304);
    ASSERT_READS(fixture->rig, RDAR, 0);
    receive_frame(fixture, own_address, 14);
    ASSERT_READS(fixture->rig, RX_RING, 256);
    arm_rx_ring(fixture->rig);
    ASSERT_READS(fixture->rig, RX_RING, 0x08000000 + 64);
    /* the frame's CRC, from Python's binascii.crc32 */
    ASSERT_READS(fixture->rig, RX_BUFFERS + 60, 0xD8084E3F);
}

static void test_overrun(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    receive_frame(fixture, own_address, 600);
    ASSERT_READS(fixture->rig, RX_RING + 8, 0x28020000 + 512);
}

static void test_filters(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    static const uint8_t other_address[] = {2, 3, 4, 5, 6, 8};
    static const uint8_t group[] = {0x01, 0x00, 0x5E, 0, 0, 1}; /* its hash is 54 */

    receive_frame(fixture, other_address, 60);
    receive_frame(fixture, group, 60);
    ASSERT_READS(fixture->rig, RX_RING, 0x80000000);
    write32(fixture->rig, GAUR, 1u << (54 - 32));
    receive_frame(fixture, group, 60);
    ASSERT_READS(fixture->rig, RX_RING, 0x08400000 + 64);
    write32(fixture->rig, RCR, 0x05EE000C);
    receive_frame(fixture, other_address, 60);
    ASSERT_READS(fixture->rig, RX_RING + 8, 0x29000000 + 64);
}

static void test_loopback(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    write32(fixture->rig, RCR, 0x05EE000D);
    queue_for_sending(fixture->rig, 0, 0xAC000000 + 100, TX_BUFFER);
    g_assert_cmpuint(fixture->sent->len, ==, 0);
    ASSERT_READS(fixture->rig, RX_RING, 0x09000000 + 104);
}

static void test_bus_error(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    queue_for_sending(fixture->rig, 0, 0xAC000000 + 100, FEC);
    ASSERT_READS(fixture->rig, EIR, 0x00400000);
    ASSERT_READS(fixture->rig, ECR, 0);
}

static void test_phy(Fixture *fixture, const void *data G_GNUC_UNUSED)
{
    g_assert_cmphex(read_phy(fixture->rig, 0x1F, 3), ==, 0);
    write32(fixture->rig, MSCR, 0x1A);
    ASSERT_READS(fixture->rig, MMFR, 0x6F8EC0C4);
    g_assert_cmphex(read_phy(fixture->rig, 0, 3), ==, 0xFFFF);
    netdev_set_link(fixture->net, false);
    netdev_set_link(fixture->net, true);
    g_assert_cmphex(read_phy(fixture->rig, 0x1F, 1), ==, 0x7829);
    g_assert_cmphex(read_phy(fixture->rig, 0x1F, 1), ==, 0x782D);
    board_reset(fixture->rig->board);
    write32(fixture->rig, MSCR, 0x1A);
    g_assert_cmphex(read_phy(fixture->rig, 0x1F, 1), ==, 0x782D);
}

static void test_board_chooses_the_phy(void)
{
    g_autoptr(Rig) rig = apf27_rig();
    Device *fec = board_find_device(rig->board, "fec");

    imx_fec_attach_phy(fec, &lan8700_model, 5, NULL);
    board_reset(rig->board);
    write32(rig, MSCR, 0x1A);
    g_assert_cmphex(read_phy(rig, 5, 3), ==, 0xC0C4);
    g_assert_cmphex(read_phy(rig, 0x1F, 3), ==, 0xFFFF);

    imx_fec_attach_phy(fec, NULL, 0, NULL);
    board_reset(rig->board);
    write32(rig, MSCR, 0x1A);
    for (uint32_t address = 0; address < 32; address++) {
        g_assert_cmphex(read_phy(rig, address, 3), ==, 0xFFFF);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/fec/board-chooses-the-phy", test_board_chooses_the_phy);
    g_test_add("/fec/gathers-and-pads", Fixture, NULL, set_up, test_gathers_and_pads, tear_down);
    g_test_add("/fec/scatters", Fixture, NULL, set_up, test_scatters_and_waits_for_room, tear_down);
    g_test_add("/fec/overrun", Fixture, NULL, set_up, test_overrun, tear_down);
    g_test_add("/fec/filters", Fixture, NULL, set_up, test_filters, tear_down);
    g_test_add("/fec/loopback", Fixture, NULL, set_up, test_loopback, tear_down);
    g_test_add("/fec/bus-error", Fixture, NULL, set_up, test_bus_error, tear_down);
    g_test_add("/fec/phy", Fixture, NULL, set_up, test_phy, tear_down);
    return g_test_run();
}
