/* The state of a board's devices, as the record "devices". */
#ifndef STATE_SNAPSHOT_DEVICE_RECORDS_H
#define STATE_SNAPSHOT_DEVICE_RECORDS_H

#include "hw/core/board.h"
#include "state/snapshot/record.h"

/* False if a device, such as a plug-in's, cannot save its state. */
bool device_records_can_be_written(const Board *board, GError **error);
void device_records_write(GString *output, Board *board);

/* Does the board have every saved device, and does each device have all its saved fields? */
bool device_records_check(Record root, const Board *board, GError **error);

/* Restore RAM, the clocks and the media first, because a device's after_load may use them. */
void device_records_read(Record root, Board *board);

#endif
