/* Checks for mistakes in a Linux guest's files and arguments that are evident before it starts. */
#include "debug/diagnosis/boot-warnings.h"

#include <inttypes.h>
#include <libfdt.h>
#include <string.h>

#include "host/block/drive.h"
#include "kernel-arguments.h"
#include "machine/display-feature.h"
#include "target-arm/cpu.h"
#include "util/units.h"

#define LINUX_PAGE_SIZE 4096
#define NO_PORT         (-1)

static const LinuxSupport *linux_support(const Machine *machine)
{
    return board_type_of(machine->board)->linux_support;
}

/* ---- The kernel and the device tree ---- */

char *boot_warning_for_kernel(KernelFit fit, const Machine *machine)
{
    const LinuxSupport *support = linux_support(machine);
    const ArmCpuModel *model = arm_cpu_model(vcpu_cpu(machine->vcpu));
    const char *path = machine->options->boot.kernel_path;

    switch (fit) {
    case KERNEL_FOR_ARMV6:
    case KERNEL_FOR_ARMV7:
        return g_strdup_printf("-kernel %s was built for ARMv%d, but this board's %s is "
                               "ARMv%u; build it from %s",
                               path, fit == KERNEL_FOR_ARMV6 ? 6 : 7, model->core_name,
                               model->architecture, support->defconfig);
    case KERNEL_FOR_OTHER_SOC:
        return g_strdup_printf("-kernel %s has no %s support, so it will find no console; "
                               "build it with %s, as %s does",
                               path, support->platform, support->config_option, support->defconfig);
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

static const char *article_for(const char *noun)
{
    return strchr("aeiou", g_ascii_tolower(noun[0])) ? "an" : "a";
}

char *boot_warning_for_tree(const BootSummary *boot, const Machine *machine)
{
    const LinuxSupport *support = linux_support(machine);
    const BootOptions *files = &machine->options->boot;
    const void *fdt = boot->tree ? g_bytes_get_data(boot->tree, NULL) : NULL;

    if (!fdt || fdt_node_check_compatible(fdt, 0, support->compatible) == 0) {
        return NULL;
    }
    g_autofree char *model = root_string(fdt, "model");
    g_autofree char *compatible = root_string(fdt, "compatible");
    g_autofree char *tree = name_tree(files);
    const char *board = model ? model : compatible;
    g_autofree char *advice =
        g_strconcat(files->tree_path ? "leave out -dtb for the built-in tree, or give "
                                     : "give the plain zImage, or -dtb ",
                    support->tree_file, NULL);

    return g_strdup_printf("%s is for another board (%s), not %s %s; %s", tree,
                           board ? board : "it names none", article_for(support->platform),
                           support->platform, advice);
}

/* ---- Memory ---- */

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
static uint64_t end_of_ram(uint64_t start, BoardRam ram)
{
    uint64_t end = start;

    for (size_t i = 0; i < ram.count; i++) {
        if (end - ram.banks[i].base < ram.banks[i].size) {
            end = (uint64_t)ram.banks[i].base + ram.banks[i].size;
        }
    }
    return end;
}

static char *explain_memory(const char *value, uint64_t end, BoardRam ram)
{
    g_autofree char *shown = g_strescape(value, NULL);
    GString *text = g_string_new(NULL);

    g_string_printf(text,
                    "mem=%s reaches 0x%08" PRIx64 ", where the board has no RAM, so Linux will "
                    "crash; leave it out, or name the banks with",
                    shown, end);
    for (size_t i = 0; i < ram.count; i++) {
        g_string_append_printf(text, " mem=%uM@0x%08x", ram.banks[i].size / MIB, ram.banks[i].base);
    }
    return g_string_free(text, false);
}

char *boot_warning_for_memory(const BootSummary *boot, const Machine *machine)
{
    g_auto(GStrv) values = kernel_argument_values(boot, machine, "mem=");
    BoardRam ram = board_ram(machine->board);

    for (size_t i = 0; values[i]; i++) {
        char *rest = values[i];
        uint64_t size = take_size(&rest) & ~(uint64_t)(LINUX_PAGE_SIZE - 1);
        uint64_t start = *rest++ == '@' ? take_size(&rest) : ram.banks[0].base;
        uint64_t end = end_of_ram(start, ram);

        if (size > end - start) {
            return explain_memory(values[i], end, ram);
        }
    }
    return NULL;
}

/* ---- The SD slot ---- */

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

char *boot_warning_for_sd_slot(const BootSummary *boot, const Machine *machine)
{
    const BoardDrive *slot = board_type_find_drive(board_type_of(machine->board), &drive_kind_sd);
    const Drive *card = board_find_drive(machine->board, &drive_kind_sd);

    if (!boot->tree || !card || !drive_medium(card).present) {
        return NULL;
    }
    const Device *controller = board_find_device(machine->board, slot->controller);

    if (has_enabled_node_at(g_bytes_get_data(boot->tree, NULL), controller->base)) {
        return NULL;
    }
    g_autofree char *tree = name_tree(&machine->options->boot);

    return g_strdup_printf("%s has no SD slot, so Linux will not see the card of -sd; use the "
                           "built-in tree%s%s",
                           tree, slot->tree_file ? ", or -dtb " : "",
                           slot->tree_file ? slot->tree_file : "");
}

/* ---- The console ---- */

/* The text after `prefix`, or NULL if `name` does not start with it. `prefix` may be NULL. */
static const char *after_prefix(const char *name, const char *prefix)
{
    return prefix && g_str_has_prefix(name, prefix) ? name + strlen(prefix) : NULL;
}

/* The serial port that Linux knows by this name, or NO_PORT. A name without a number means port 0.
 * The legacy name is accepted unless the kernel is known to need a device tree. */
static int find_port(const char *name, const SerialPorts *serial, const BootSummary *boot)
{
    const char *number = after_prefix(name, serial->tty_prefix);
    uint64_t index = 0;

    if (!number && boot->fit != KERNEL_FITS) {
        number = after_prefix(name, serial->legacy_tty_prefix);
    }
    if (!number ||
        (*number && !g_ascii_string_to_unsigned(number, 10, 0, serial->count - 1, &index, NULL))) {
        return NO_PORT;
    }
    return (int)index;
}

/* Has the user deliberately chosen no console, or the screen? The screen counts even without a
 * window, since `screendump` can show it. */
static bool is_meant_to_be_silent(const char *name, const Machine *machine)
{
    bool is_screen = g_str_has_prefix(name, "tty") && g_ascii_isdigit(name[3]);

    return !*name || g_str_equal(name, "null") || g_str_equal(name, "ttynull") ||
           (is_screen && board_type_of(machine->board)->screen.is_fitted &&
            !machine->options->no_graphic);
}

static char *explain_console(const char *name, const SerialPorts *serial, int port)
{
    g_autofree char *shown = g_strescape(name, NULL);

    if (port != NO_PORT) {
        return g_strdup_printf("console=%s is %s, to which nothing is connected; give %d "
                               "-serial options, or use console=%s0",
                               shown, serial->names[port], port + 1, serial->tty_prefix);
    }
    return g_strdup_printf("console=%s names no UART of this board, so Linux will print nothing "
                           "here; use console=%s0",
                           shown, serial->tty_prefix);
}

char *boot_warning_for_console(const BootSummary *boot, const Machine *machine)
{
    const SerialPorts *serial = board_type_of(machine->board)->serial;
    g_auto(GStrv) names = kernel_argument_values(boot, machine, "console=");
    const char *last = NULL;

    for (size_t i = 0; names[i]; i++) {
        last = g_strdelimit(names[i], ",", '\0');
        int port = find_port(last, serial, boot);

        /* Port 0 is always accepted: it lacks a back end only if the user has asked for that. */
        if (port == 0 || (port != NO_PORT && board_serial_port(machine->board, (size_t)port)) ||
            is_meant_to_be_silent(last, machine)) {
            return NULL;
        }
    }
    if (last) {
        return explain_console(last, serial, find_port(last, serial, boot));
    }
    if (!boot->tree || display_has_window(machine) || chosen_property(boot, "stdout-path", NULL) ||
        chosen_property(boot, "linux,stdout-path", NULL)) {
        return NULL;
    }
    return g_strdup_printf("neither the kernel's arguments nor the device tree name a console; add "
                           "console=%s0 to -append",
                           serial->tty_prefix);
}
