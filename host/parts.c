/* The table of parts. */
#include "host/part.h"

/* Plug-ins come first, so that the other parts find all devices on the board.
 * The first serial port takes standard input and output unless an earlier part has asked for them.
 * The replay part sees what the others open, and a snapshot is loaded once all else has started. */
const PartType *const part_types[] = {
    &plugin_part,  &replay_part,  &time_part,        &chardev_part,  &qmp_part,
    &monitor_part, &gdb_part,     &serial_part,      &storage_part,  &network_part,
    &panel_part,   &display_part, &debug_tools_part, &profile_part,  &semihosting_part,
    &action_part,  &panic_part,   &timeout_part,     &snapshot_part, NULL,
};

#define PART_COUNT (G_N_ELEMENTS(part_types) - 1)

Part **parts_new(Options *options)
{
    Part **parts = g_new0(Part *, PART_COUNT + 1);

    for (size_t i = 0; i < PART_COUNT; i++) {
        parts[i] = g_malloc0(part_types[i]->instance_size);
        *parts[i] = (Part){.type = part_types[i], .options = options};
    }
    return parts;
}

void parts_free(Part **parts)
{
    for (size_t i = PART_COUNT; i-- > 0;) {
        if (parts[i]->type->close) {
            parts[i]->type->close(parts[i]);
        }
        g_clear_pointer(&parts[i], g_free);
    }
    g_free(parts);
}

Part *part_find(const Options *options, const PartType *type)
{
    Part **part = options->parts;

    while ((*part)->type != type) {
        part++;
    }
    return *part;
}
