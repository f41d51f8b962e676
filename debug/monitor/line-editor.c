/* Editing one line on a raw terminal, with a history. */
#include "line-editor.h"

#include <string.h>

#define HISTORY_SIZE 100

#define CONTROL(letter) ((letter)&0x1f)
#define KEY_ESCAPE      0x1b
#define KEY_BACKSPACE   0x7f

/* How far the editor has read an escape sequence, such as Escape [ A for the up arrow. */
typedef enum Sequence {
    SEQUENCE_NONE,
    SEQUENCE_BEGUN,     /* after Escape */
    SEQUENCE_PARAMETER, /* after Escape [ or Escape O */
} Sequence;

struct LineEditor {
    const char *prompt;
    size_t limit;
    GString *echo;
    GString *line;
    size_t cursor;
    GPtrArray *history;
    uint32_t recalled; /* the history entry on show; history->len for the new line */
    Sequence sequence;
    uint8_t parameter; /* the sequence's number if that is one digit, ';' if it is longer, else 0 */
    bool after_return; /* the last key was CR, so an LF now belongs to the same Enter */
};

LineEditor *line_editor_new(const char *prompt, size_t limit, GString *echo)
{
    LineEditor *editor = g_new0(LineEditor, 1);

    *editor = (LineEditor){.prompt = prompt,
                           .limit = limit,
                           .echo = echo,
                           .line = g_string_new(NULL),
                           .history = g_ptr_array_new_with_free_func(g_free)};
    return editor;
}

void line_editor_free(LineEditor *editor)
{
    g_string_free(editor->line, true);
    g_ptr_array_unref(editor->history);
    g_free(editor);
}

const char *line_editor_text(const LineEditor *editor)
{
    return editor->line->str;
}

void line_editor_begin(LineEditor *editor)
{
    g_string_truncate(editor->line, 0);
    editor->cursor = 0;
    editor->recalled = editor->history->len;
    editor->sequence = SEQUENCE_NONE;
    g_string_append(editor->echo, editor->prompt);
}

static bool continues_character(const LineEditor *editor, size_t position)
{
    return ((uint8_t)editor->line->str[position] & 0xc0) == 0x80; /* in UTF-8 */
}

static size_t previous_character(const LineEditor *editor)
{
    size_t position = editor->cursor;

    while (position > 0 && continues_character(editor, --position)) {
    }
    return position;
}

static size_t next_character(const LineEditor *editor)
{
    size_t position = editor->cursor;

    while (position < editor->line->len && continues_character(editor, ++position)) {
    }
    return position;
}

static size_t previous_word(const LineEditor *editor)
{
    const char *text = editor->line->str;
    size_t position = editor->cursor;

    while (position > 0 && text[position - 1] == ' ') {
        position--;
    }
    while (position > 0 && text[position - 1] != ' ') {
        position--;
    }
    return position;
}

static void redraw(const LineEditor *editor)
{
    size_t columns = 0;

    for (size_t i = editor->cursor; i < editor->line->len; i++) {
        columns += !continues_character(editor, i);
    }
    g_string_append_printf(editor->echo, "\r%s%s\033[K", editor->prompt, editor->line->str);
    if (columns > 0) {
        g_string_append_printf(editor->echo, "\033[%zuD", columns);
    }
}

static void move_to(LineEditor *editor, size_t position)
{
    editor->cursor = position;
    redraw(editor);
}

/* A line that is over the limit has lost characters, so it can only be erased as a whole. Otherwise
 * the remainder could be run as a command that the user never typed. */
static void erase(LineEditor *editor, size_t start, size_t end)
{
    if (editor->line->len <= editor->limit || end - start == editor->line->len) {
        g_string_erase(editor->line, (gssize)start, (gssize)(end - start));
        move_to(editor, start);
    }
}

/* A character typed at the end of the line is echoed without a redraw, so that the output of a
 * script contains no escape sequences. */
static void insert(LineEditor *editor, char character)
{
    if (editor->line->len > editor->limit) {
        return;
    }
    g_string_insert_c(editor->line, (gssize)editor->cursor++, character);
    if (editor->cursor == editor->line->len) {
        g_string_append_c(editor->echo, character);
    } else {
        redraw(editor);
    }
}

static void recall(LineEditor *editor, uint32_t index)
{
    const GPtrArray *history = editor->history;

    if (index <= history->len) {
        editor->recalled = index;
        g_string_assign(editor->line,
                        index < history->len ? g_ptr_array_index(history, index) : "");
        move_to(editor, editor->line->len);
    }
}

static void add_to_history(LineEditor *editor)
{
    GPtrArray *history = editor->history;
    const char *last = history->len > 0 ? g_ptr_array_index(history, history->len - 1) : "";

    if (editor->line->len > 0 && strcmp(editor->line->str, last) != 0) {
        if (history->len == HISTORY_SIZE) {
            g_ptr_array_remove_index(history, 0);
        }
        g_ptr_array_add(history, g_strdup(editor->line->str));
    }
}

/* Returns the control key that an escape sequence stands for once it is complete, else 0. */
static uint8_t continue_sequence(LineEditor *editor, uint8_t key)
{
    /* A sequence that ends in endings[i] acts as Ctrl plus meanings[i]: the four arrows, Home and
     * End (each in three spellings), and Delete. */
    static const char endings[] = "ABCDHF17483";
    static const char meanings[] = "PNFBAEAAEED";

    if (editor->sequence == SEQUENCE_BEGUN) {
        editor->sequence = key == '[' || key == 'O' ? SEQUENCE_PARAMETER : SEQUENCE_NONE;
        editor->parameter = 0;
        return 0;
    }
    if (g_ascii_isdigit(key) || key == ';') {
        editor->parameter = editor->parameter ? ';' : key;
        return 0;
    }
    uint8_t ending = key == '~' ? editor->parameter : key;
    const char *found = ending ? strchr(endings, ending) : NULL;

    editor->sequence = SEQUENCE_NONE;
    return found ? CONTROL(meanings[found - endings]) : 0;
}

static void edit(LineEditor *editor, uint8_t key)
{
    switch (key) {
    case CONTROL('A'):
        move_to(editor, 0);
        break;
    case CONTROL('E'):
        move_to(editor, editor->line->len);
        break;
    case CONTROL('B'):
        move_to(editor, previous_character(editor));
        break;
    case CONTROL('F'):
        move_to(editor, next_character(editor));
        break;
    case CONTROL('H'):
    case KEY_BACKSPACE:
        erase(editor, previous_character(editor), editor->cursor);
        break;
    case CONTROL('D'):
        erase(editor, editor->cursor, next_character(editor));
        break;
    case CONTROL('W'):
        erase(editor, previous_word(editor), editor->cursor);
        break;
    case CONTROL('U'):
        erase(editor, 0, editor->cursor);
        break;
    case CONTROL('K'):
        erase(editor, editor->cursor, editor->line->len);
        break;
    case CONTROL('P'):
        recall(editor, editor->recalled - 1);
        break;
    case CONTROL('N'):
        recall(editor, editor->recalled + 1);
        break;
    case CONTROL('C'):
        g_string_append(editor->echo, "^C\n");
        line_editor_begin(editor);
        break;
    case KEY_ESCAPE:
        editor->sequence = SEQUENCE_BEGUN;
        break;
    default:
        if (key >= ' ') {
            insert(editor, (char)key);
        }
    }
}

LineEvent line_editor_key(LineEditor *editor, uint8_t key)
{
    bool completes_return = key == '\n' && editor->after_return;

    editor->after_return = key == '\r';
    if ((key == '\r' || key == '\n') && !completes_return) {
        add_to_history(editor);
        g_string_append_c(editor->echo, '\n');
        return LINE_ENTERED;
    }
    if (key == '\t') {
        return LINE_WANTS_COMPLETION;
    }
    edit(editor, editor->sequence == SEQUENCE_NONE ? key : continue_sequence(editor, key));
    return LINE_EDITING;
}

void line_editor_complete(LineEditor *editor, const GPtrArray *candidates)
{
    if (candidates->len == 0) {
        return;
    }
    const char *first = g_ptr_array_index(candidates, 0);
    size_t shared = strlen(first);

    for (uint32_t i = 1; i < candidates->len; i++) {
        while (strncmp(first, g_ptr_array_index(candidates, i), shared) != 0) {
            shared--;
        }
    }
    if (candidates->len > 1 && shared == editor->line->len) {
        for (uint32_t i = 0; i < candidates->len; i++) {
            g_string_append_printf(editor->echo, "\n%s", (char *)g_ptr_array_index(candidates, i));
        }
        g_string_append_c(editor->echo, '\n');
    }
    g_string_printf(editor->line, "%.*s%s", (int)shared, first, candidates->len == 1 ? " " : "");
    move_to(editor, editor->line->len);
}
