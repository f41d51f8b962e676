# Builds the bare-metal lessons. The folder needs nothing outside it: copy it to start a project.

OUT = .
ARM_CC = arm-linux-gnueabi-gcc

# The board's CPU, and code that is easy to follow in a debugger.
ARM_FLAGS = -mcpu=arm926ej-s -std=c11 -Og -g -Wall -Wextra
# This compiler is made for Linux programs. Leave out Linux's C library and its memory layout.
BARE_METAL = -ffreestanding -nostdlib -static -fno-pie -no-pie -T link.ld \
	-Wl,--build-id=none,-z,noexecstack,--no-warn-rwx-segments

all: $(OUT)/uart.elf $(OUT)/timer.elf $(OUT)/mmu.elf $(OUT)/checksum.elf

$(OUT)/timer.elf: timer-entry.S
$(OUT)/mmu.elf: mmu-entry.S
$(OUT)/checksum.elf: checksum-loop.S

# The ARM926 has no instruction that divides; libgcc has the routines.
$(OUT)/%.elf: %.c start.S console.c console.h imx27.h link.ld Makefile
	@mkdir -p $(OUT)
	$(ARM_CC) $(ARM_FLAGS) $(BARE_METAL) $(filter %.c %.S,$^) -lgcc -o $@

.PHONY: all
