# The lessons of docs/lessons/. Each installs what it needs, builds into $(LESSONS) and runs.
# ARGS= adds options for the emulator.

LESSONS = $(BUILD)/lessons
BARE_METAL_LESSONS = lesson-uart lesson-timer lesson-mmu

.PHONY: lessons-emulator lessons-linux $(BARE_METAL_LESSONS) lesson-program lesson-module \
	lesson-peripheral lesson-board lesson-translator

lessons-emulator:
	@scripts/install-packages.sh build lessons
	@$(MAKE) $(PARALLEL) all

lessons-linux: lessons-emulator
	@$(MAKE) guest

$(BARE_METAL_LESSONS): lesson-%: lessons-emulator
	@$(MAKE) -C examples/bare-metal OUT=$(abspath $(LESSONS)) $(abspath $(LESSONS))/$*.elf
	$(BUILD)/emu-arm -M apf27 -kernel $(LESSONS)/$*.elf -nographic $(ARGS)

lesson-program: lessons-linux
	@mkdir -p $(LESSONS)
	arm-linux-gnueabi-gcc -O2 -Wall -Wextra examples/program/hello.c -o $(LESSONS)/hello
	scripts/add-files.sh $(BUILD)/guest/rootfs.cpio $(LESSONS)/program.cpio $(LESSONS)/hello
	$(call boot_linux,$(LESSONS)/program.cpio)

# The kernel builds a module beside its source, so that gets links in the build folder. Its make
# must not see our variables.
lesson-module: lessons-linux
	@mkdir -p $(LESSONS)/module
	@ln -sfr examples/module/Kbuild examples/module/*.[ch] $(LESSONS)/module
	MAKEFLAGS= make -s -C $(BUILD)/guest/kernel-build M=$(abspath $(LESSONS))/module ARCH=arm \
		CROSS_COMPILE=arm-linux-gnueabi-
	scripts/add-files.sh $(BUILD)/guest/rootfs.cpio $(LESSONS)/module.cpio $(LESSONS)/module/*.ko
	$(call boot_linux,$(LESSONS)/module.cpio) -gdb unix:$(LESSONS)/gdb.socket

lesson-peripheral: HERE = $(LESSONS)/peripheral
lesson-peripheral: lessons-linux
	@mkdir -p $(HERE)
	cc -O2 -g -Wall -Wextra -shared -fPIC -Iinclude examples/plugins/upcase.c -o $(HERE)/upcase.so
	@ln -sfr examples/plugins/Kbuild examples/plugins/upcase-driver.c $(HERE)
	MAKEFLAGS= make -s -C $(BUILD)/guest/kernel-build M=$(abspath $(HERE)) ARCH=arm \
		CROSS_COMPILE=arm-linux-gnueabi-
	scripts/add-files.sh $(BUILD)/guest/rootfs.cpio $(HERE)/rootfs.cpio $(HERE)/*.ko
	$(call boot_linux,$(HERE)/rootfs.cpio) -device plugin,file=$(HERE)/upcase.so

lesson-board: lessons-linux
	@rm -rf $(LESSONS)/board
	examples/board/add-board.sh $(BUILD) $(LESSONS)/board
	$(MAKE) $(PARALLEL) -C $(LESSONS)/board BUILD=build
	$(LESSONS)/board/build/emu-arm -M greenhouse -kernel $(BUILD)/guest/zImage \
		-initrd $(BUILD)/guest/rootfs.cpio -nographic $(ARGS)

# With SOLVED=yes, the translator lesson runs a second emulator that has the lesson's solution.
SOLUTION = $(LESSONS)/translator
SOLUTION_FILES = tcg/opt/propagate.c tests/unit/tcg/test-propagate.c tests/unit/tcg/ir-rig.h

lesson-translator: lessons-emulator
	@$(MAKE) -C examples/bare-metal OUT=$(abspath $(LESSONS)) $(abspath $(LESSONS))/checksum.elf
	@$(if $(SOLVED),$(MAKE) $(PARALLEL) $(SOLUTION)/emu-arm $(SOLUTION)/test-propagate)
	$(if $(SOLVED),$(SOLUTION),$(BUILD))/emu-arm -M apf27 -kernel $(LESSONS)/checksum.elf \
		-nographic $(ARGS)

# The patch is applied to copies of the files, so the source stays as it is.
$(addprefix $(SOLUTION)/,$(SOLUTION_FILES)) &: $(SOLUTION_FILES) examples/translator/solution.patch
	@mkdir -p $(SOLUTION)
	cp --parents $(SOLUTION_FILES) $(SOLUTION)
	patch --batch --forward -d $(SOLUTION) -p1 <examples/translator/solution.patch

# The linker takes from an archive only what is still missing, so the patched pass wins.
$(SOLUTION)/emu-arm: $(SOLUTION)/tcg/opt/propagate.c $(BUILD)/main.o $(ARCHIVE)
	$(call step,LINK) $(LINK)

$(SOLUTION)/test-propagate: $(addprefix $(SOLUTION)/,$(filter %.c,$(SOLUTION_FILES))) $(ARCHIVE)
	$(call step,LINK) $(LINK)
