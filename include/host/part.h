/* A part is a feature around the board, such as storage or the GDB stub. It declares its options,
 * its commands and its hooks in one place, and host/parts.c lists it. Hooks have the device lock.
 */
#ifndef HOST_PART_H
#define HOST_PART_H

#include "debug/monitor-command.h"
#include "debug/qmp-command.h"
#include "host/machine.h"

/* The first member of a part's struct, which starts zeroed before the options are parsed. */
struct Part {
    const struct PartType *type;
    Options *options;
    Machine *machine; /* from open() on */
};

/* Everything but the size is optional. Hooks run on the main thread unless they say otherwise. */
typedef struct PartType {
    size_t instance_size;

    /* Each ends with {0}. Their parsers, fields and commands get the part's struct. */
    const OptionSpec *options;
    const MonitorCommand *monitor_commands;
    const QmpCommand *qmp_commands;

    /* Before the board is built: open back ends and plug them in. */
    bool (*open)(Part *part, BoardConfig *config, GError **error);

    /* The board and the CPU exist. The first reset follows. */
    bool (*attach)(Part *part, GError **error);

    /* All files have been accepted and the log is open. The guest is about to start. */
    bool (*start)(Part *part, GError **error);

    void (*notify)(Part *part, MachineEvent event);

    /* A snapshot replaces the guest, the boot plan and the time. The CPU is paused. */
    void (*before_load)(Part *part);
    void (*after_load)(Part *part);

    /* On the vCPU thread: the CPU waits for an interrupt, or branches to itself. */
    void (*cpu_sleeps)(Part *part, bool is_for_good);

    /* Should the emulator stay, idle, although the guest has halted for good? Either thread. */
    bool (*keeps_open)(const Part *part);

    /* In reverse order, and even if open() or attach() failed or never ran. For detach() the CPU
     * is paused and still exists, as does the board; by close() both are gone. */
    void (*detach)(Part *part);
    void (*close)(Part *part);
} PartType;

/* Ends with NULL. */
extern const PartType *const part_types[];

extern const PartType replay_part;
extern const PartType time_part;
extern const PartType plugin_part;
extern const PartType chardev_part;
extern const PartType serial_part;
extern const PartType debug_tools_part;
extern const PartType profile_part;
extern const PartType semihosting_part;
extern const PartType gdb_part;
extern const PartType storage_part;
extern const PartType network_part;
extern const PartType panel_part;
extern const PartType display_part;
extern const PartType monitor_part;
extern const PartType qmp_part;
extern const PartType action_part;
extern const PartType panic_part;
extern const PartType timeout_part;
extern const PartType snapshot_part;

/* One of each type, in order, ending with NULL. Freeing them calls close(). */
Part **parts_new(Options *options);
void parts_free(Part **parts);

/* For a part that works with another. */
Part *part_find(const Options *options, const PartType *type);

#endif
