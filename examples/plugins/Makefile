# Builds the examples against an installed emu-arm, wherever this folder is copied to.

CFLAGS = -O2 -g -Wall -Wextra

all: upcase.so crc32.so crc32-uio

%.so: %.c
	$(CC) $(CFLAGS) -shared -fPIC $$(pkg-config --cflags emu-arm) -o $@ $<

%.so: %.v
	emu-arm-verilate -o $@ $<

crc32-uio: crc32-uio.c
	arm-linux-gnueabi-gcc $(CFLAGS) -o $@ $<

clean:
	rm -f *.so crc32-uio

.PHONY: all clean
