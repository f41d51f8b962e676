/* Explains why Linux has not found its root file system. The options alone cannot prove a mistake:
 * a wrong root= is harmless if the kernel has a built-in initramfs, and they do not say which
 * decompressors the kernel has. So a cause is reported only once the kernel's log shows the
 * failure.
 *
 * The log is found by searching the kernel's RAM, which works under `quiet` and without a console.
 * That RAM also holds printk()'s format strings, so each text searched for includes a value that
 * printk() has filled in. */
#include "root-failure.h"

#include <string.h>

#include "host/block/drive.h"
#include "kernel-arguments.h"
#include "util/bytes.h"

/* Does the kernel's RAM contain the three strings, joined together? */
static bool has_logged(GBytes *kernel, const char *first, const char *second, const char *third)
{
    g_autofree char *text = g_strconcat(first, second, third, NULL);

    return bytes_contain(kernel, text, strlen(text));
}

/* ---- The initrd ---- */

/* A kernel that knows the compression method but was built without it logs the method's name. A
 * kernel that is older than the method does not contain the name at all, and logs "junk". */
static bool could_not_unpack(GBytes *kernel, const char *method)
{
    if (bytes_contain(kernel, method, strlen(method) + 1)) {
        return has_logged(kernel, "compression method ", method, " not configured") ||
               has_logged(kernel, "RAMDISK: ", method, " decompressor not configured");
    }
    return has_logged(kernel, "unpacking failed: ", "junk in compressed archive", "") ||
           has_logged(kernel, "initramfs (", "junk in compressed archive", ")");
}

static char *explain_compression(const char *method, const Options *options)
{
    g_autofree char *symbol = g_ascii_strup(method, -1);

    return g_strdup_printf("-initrd %s is compressed with %s, which this kernel cannot unpack; "
                           "build it with CONFIG_RD_%s, or give the plain cpio archive",
                           options->boot.initrd_path, method, symbol);
}

/* ---- The root device ---- */

/* Is this a SCSI, IDE, virtual or NVMe disk, as on a PC? Such a name is often copied from a command
 * line for another machine. */
static bool is_foreign_disk(const char *root)
{
    static const char *const prefixes[] = {"/dev/sd",  "/dev/hd", "/dev/vd",
                                           "/dev/xvd", "/dev/sr", "/dev/nvme"};

    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        if (g_str_has_prefix(root, prefixes[i])) {
            return true;
        }
    }
    return false;
}

static bool is_on_card(const char *root)
{
    return g_str_has_prefix(root, "/dev/mmcblk") || g_str_has_prefix(root, "PARTUUID=") ||
           g_str_has_prefix(root, "PARTLABEL=");
}

/* A warning about `root`, or NULL if it looks right. The number in an mmcblk name is not checked,
 * because a device tree's aliases can change it. */
static char *suspect_root(const char *root, const BootSummary *boot, const Machine *machine)
{
    const BoardDrive *slot = board_type_find_drive(board_type_of(machine->board), &drive_kind_sd);
    const Drive *card = board_find_drive(machine->board, &drive_kind_sd);
    g_autofree char *shown = g_strescape(root, NULL);

    if (!slot || !slot->linux_device) { /* all of the advice below is about the SD card */
        return NULL;
    }
    if (is_foreign_disk(root)) {
        return g_strdup_printf("root=%s names a disk that this board does not have; its SD card "
                               "(-sd) is %s, with partitions %sp1 and so on, and needs rootwait",
                               shown, slot->linux_device, slot->linux_device);
    }
    if (is_on_card(root) && !(card && drive_medium(card).present)) {
        return g_strdup_printf("root=%s is on the SD card, but the slot is empty; add -sd FILE",
                               shown);
    }
    if (is_on_card(root) && !kernel_has_argument(boot, machine, "rootwait")) {
        return g_strdup_printf("Linux looked for root=%s before it had found the SD card; add "
                               "rootwait to -append",
                               shown);
    }
    return NULL;
}

/* If there are several root= arguments, Linux uses the last. */
static char *root_argument(const BootSummary *boot, const Machine *machine)
{
    g_auto(GStrv) roots = kernel_argument_values(boot, machine, "root=");

    return g_strdup(roots[0] ? roots[g_strv_length(roots) - 1] : "");
}

/* Linux logs block device 0,0 for a root= that it could not resolve. */
static bool could_not_find(GBytes *kernel, const char *root)
{
    return has_logged(kernel, "unknown-block(", "0,0", ")") ||
           has_logged(kernel, "Waiting for root device ", root, "...");
}

bool root_may_fail(const BootSummary *boot, const Machine *machine)
{
    g_autofree char *root = root_argument(boot, machine);
    g_autofree char *suspicion = suspect_root(root, boot, machine);

    return suspicion || boot->initrd_compression;
}

char *explain_root_failure(const BootSummary *boot, const Machine *machine, GBytes *kernel)
{
    g_autofree char *root = root_argument(boot, machine);
    g_autofree char *suspicion = suspect_root(root, boot, machine);

    if (boot->initrd_compression && could_not_unpack(kernel, boot->initrd_compression)) {
        return explain_compression(boot->initrd_compression, machine->options);
    }
    return suspicion && could_not_find(kernel, root) ? g_steal_pointer(&suspicion) : NULL;
}
