/* The state of a board's devices, as the record "devices". */
#ifndef STATE_SNAPSHOT_DEVICE_RECORDS_H
#define STATE_SNAPSHOT_DEVICE_RECORDS_H

#include "hw/core/board.h"
#include "record.h"

bool device_records_can_be_written(const Board *board, GError **error);
void device_records_write(GString *output, Board *board);

bool device_records_check(Record root, const Board *board, GError **error);

/* RAM, the clock and the media come first. */
void device_records_read(Record root, Board *board);

#endif
