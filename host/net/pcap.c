/* The pcap format. Each frame is flushed, so the file is whole however the emulator ends. */
#include "host/net/pcap.h"

#include <errno.h>
#include <stdio.h>

#include "util/error.h"

#define MAGIC_MICROSECONDS 0xA1B2C3D4u
#define LINK_TYPE_ETHERNET 1

typedef struct FileHeader {
    uint32_t magic;
    uint16_t major_version;
    uint16_t minor_version;
    uint32_t reserved[2];
    uint32_t longest;
    uint32_t link_type;
} FileHeader;

typedef struct FrameHeader {
    uint32_t seconds;
    uint32_t microseconds;
    uint32_t kept_length;
    uint32_t length;
} FrameHeader;

struct Pcap {
    char *path;
    FILE *file; /* NULL once a write has failed */
    uint32_t longest;
    Clocks *clocks;
    const int64_t *date_origin_ns;
};

Pcap *pcap_open(const char *path, uint32_t longest, Clocks *clocks, const int64_t *date_origin_ns,
                GError **error)
{
    const FileHeader header = {
        .magic = MAGIC_MICROSECONDS,
        .major_version = 2,
        .minor_version = 4,
        .longest = longest,
        .link_type = LINK_TYPE_ETHERNET,
    };
    Pcap *pcap = g_new(Pcap, 1);

    *pcap = (Pcap){g_strdup(path), fopen(path, "wbe"), longest, clocks, date_origin_ns};
    if (!pcap->file || fwrite(&header, sizeof(header), 1, pcap->file) != 1 ||
        fflush(pcap->file) != 0) {
        fail(error, "cannot write the packet dump '%s': %s", path, g_strerror(errno));
        g_clear_pointer(&pcap, pcap_close);
    }
    return pcap;
}

void pcap_close(Pcap *pcap)
{
    g_clear_pointer(&pcap->file, fclose);
    g_free(pcap->path);
    g_free(pcap);
}

void pcap_write(Pcap *pcap, const uint8_t *frame, size_t length)
{
    int64_t date_ns = *pcap->date_origin_ns + clocks_now_ns(pcap->clocks, CLOCK_KIND_VIRTUAL);
    const FrameHeader header = {
        .seconds = (uint32_t)(date_ns / NS_PER_SECOND),
        .microseconds = (uint32_t)(date_ns % NS_PER_SECOND / 1000),
        .kept_length = (uint32_t)MIN(length, pcap->longest),
        .length = (uint32_t)length,
    };

    if (pcap->file && (fwrite(&header, sizeof(header), 1, pcap->file) != 1 ||
                       fwrite(frame, 1, header.kept_length, pcap->file) != header.kept_length ||
                       fflush(pcap->file) != 0)) {
        fprintf(stderr, "emu-arm: the packet dump '%s' ends here: %s\n", pcap->path,
                g_strerror(errno));
        g_clear_pointer(&pcap->file, fclose);
    }
}
