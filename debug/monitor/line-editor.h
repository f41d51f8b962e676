/* Editing one line on a raw terminal, with a history. Libraries such as readline do not fit: they
 * serve one terminal per process through a FILE, while there may be several monitors, and a monitor
 * may share its terminal with a serial port. */
#ifndef DEBUG_MONITOR_LINE_EDITOR_H
#define DEBUG_MONITOR_LINE_EDITOR_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct LineEditor LineEditor;

typedef enum LineEvent {
    LINE_EDITING,
    LINE_ENTERED,
    LINE_WANTS_COMPLETION,
} LineEvent;

/* A line stops growing at `limit` + 1 bytes, so that the caller can detect one that is too long.
 * The editor appends to `echo` whatever the terminal should show. */
LineEditor *line_editor_new(const char *prompt, size_t limit, GString *echo);
void line_editor_free(LineEditor *editor);

/* Start a new, empty line and show the prompt. */
void line_editor_begin(LineEditor *editor);

/* Process one byte from the terminal. */
LineEvent line_editor_key(LineEditor *editor, uint8_t key);
const char *line_editor_text(const LineEditor *editor);

/* Tab completion. Every candidate starts with the current line. Extend the line to their longest
 * common prefix, or list them if that adds nothing. */
void line_editor_complete(LineEditor *editor, const GPtrArray *candidates);

#endif
