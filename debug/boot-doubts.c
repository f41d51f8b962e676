/* What is evidently wrong with a Linux guest before it starts. */
#include "boot-doubts.h"

#include <libfdt.h>
#include <string.h>

char *doubt_kernel(KernelFit fit, const Options *options)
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

/* The first string of a property, made safe to print; NULL if there is none. */
static char *root_string(const void *fdt, const char *name)
{
    const char *text = fdt_stringlist_get(fdt, 0, name, 0, NULL);

    return text ? g_strescape(text, NULL) : NULL;
}

char *doubt_tree(const BootSummary *boot, const Options *options)
{
    const void *fdt = boot->tree ? g_bytes_get_data(boot->tree, NULL) : NULL;

    if (!fdt || fdt_node_check_compatible(fdt, 0, "fsl,imx27") == 0) {
        return NULL;
    }
    g_autofree char *model = root_string(fdt, "model");
    g_autofree char *compatible = root_string(fdt, "compatible");
    const char *board = model ? model : compatible;

    return g_strdup_printf(
        "%s %s is for another board (%s), not an i.MX27; %s",
        options->boot.tree_path ? "-dtb" : "the device tree appended to",
        options->boot.tree_path ? options->boot.tree_path : options->boot.kernel_path,
        board ? board : "it names none",
        options->boot.tree_path ? "leave out -dtb for the built-in tree, or give imx27-apf27.dtb"
                                : "give the plain zImage, or -dtb imx27-apf27.dtb");
}

static const void *chosen_property(const BootSummary *boot, const char *name, int *length)
{
    const void *fdt = boot->tree ? g_bytes_get_data(boot->tree, NULL) : NULL;

    return fdt ? fdt_getprop(fdt, fdt_path_offset(fdt, "/chosen"), name, length) : NULL;
}

static char *kernel_arguments(const BootSummary *boot, const Options *options)
{
    int length = 0;
    const char *in_tree = chosen_property(boot, "bootargs", &length);

    if (in_tree) {
        return g_strndup(in_tree, (size_t)length);
    }
    return g_strdup(options->boot.command_line ? options->boot.command_line
                                               : options->board->default_command_line);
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

static bool is_meant_to_be_silent(const char *name, const Options *options)
{
    bool is_screen = g_str_has_prefix(name, "tty") && g_ascii_isdigit(name[3]);

    return !*name || g_str_equal(name, "null") || g_str_equal(name, "ttynull") ||
           (is_screen && !options->no_graphic);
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

char *doubt_console(const BootSummary *boot, const Options *options, uint32_t serial_ports)
{
    g_autofree char *arguments = kernel_arguments(boot, options);
    g_auto(GStrv) words = g_strsplit_set(arguments, " \t\n", -1);
    const char *last = NULL;

    for (size_t i = 0; words[i] && !g_str_equal(words[i], "--"); i++) {
        if (!g_str_has_prefix(words[i], "console=")) {
            continue;
        }
        char *name = words[i] + strlen("console=");

        name += *name == '"';
        last = g_strdelimit(name, ",\"", '\0');
        int uart = uart_named(last, boot);

        /* The first port lacks a cable only if the user has said so. */
        if (uart == 0 || (uart > 0 && serial_ports >> uart & 1) ||
            is_meant_to_be_silent(last, options)) {
            return NULL;
        }
    }
    if (last) {
        return explain_console(last, uart_named(last, boot));
    }
    if (!boot->tree || !options->no_graphic || chosen_property(boot, "stdout-path", NULL) ||
        chosen_property(boot, "linux,stdout-path", NULL)) {
        return NULL;
    }
    return g_strdup("neither the kernel's arguments nor the device tree name a console; add "
                    "console=ttymxc0 to -append");
}
