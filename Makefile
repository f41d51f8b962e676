# Builds emu-arm under $(BUILD). `make help` lists the targets; docs/building.md has the details.

BUILD = build
VERSION := $(shell cat VERSION)
PYTHON = EMU_ARM_BUILD=$(abspath $(BUILD)) PYTHONPATH=tests /usr/bin/python3 -B
PYTEST = $(PYTHON) -m pytest
# One more than there are cores, because many tests wait for a guest's clock.
WORKERS = -n $(shell expr $$(nproc) + 1) --dist loadfile
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

# These goals work before configure can, because some of them install what it looks for.
UNCONFIGURED_GOALS = run guest check check-full fuzz bench lint format dist clean distclean help

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.PHONY: all unit-tests fuzz-targets install uninstall $(UNCONFIGURED_GOALS)

all: $(BUILD)/emu-arm

ifneq ($(filter-out $(UNCONFIGURED_GOALS) lesson%,$(or $(MAKECMDGOALS),all)),)
include $(BUILD)/config.mk
endif

$(BUILD)/config.mk: configure VERSION
	@if [ -f $(BUILD)/config.status ]; then sh $(BUILD)/config.status; \
	else ./configure --build-dir=$(BUILD); fi

# ---- The emulator ----

SOURCE_FOLDERS := util tcg target-arm host hw machine state debug
SOURCES := $(filter-out main.c,$(wildcard *.c)) $(sort $(shell find $(SOURCE_FOLDERS) -name '*.c'))
# Of the translator's native back ends, only the one for this host is compiled.
FOREIGN_BACKENDS := $(filter-out tcg/opt/ tcg/interp/ tcg/$(HOST_ARCH)/,$(wildcard tcg/*/))
SOURCES := $(filter-out $(FOREIGN_BACKENDS:=%),$(SOURCES))
TREES := $(patsubst %.dts,$(BUILD)/%.dtb,$(sort $(wildcard hw/boards/*/*.dts)))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/builtin-trees.o $(BUILD)/explore-page.o
ARCHIVE = $(BUILD)/libemu-arm.a
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*/test-*.c))
SUPPORT_ARCHIVE = $(BUILD)/tests/libsupport.a
UNIT_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))
TEST_TOOLS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/tools/*.c))
FUZZ_TARGETS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/fuzz/fuzz-*.c))
FUZZ_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(filter-out tests/fuzz/fuzz-%,$(wildcard tests/fuzz/*.c)))

WARNINGS = -Wall -Wextra -Wmissing-prototypes -Wstrict-prototypes -Wold-style-definition

# A position-independent executable leaves the low 2 GiB free for guest RAM and generated code.
ALL_CFLAGS = -std=c11 -g -D_GNU_SOURCE -Iinclude -I$(BUILD) -pthread -fPIE $(WARNINGS) \
	$(CONFIG_CFLAGS) $(CFLAGS)
COMPILE = $(CC) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<
# Plug-ins see the functions of emu-arm-plugin.h, and no others.
EXPORTS = -Wl,--export-dynamic-symbol='emu_arm_*'
LINK = $(CC) $(ALL_CFLAGS) -pie $(EXPORTS) $(CONFIG_LDFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

# $(call step,LABEL) opens a recipe line: it prints the label, or with V=1 the whole command.
step = $(if $(V),,@printf '  %-5s %s\n' $(1) $@ &&) mkdir -p $(@D) &&

$(BUILD)/emu-arm: $(BUILD)/main.o $(ARCHIVE)
	$(call step,LINK) $(LINK)

$(ARCHIVE): $(OBJECTS) $(BUILD)/contents
	$(call step,AR) rm -f $@ && $(AR) qcs $@ $(OBJECTS)

# Rewritten only when a file comes or goes, so that a deleted source leaves the archive. The names
# leave out $(BUILD), or another spelling of that path would relink a program that may be in use.
CONTENTS = $(patsubst $(BUILD)/%,%,$(OBJECTS) $(TREES))
$(BUILD)/contents: FORCE
	@echo $(CONTENTS) | cmp -s - $@ || echo $(CONTENTS) >$@
FORCE:

$(BUILD)/%.o: %.c $(BUILD)/config.mk
	$(call step,CC) $(COMPILE)

$(BUILD)/%.dtb: %.dts $(wildcard hw/boards/*/*.dtsi hw/soc/*/*.dtsi)
	$(call step,DTC) $(DTC) -I dts -O dtb -o $@ $<

$(BUILD)/builtin-trees.c: scripts/embed-trees.sh $(TREES) $(BUILD)/contents
	$(call step,GEN) scripts/embed-trees.sh $(TREES) >$@

$(BUILD)/explore-page.c: scripts/embed-page.sh $(wildcard debug/explore/page/*)
	$(call step,GEN) scripts/embed-page.sh debug/explore/page >$@

$(BUILD)/builtin-trees.o $(BUILD)/explore-page.o: %.o: %.c $(BUILD)/config.mk
	$(call step,CC) $(COMPILE)

unit-tests: $(UNIT_TESTS) $(TEST_TOOLS)

$(SUPPORT_ARCHIVE): $(UNIT_SUPPORT)
	$(call step,AR) rm -f $@ && $(AR) qcs $@ $^

$(UNIT_TESTS) $(TEST_TOOLS): %: %.o $(SUPPORT_ARCHIVE) $(ARCHIVE)
	$(call step,LINK) $(LINK)

fuzz-targets: $(FUZZ_TARGETS)

$(FUZZ_TARGETS): %: %.o $(FUZZ_SUPPORT) $(SUPPORT_ARCHIVE) $(ARCHIVE)
	$(call step,LINK) $(LINK) -fsanitize=fuzzer

-include $(wildcard $(patsubst %.o,%.d,$(BUILD)/main.o $(OBJECTS) $(UNIT_SUPPORT) $(FUZZ_SUPPORT) \
	$(UNIT_TESTS:=.o) $(TEST_TOOLS:=.o) $(FUZZ_TARGETS:=.o)))

# ---- Installing and packing ----

bindir = $(prefix)/bin
mandir = $(prefix)/share/man
includedir = $(prefix)/include
pkgconfigdir = $(prefix)/lib/pkgconfig
datadir = $(prefix)/share/emu-arm

$(BUILD)/emu-arm.pc: hw/plugin/emu-arm.pc.in VERSION
	$(call step,GEN) sed 's/@VERSION@/$(VERSION)/' $< >$@

install: all $(BUILD)/emu-arm.pc
	install -D -m 755 $(BUILD)/emu-arm "$(DESTDIR)$(bindir)/emu-arm"
	install -D -m 644 docs/emu-arm.1 "$(DESTDIR)$(mandir)/man1/emu-arm.1"
	install -D -m 644 -t "$(DESTDIR)$(includedir)" include/emu-arm-plugin.h
	install -D -m 644 -t "$(DESTDIR)$(pkgconfigdir)" $(BUILD)/emu-arm.pc
	install -D -m 644 -t "$(DESTDIR)$(datadir)/verilog" $(wildcard hw/plugin/verilog/*.cpp) \
		$(wildcard hw/plugin/verilog/*.h)
	install -m 755 hw/plugin/verilog/verilate.sh "$(DESTDIR)$(datadir)/verilog"
	ln -sfr "$(DESTDIR)$(datadir)/verilog/verilate.sh" "$(DESTDIR)$(bindir)/emu-arm-verilate"

uninstall:
	rm -f "$(DESTDIR)$(bindir)/emu-arm" "$(DESTDIR)$(mandir)/man1/emu-arm.1" \
		"$(DESTDIR)$(includedir)/emu-arm-plugin.h" "$(DESTDIR)$(pkgconfigdir)/emu-arm.pc" \
		"$(DESTDIR)$(bindir)/emu-arm-verilate"
	rm -rf "$(DESTDIR)$(datadir)/verilog"

dist:
	@mkdir -p $(BUILD)
	scripts/list-files.sh | tar --create --gzip --file $(BUILD)/emu-arm-$(VERSION).tar.gz \
		--owner=0 --group=0 --transform 's,^,emu-arm-$(VERSION)/,S' --files-from -

clean:
	[ ! -d $(BUILD) ] || find $(BUILD) -type f ! -name 'config.*' -delete

distclean:
	rm -rf $(BUILD)

# ---- Running and testing: these install the Debian packages that they need ----

guest:
	@scripts/install-packages.sh guest
	@examples/linux/build-guest.sh demo $(BUILD)/guest

# $(call boot_linux,INITRD) is the command that boots the demo kernel.
boot_linux = $(BUILD)/emu-arm -M apf27 -kernel $(BUILD)/guest/zImage -initrd $(1) -nographic $(ARGS)

run: INITRD = $(if $(FILES),$(BUILD)/rootfs-with-files.cpio,$(BUILD)/guest/rootfs.cpio)
run:
	@scripts/install-packages.sh build guest
	@$(MAKE) $(PARALLEL) all
	@$(MAKE) guest
	$(if $(FILES),scripts/add-files.sh $(BUILD)/guest/rootfs.cpio $(INITRD) $(FILES))
	$(call boot_linux,$(INITRD))

include examples/lessons.mk

check: SELECTION = not lint and not fuzz and not full
check-full: SELECTION = not lint and not fuzz
check check-full:
	@scripts/install-packages.sh build guest test $(if $(filter check-full,$@),linux-6.12)
	@$(MAKE) $(PARALLEL) all unit-tests
	@$(MAKE) guest
	@$(if $(filter check-full,$@),examples/linux/build-guest.sh stock $(BUILD)/guest-stock)
	@$(if $(filter check-full,$@),examples/linux/build-guest.sh demo-6.12 $(BUILD)/guest-6.12)
	@$(PYTEST) $(WORKERS) -m '$(SELECTION)' $(ARGS)

fuzz:
	@scripts/install-packages.sh build fuzz
	@[ -f $(BUILD)/fuzz/config.mk ] || ./configure --build-dir=$(BUILD)/fuzz --cc=clang \
		--enable-sanitizers --extra-cflags='-O1 -fsanitize=fuzzer-no-link'
	@$(MAKE) $(PARALLEL) BUILD=$(BUILD)/fuzz all unit-tests fuzz-targets
	@$(subst $(abspath $(BUILD)),$(abspath $(BUILD))/fuzz,$(PYTEST)) -m fuzz -rP \
		tests/fuzz tests/system/hw/test_hostile.py $(ARGS)

bench:
	@scripts/install-packages.sh build guest bench
	@$(MAKE) $(PARALLEL) all
	@$(PYTHON) tests/bench/bench.py $(ARGS)

lint:
	@scripts/install-packages.sh build lint
	@$(PYTEST) -m lint tests/test_lint.py $(ARGS)

format:
	scripts/list-files.sh | grep -E '\.(c|cpp|h)$$' | xargs clang-format -i

help:
	@echo 'make             build $(BUILD)/emu-arm (BUILD=DIR picks the folder, V=1 shows commands)'
	@echo 'make run         build it and the demo guest, and boot to a shell (ARGS= adds options)'
	@echo 'make run FILES=  the same with host files in the guest, each as FILE[:GUEST-PATH]'
	@echo 'make lesson-NAME run a lesson: uart, timer, mmu, program, module, peripheral, board or translator'
	@echo 'make guest       build the demo guest and link it into $(BUILD)/guest'
	@echo 'make check       run the tests (ARGS= goes to pytest)'
	@echo 'make check-full  run the long tests too'
	@echo 'make fuzz        fuzz the parsers and devices under sanitizers (EMU_ARM_FUZZ_SECONDS=60)'
	@echo 'make bench       time emu-arm against QEMU and native code (ARGS=--help)'
	@echo 'make lint        check formatting, warnings and types; make format fixes the first'
	@echo 'make install     install the program, its man page and the plug-in kit (DESTDIR=); also uninstall'
	@echo 'make dist        pack the source into $(BUILD)/emu-arm-$(VERSION).tar.gz'
	@echo 'make clean       remove what was built; distclean removes the configuration too'
