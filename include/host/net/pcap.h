/* A capture file for Wireshark and tcpdump. */
#ifndef HOST_NET_PCAP_H
#define HOST_NET_PCAP_H

#include <glib.h>

#include "qemu-timer.h"

typedef struct Pcap Pcap;

/* Frames are cut to `longest` bytes and stamped with the guest's date. */
Pcap *pcap_open(const char *path, uint32_t longest, Clocks *clocks, const int64_t *date_origin_ns,
                GError **error);
void pcap_close(Pcap *pcap);
void pcap_write(Pcap *pcap, const uint8_t *frame, size_t length);

#endif
