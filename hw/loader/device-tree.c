/* Flattened device trees: checking them, and filling in what only the boot loader knows. */
#include "device-tree.h"

#include <libfdt.h>

#include "hw/core/builtin-trees.h"
#include "hw/loader/boot-plan.h"
#include "identify.h"
#include "util/error.h"

/* Linux maps no more than this for the tree while it starts. */
#define TREE_MAX_SIZE MIB

/* Enough for the nodes and properties that are added, apart from the command line. */
#define EDITING_ROOM KIB

GBytes *device_tree_builtin(const char *name)
{
    const BuiltinTree *tree = builtin_trees;

    while (tree->name && strcmp(tree->name, name) != 0) {
        tree++;
    }
    g_assert(tree->name);
    return g_bytes_new(tree->data, tree->size); /* a copy has the alignment that libfdt wants */
}

static bool check_header(GBytes *file, uint32_t size, GError **error)
{
    FileType type = identify(file);

    if (type.format == FORMAT_TEXT) {
        return fail(error, "this is text, perhaps a .dts source, not a compiled device tree; "
                           "compile it with `dtc -O dtb -o board.dtb board.dts`");
    }
    if (type.format != FORMAT_TREE) {
        return fail(error, "this is %s, not a device tree; give a .dtb file", type.description);
    }
    if (g_bytes_get_size(file) < MAX(size, sizeof(struct fdt_header))) {
        return fail(error, "truncated: the tree ends after %zu bytes; build or copy it again",
                    g_bytes_get_size(file));
    }
    if (size < sizeof(struct fdt_header)) {
        return fail(error, "corrupt: the tree is smaller than its header; build or copy it again");
    }
    if (size > TREE_MAX_SIZE) {
        return fail(error, "too large: Linux accepts a tree of at most %u MiB",
                    whole_mib(TREE_MAX_SIZE));
    }
    return true;
}

/* libfdt 1.6 adds a property's length to its position unchecked, and can loop for ever. */
static int check_property_lengths(GBytes *tree)
{
    const void *fdt = g_bytes_get_data(tree, NULL);
    uint64_t first_length = fdt_off_dt_struct(fdt) + offsetof(struct fdt_property, len);
    uint32_t tag = FDT_NOP;

    for (int at = 0, next = 0; tag != FDT_END; at = next) {
        tag = fdt_next_tag(fdt, at, &next);
        if (tag == FDT_PROP && bytes_be32(tree, first_length + at) > fdt_totalsize(fdt)) {
            return -FDT_ERR_BADSTRUCTURE;
        }
    }
    return 0;
}

static int check_structure(GBytes *tree)
{
    const void *fdt = g_bytes_get_data(tree, NULL);

    /* libfdt cannot edit the formats before version 16, and is not safe in checking them. */
    int status = fdt_version(fdt) < 16 ? -FDT_ERR_BADVERSION : fdt_check_header(fdt);

    status = status < 0 ? status : check_property_lengths(tree);
    return status < 0 ? status : fdt_check_full(fdt, g_bytes_get_size(tree));
}

GBytes *device_tree_parse(GBytes *file, GError **error)
{
    uint32_t size = bytes_be32(file, offsetof(struct fdt_header, totalsize));

    if (!check_header(file, size, error)) {
        return NULL;
    }
    g_autoptr(GBytes) tree = g_bytes_new(g_bytes_get_data(file, NULL), size);
    int status = check_structure(tree);

    if (status < 0) {
        fail(error, "corrupt device tree (%s); build or copy it again", fdt_strerror(status));
        return NULL;
    }
    return g_steal_pointer(&tree);
}

/* The functions below return a libfdt status: negative for an error. */

static int remove_memory_nodes(void *fdt)
{
    int status = 0;

    while (status == 0) {
        int node = fdt_node_offset_by_prop_value(fdt, -1, "device_type", "memory", sizeof "memory");
        if (node < 0) {
            node = fdt_subnode_offset(fdt, 0, "memory");
        }
        status = node < 0 ? node : fdt_del_node(fdt, node);
    }
    return status == -FDT_ERR_NOTFOUND ? 0 : status;
}

/* Appends a number to a node's `reg`, in the one or two 32-bit cells that its parent asks for.
 * fdt_appendprop_addrrange() cannot be used, as in libfdt 1.6 it refuses a range at address 0. */
static int append_to_reg(void *fdt, int node, int cells, uint32_t value)
{
    if (cells != 1 && cells != 2) {
        return cells < 0 ? cells : -FDT_ERR_BADNCELLS;
    }
    return cells == 1 ? fdt_appendprop_u32(fdt, node, "reg", value)
                      : fdt_appendprop_u64(fdt, node, "reg", value);
}

static int set_memory(void *fdt, const BootParams *params)
{
    g_autofree char *name = g_strdup_printf("memory@%x", params->ram.banks[0].base);
    int status = remove_memory_nodes(fdt);
    int node = status < 0 ? status : fdt_add_subnode(fdt, 0, name);

    status = node < 0 ? node : fdt_setprop_string(fdt, node, "device_type", "memory");
    for (size_t i = 0; status == 0 && i < params->ram.count; i++) {
        const RamBank *bank = &params->ram.banks[i];

        status = append_to_reg(fdt, node, fdt_address_cells(fdt, 0), bank->base);
        status = status < 0 ? status : append_to_reg(fdt, node, fdt_size_cells(fdt, 0), bank->size);
    }
    return status;
}

static int set_command_line(void *fdt, int chosen, const BootParams *params)
{
    int length = 0;
    bool has_own = fdt_getprop(fdt, chosen, "bootargs", &length) && length > 1;

    if (has_own && params->command_line_is_default) {
        return 0;
    }
    return fdt_setprop_string(fdt, chosen, "bootargs", params->command_line);
}

static int set_initrd(void *fdt, int chosen, const BootParams *params)
{
    uint32_t start = params->initrd_address;

    if (params->initrd_size == 0) {
        /* A tree saved from a running system may still name that system's initrd. */
        fdt_delprop(fdt, chosen, "linux,initrd-start");
        fdt_delprop(fdt, chosen, "linux,initrd-end");
        return 0;
    }
    int status = fdt_setprop_u32(fdt, chosen, "linux,initrd-start", start);
    return status < 0
               ? status
               : fdt_setprop_u32(fdt, chosen, "linux,initrd-end", start + params->initrd_size);
}

static int set_chosen(void *fdt, const BootParams *params)
{
    static const uint8_t no_seed[BOOT_SEED_SIZE]; /* each reset writes a real seed over it */
    int chosen = fdt_subnode_offset(fdt, 0, "chosen");

    if (chosen == -FDT_ERR_NOTFOUND) {
        chosen = fdt_add_subnode(fdt, 0, "chosen");
    }
    int status = chosen < 0 ? chosen : set_command_line(fdt, chosen, params);
    status = status < 0 ? status : fdt_setprop(fdt, chosen, "rng-seed", no_seed, sizeof no_seed);
    return status < 0 ? status : set_initrd(fdt, chosen, params);
}

GBytes *device_tree_fill_in(GBytes *tree, const BootParams *params, GError **error)
{
    size_t room = g_bytes_get_size(tree) + strlen(params->command_line) + EDITING_ROOM;
    g_autofree void *fdt = g_malloc0(room);
    int status = fdt_open_into(g_bytes_get_data(tree, NULL), fdt, (int)room);

    status = status < 0 ? status : set_memory(fdt, params);
    status = status < 0 ? status : set_chosen(fdt, params);
    status = status < 0 ? status : fdt_pack(fdt);
    if (status < 0) {
        fail(error, "cannot add memory and arguments to the device tree (%s); check its root node",
             fdt_strerror(status));
        return NULL;
    }
    return g_bytes_new(fdt, fdt_totalsize(fdt));
}

uint32_t device_tree_seed_offset(GBytes *tree)
{
    const uint8_t *fdt = g_bytes_get_data(tree, NULL);
    const uint8_t *seed = fdt_getprop(fdt, fdt_subnode_offset(fdt, 0, "chosen"), "rng-seed", NULL);

    return seed ? (uint32_t)(seed - fdt) : 0;
}
