/* Checks for mistakes in a Linux guest's files and arguments that are evident before it starts. */
#include "debug/diagnosis/boot-warnings.h"

#include <inttypes.h>
#include <libfdt.h>
#include <string.h>

#include "host/block/drive.h"
#include "hw/core/board-builder.h"
#include "kernel-arguments.h"

#define LINUX_PAGE_SIZE 4096

char *kernel_warning(KernelFit fit, const Options *options)
{
    const char *path = options->boot.kernel_path;

    switch (fit) {
    case KERNEL_FOR_ARMV6:
    case KERNEL_FOR_ARMV7:
        return g_strdup_printf("-kernel %s was built for ARMv%d, but this board's ARM926EJ-S is "
                               "ARMv5; build it from imx_v4_v5_defconfig",
                               path, fit == KERNEL_FOR_ARMV6 ? 6 : 7);
    case KERNEL_FOR_OTHER_SOC:
        return g_strdup_printf("-kernel %s has no i.MX27 support, so it will find no console; "
                               "build it with CONFIG_SOC_IMX27, as imx_v4_v5_defconfig does",
                               path);
    default:
        return NULL;
    }
}

/* The first string of a property of the root node, escaped for printing; NULL if there is none. */
static char *root_string(const void *fdt, const char *name)
{
    const char *text = fdt_stringlist_get(fdt, 0, name, 0, NULL);

    return text ? g_strescape(text, NULL) : NULL;
}

/* How a message refers to a device tree that the user has supplied. */
static char *name_tree(const BootOptions *boot)
{
    return boot->tree_path ? g_strconcat("-dtb ", boot->tree_path, NULL)
                           : g_strconcat("the device tree appended to ", boot->kernel_path, NULL);
}

char *tree_warning(const BootSummary *boot, const Options *options)
{
    const void *fdt = boot->tree ? g_bytes_get_data(boot->tree, NULL) : NULL;

    if (!fdt || fdt_node_check_compatible(fdt, 0, "fsl,imx27") == 0) {
        return NULL;
    }
    g_autofree char *model = root_string(fdt, "model");
    g_autofree char *compatible = root_string(fdt, "compatible");
    g_autofree char *tree = name_tree(&options->boot);
    const char *board = model ? model : compatible;

    return g_strdup_printf(
        "%s is for another board (%s), not an i.MX27; %s", tree, board ? board : "it names none",
        options->boot.tree_path ? "leave out -dtb for the built-in tree, or give imx27-apf27.dtb"
                                : "give the plain zImage, or -dtb imx27-apf27.dtb");
}

/* A number with an optional K, M or G, as Linux reads it. */
static uint64_t take_size(char **text)
{
    static const char units[] = "KMG";
    uint64_t size = g_ascii_strtoull(*text, text, 0);
    const char *unit = **text ? strchr(units, g_ascii_toupper(**text)) : NULL;

    *text += unit != NULL;
    return unit ? size << 10 * (unit - units + 1) : size;
}

/* The first address from `start` on that is not in a bank. */
static uint64_t end_of_ram(uint64_t start, const RamBank *banks, size_t count)
{
    uint64_t end = start;

    for (size_t i = 0; i < count; i++) {
        if (end - banks[i].base < banks[i].size) {
            end = (uint64_t)banks[i].base + banks[i].size;
        }
    }
    return end;
}

static char *explain_memory(const char *value, uint64_t end, const RamBank *banks, size_t count)
{
    g_autofree char *shown = g_strescape(value, NULL);
    GString *text = g_string_new(NULL);

    g_string_printf(text,
                    "mem=%s reaches 0x%08" PRIx64 ", where the board has no RAM, so Linux will "
                    "crash; leave it out, or name the banks with",
                    shown, end);
    for (size_t i = 0; i < count; i++) {
        g_string_append_printf(text, " mem=%uM@0x%08x", banks[i].size >> 20, banks[i].base);
    }
    return g_string_free(text, false);
}

char *memory_warning(const BootSummary *boot, const Machine *machine)
{
    g_auto(GStrv) values = kernel_argument_values(boot, machine->options, "mem=");
    RamBank banks[BOARD_MAX_RAM_BANKS];
    size_t count = board_ram_banks(machine->board, banks);

    for (size_t i = 0; values[i]; i++) {
        char *rest = values[i];
        uint64_t size = take_size(&rest) & ~(uint64_t)(LINUX_PAGE_SIZE - 1);
        uint64_t start = *rest++ == '@' ? take_size(&rest) : banks[0].base;
        uint64_t end = end_of_ram(start, banks, count);

        if (size > end - start) {
            return explain_memory(values[i], end, banks, count);
        }
    }
    return NULL;
}

static bool is_enabled(const void *fdt, int node)
{
    const char *status = fdt_stringlist_get(fdt, node, "status", 0, NULL);

    return !status || g_str_equal(status, "okay") || g_str_equal(status, "ok");
}

static bool has_enabled_node_at(const void *fdt, uint32_t base)
{
    for (int node = 0; node >= 0; node = fdt_next_node(fdt, node, NULL)) {
        int length = 0;
        const fdt32_t *reg = fdt_getprop(fdt, node, "reg", &length);

        if (reg && length >= (int)sizeof *reg && fdt32_ld(reg) == base && is_enabled(fdt, node)) {
            return true;
        }
    }
    return false;
}

char *card_slot_warning(const BootSummary *boot, const Machine *machine)
{
    const Device *host = board_find_device(machine->board, "sdhc2");

    if (!boot->tree || !host || !drive_medium(machine->board->config.storage->sd).present ||
        has_enabled_node_at(g_bytes_get_data(boot->tree, NULL), host->base)) {
        return NULL;
    }
    g_autofree char *tree = name_tree(&machine->options->boot);

    return g_strdup_printf("%s has no SD slot, so Linux will not see the card of -sd; use the "
                           "built-in tree, or -dtb imx27-apf27dev.dtb",
                           tree);
}

/* The UART's index, or -1. Only the vendor's kernels, which have no trees, say ttySMX. */
static int uart_named(const char *name, const BootSummary *boot)
{
    bool is_uart = g_str_has_prefix(name, "ttymxc") ||
                   (g_str_has_prefix(name, "ttySMX") && boot->fit != KERNEL_FITS);
    const char *number = is_uart ? name + strlen("ttymxc") : "?";
    uint64_t index = 0;

    if (*number &&
        !g_ascii_string_to_unsigned(number, 10, 0, BOARD_MAX_SERIAL_PORTS - 1, &index, NULL)) {
        return -1;
    }
    return (int)index;
}

/* Has the user deliberately chosen no console, or the screen? The screen counts even without a
 * window, since `screendump` can show it. */
static bool is_meant_to_be_silent(const char *name, const Options *options)
{
    bool is_screen = g_str_has_prefix(name, "tty") && g_ascii_isdigit(name[3]);

    return !*name || g_str_equal(name, "null") || g_str_equal(name, "ttynull") ||
           (is_screen && options->board->has_baseboard && !options->no_graphic);
}

static char *explain_console(const char *name, int uart)
{
    g_autofree char *shown = g_strescape(name, NULL);

    if (uart >= 0) {
        return g_strdup_printf("console=%s is UART%d, to which nothing is connected; give %d "
                               "-serial options, or use console=ttymxc0",
                               shown, uart + 1, uart + 1);
    }
    return g_strdup_printf("console=%s names no UART of this board, so Linux will print nothing "
                           "here; use console=ttymxc0",
                           shown);
}

char *console_warning(const BootSummary *boot, const Machine *machine, uint32_t serial_ports)
{
    const Options *options = machine->options;
    g_auto(GStrv) names = kernel_argument_values(boot, options, "console=");
    const char *last = NULL;

    for (size_t i = 0; names[i]; i++) {
        last = g_strdelimit(names[i], ",", '\0');
        int uart = uart_named(last, boot);

        /* Port 0 is always accepted: it lacks a back end only if the user has asked for that. */
        if (uart == 0 || (uart > 0 && serial_ports >> uart & 1) ||
            is_meant_to_be_silent(last, options)) {
            return NULL;
        }
    }
    if (last) {
        return explain_console(last, uart_named(last, boot));
    }
    if (!boot->tree || machine->has_window || chosen_property(boot, "stdout-path", NULL) ||
        chosen_property(boot, "linux,stdout-path", NULL)) {
        return NULL;
    }
    return g_strdup("neither the kernel's arguments nor the device tree name a console; add "
                    "console=ttymxc0 to -append");
}
