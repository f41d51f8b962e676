/* Which medium is in each drive, as the record "media". The contents are in storage-records.h. */
#ifndef STATE_SNAPSHOT_MEDIA_RECORDS_H
#define STATE_SNAPSHOT_MEDIA_RECORDS_H

#include "host/block/drive.h"
#include "hw/core/board.h"
#include "state/snapshot/record.h"

void media_records_write(GString *output, const Board *board);
bool media_records_check(Record root, const Board *board, GError **error);

/* Restore what each drive reports to its device. The image in the drive is not changed. */
void media_records_read(Record root, Board *board);

/* The medium that was in the board's drive with this index when the records were written. */
Medium media_records_medium(Record root, const Board *board, size_t index);

#endif
