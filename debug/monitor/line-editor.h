/* Editing one line on a raw terminal, with a history. The libraries for this serve one terminal per
 * process through a FILE, while monitors are many and may share theirs with a serial port. */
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

/* A line stops growing one byte past `limit`, so that its reader can tell. What the terminal should
 * show is appended to `echo`. */
LineEditor *line_editor_new(const char *prompt, size_t limit, GString *echo);
void line_editor_free(LineEditor *editor);

/* Show the prompt, with an empty line behind it. */
void line_editor_begin(LineEditor *editor);

LineEvent line_editor_key(LineEditor *editor, uint8_t key);
const char *line_editor_text(const LineEditor *editor);

/* Extend the line as far as these, which all start with it, agree; or else list them. */
void line_editor_complete(LineEditor *editor, const GPtrArray *candidates);

#endif
