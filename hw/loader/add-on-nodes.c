/* Device tree nodes for the devices that the user has added with -device. The static functions
 * return a libfdt status, which is negative for an error. */
#include "add-on-nodes.h"

#include <libfdt.h>

#define ROOM_PER_NODE       1024
#define IRQ_TYPE_LEVEL_HIGH 4

static int add_bus(void *fdt)
{
    int bus = fdt_add_subnode(fdt, 0, "plugins");
    int status = bus < 0 ? bus : fdt_setprop_empty(fdt, bus, "ranges");

    status = status < 0 ? status : fdt_setprop_u32(fdt, bus, "#size-cells", 1);
    status = status < 0 ? status : fdt_setprop_u32(fdt, bus, "#address-cells", 1);
    return status < 0 ? status : fdt_setprop_string(fdt, bus, "compatible", "simple-bus");
}

/* Get a node's phandle, the number by which other nodes refer to it. dtc assigns one only to nodes
 * that are referred to, so it may have to be added. */
static int get_handle(void *fdt, const char *alias, uint32_t *handle)
{
    int node = fdt_path_offset(fdt, alias);

    *handle = fdt_get_phandle(fdt, node);
    if (*handle) {
        return 0;
    }
    int status = node < 0 ? node : fdt_generate_phandle(fdt, handle);
    return status < 0 ? status : fdt_setprop_u32(fdt, node, "phandle", *handle);
}

static int set_interrupt(void *fdt, int node, uint32_t port_handle, uint32_t bit)
{
    const fdt32_t cells[] = {cpu_to_fdt32(port_handle), cpu_to_fdt32(bit),
                             cpu_to_fdt32(IRQ_TYPE_LEVEL_HIGH)};

    return fdt_setprop(fdt, node, "interrupts-extended", cells, sizeof cells);
}

static int add_node(void *fdt, const AddOn *add_on)
{
    g_autofree char *name = g_strdup_printf("%s@%x", add_on->name, add_on->base);
    const fdt32_t range[] = {cpu_to_fdt32(add_on->base), cpu_to_fdt32(add_on->size)};
    uint32_t port_handle = 0;
    int status = add_on->pin ? get_handle(fdt, add_on->pin->port, &port_handle) : 0;
    int bus = status < 0 ? status : fdt_path_offset(fdt, "/plugins");
    int node = bus < 0 ? bus : fdt_add_subnode(fdt, bus, name);

    if (node < 0) {
        return node;
    }
    status = add_on->pin ? set_interrupt(fdt, node, port_handle, add_on->pin->bit) : 0;
    status = status < 0 ? status : fdt_setprop(fdt, node, "reg", range, sizeof range);
    status = status < 0 ? status : fdt_setprop_string(fdt, node, "compatible", add_on->compatible);
    return status < 0 ? status : fdt_appendprop_string(fdt, node, "compatible", "generic-uio");
}

GBytes *tree_with_add_ons(GBytes *tree, const Board *board)
{
    size_t count = 0;

    while (board_add_on(board, count)) {
        count++;
    }
    if (count == 0) {
        return g_bytes_ref(tree);
    }
    size_t room = g_bytes_get_size(tree) + count * ROOM_PER_NODE;
    g_autofree void *fdt = g_malloc0(room);
    int status = fdt_open_into(g_bytes_get_data(tree, NULL), fdt, (int)room);

    status = status < 0 ? status : add_bus(fdt);
    while (status == 0 && count > 0) { /* backwards, as libfdt inserts each node first */
        status = add_node(fdt, board_add_on(board, --count));
    }
    status = status < 0 ? status : fdt_pack(fdt);
    g_assert(status == 0); /* the tree is ours, and the add-ons have been checked */
    return g_bytes_new(fdt, fdt_totalsize(fdt));
}
