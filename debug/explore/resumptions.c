/* Finds the block in which the code goes on after an interrupt or an abort. */
#include "resumptions.h"

#include <string.h>

static void remove_entry(Resumptions *resumptions, uint32_t index)
{
    Suspended *entry = &resumptions->suspended[index];

    resumptions->count--;
    memmove(entry, entry + 1, (resumptions->count - index) * sizeof *entry);
}

void resumptions_await(Resumptions *resumptions, CodePoint point, TimelineEvent *event)
{
    if (resumptions->count == MAX_SUSPENDED) {
        remove_entry(resumptions, 0);
    }
    resumptions->suspended[resumptions->count++] = (Suspended){point, event, event->at};
}

void resumptions_note_run(Resumptions *resumptions, CodePoint point, uint64_t block_id)
{
    for (uint32_t i = resumptions->count; i-- > 0;) {
        const Suspended *entry = &resumptions->suspended[i];

        if (entry->point.pc == point.pc && entry->point.page_table == point.page_table) {
            if (entry->event->at == entry->at) {
                entry->event->block_id = block_id;
            }
            remove_entry(resumptions, i);
        }
    }
}
