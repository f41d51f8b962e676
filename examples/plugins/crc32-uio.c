/* A Linux program for the guest: it prints the CRC-32 of its input, as crc32.v works it out.
 * UIO maps the registers into the process and turns the interrupt into a read(). */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#define STATUS_DONE 2

typedef struct Registers {
    uint16_t status;
    uint16_t length;
    uint32_t crc;
    uint8_t unused[0x800 - 8];
    uint8_t buffer[0x800];
} Registers;

/* The kernel masks the interrupt each time it comes, and writing 1 unmasks it. */
static void wait_for_interrupt(int uio)
{
    uint32_t word = 1;

    if (write(uio, &word, sizeof word) < 0 || read(uio, &word, sizeof word) < 0) {
        err(1, "cannot wait for the interrupt");
    }
}

int main(int argc, char **argv)
{
    const char *path = argc > 1 ? argv[1] : "/dev/uio0";
    int uio = open(path, O_RDWR);
    volatile Registers *device =
        uio < 0 ? MAP_FAILED
                : mmap(NULL, sizeof *device, PROT_READ | PROT_WRITE, MAP_SHARED, uio, 0);
    uint8_t block[sizeof device->buffer];
    size_t length;

    if (device == MAP_FAILED) {
        err(1, "%s (it takes the kernel argument uio_pdrv_genirq.of_id=generic-uio)", path);
    }
    device->status = STATUS_DONE;
    device->crc = 0;
    while ((length = fread(block, 1, sizeof block, stdin)) > 0) {
        for (size_t i = 0; i < length; i++) {
            device->buffer[i] = block[i];
        }
        device->length = length;
        do { /* the GPIO port may still remember the last request, so ask the device */
            wait_for_interrupt(uio);
        } while (!(device->status & STATUS_DONE));
        device->status = STATUS_DONE;
    }
    if (ferror(stdin)) {
        err(1, "cannot read the input");
    }
    printf("%08x\n", device->crc);
    return 0;
}
