/* A block's four views (guest code, IR, optimised IR and host code), as the text that
 * page/listings.js reads. Listings are printable ASCII, so control characters can mark the end of a
 * line, of a guest instruction's lines, of a view and of a block. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "host-names.h"
#include "page.h"

#define END_OF_LINE        '\n'
#define END_OF_INSTRUCTION '\t'
#define END_OF_VIEW        '\v'
#define END_OF_BLOCK       '\f'

struct BlockLister {
    const TcgCpu *cpu;
    TranslationPacker *packer;
    Disassembler *disassembler;

    /* What is being listed. */
    const BlockRecord *record;
    const Translation *translation;
    ListingView view;
    uint32_t line;         /* an index into record->lines */
    uint32_t latest_value; /* N of the last tN that was defined */
    GString *text;
};

static uint64_t times_finished(const BlockRecord *record, uint32_t line)
{
    uint64_t count = 0;

    for (uint32_t i = line; i < record->line_count; i++) {
        count += record->lines[i].last_in_runs;
    }
    return count;
}

static void move_to_instruction(BlockLister *lister, uint32_t guest_address)
{
    const BlockRecord *record = lister->record;

    while (lister->line + 1 < record->line_count &&
           record->code_base + record->lines[lister->line].offset != guest_address) {
        g_string_append_c(lister->text, END_OF_INSTRUCTION);
        lister->line++;
    }
}

/* Write each value tN as its distance from the value that was defined last: after t6, "t7 = add t5,
 * t6" becomes "t1 = add t2, t1". Similar guest instructions then give the same text anywhere in a
 * block, which compresses far better. */
static void append_ir(BlockLister *lister, const char *line)
{
    for (const char *at = line; *at;) {
        bool is_value = *at == 't' && (at == line || at[-1] == ' ') && g_ascii_isdigit(at[1]);
        char *end = NULL;

        g_string_append_c(lister->text, *at++);
        if (is_value) {
            uint32_t value = (uint32_t)strtoul(at, &end, 10);
            char digits[12];

            snprintf(digits, sizeof digits, "%d", abs((int)(value - lister->latest_value)));
            g_string_append(lister->text, digits);
            lister->latest_value = at == line + 1 ? value : lister->latest_value;
            at = end;
        }
    }
}

static void add_line(void *opaque, uint32_t guest_address, const char *line)
{
    BlockLister *lister = opaque;
    GString *text = lister->text;

    move_to_instruction(lister, guest_address);
    /* The line's address is left out, because the index has it. */
    if (lister->view == LISTING_GUEST) {
        g_string_append_printf(text, "%" PRIu64 "%s", times_finished(lister->record, lister->line),
                               strchr(line, ' ') + 1);
    } else if (lister->view == LISTING_HOST) {
        host_names_append_line(lister->cpu, lister->translation->block, line, text);
    } else if (g_str_has_prefix(line, "----")) {
        return;
    } else {
        append_ir(lister, line);
    }
    g_string_append_c(text, END_OF_LINE);
}

void block_lister_append(BlockLister *lister, const BlockRecord *record, ListingView last_view,
                         GString *text)
{
    lister->record = record;
    lister->translation = translation_unpack(lister->packer, record->packed);
    lister->text = text;
    for (lister->view = LISTING_GUEST; lister->view <= last_view; lister->view++) {
        lister->line = lister->latest_value = 0;
        list_translation(lister->translation, lister->view, lister->cpu->target,
                         lister->disassembler, add_line, lister);
        g_string_append_c(text, END_OF_VIEW);
    }
    g_string_append_c(text, END_OF_BLOCK);
}

BlockLister *block_lister_new(const PageSource *source)
{
    BlockLister *lister = g_new0(BlockLister, 1);

    lister->cpu = arm_tcg_cpu(vcpu_cpu(source->machine->vcpu));
    lister->packer = source->graph->packer;
    lister->disassembler = disassembler_new(source->functions->symbols);
    return lister;
}

void block_lister_free(BlockLister *lister)
{
    disassembler_free(lister->disassembler);
    g_free(lister);
}
