/* What the files of QMP share. QMP, the QEMU Machine Protocol, lets a program control the machine
 * in JSON: a request such as {"execute": "stop"} gets the reply {"return": {}}. A client must start
 * with the command qmp_capabilities, which QMP calls negotiation. */
#ifndef DEBUG_QMP_QMP_H
#define DEBUG_QMP_QMP_H

#include "machine/qmp-command.h"

/* Cuts a stream of bytes into requests. Zero it before use. */
typedef struct QmpReader {
    GString *text;      /* the request so far; NULL between requests */
    uint32_t depth;     /* how many braces and brackets are open */
    size_t word_length; /* of the number or keyword at the end of the text */
    char quote;         /* the quote that opened the current string, or 0 */
    char character[5];  /* the bytes so far of a non-ASCII character outside a string */
    bool after_backslash;
    bool skips_line; /* after an error, the rest of the line is ignored */
} QmpReader;

/* Discard any partial request and free its memory. */
void qmp_reader_clear(QmpReader *reader);

/* Returns the request that this byte completes, which the caller then owns. Returns NULL if more
 * bytes are needed, or on an error. */
json_object *qmp_reader_feed(QmpReader *reader, uint8_t byte, GError **error);

/* Call this at the end of the input. It fails if a request is incomplete. */
bool qmp_reader_finish(QmpReader *reader, GError **error);

/* Run a request and return the reply, which the caller owns. While `*negotiated` is false only
 * qmp_capabilities is accepted, and that command sets it. */
json_object *qmp_answer(Machine *machine, json_object *request, bool *negotiated);
json_object *qmp_error_reply(const GError *error);

/* The version object of the greeting and of query-version. */
json_object *qmp_version(void);

/* The commands that belong to no feature. The table ends with {0}. */
extern const QmpCommand qmp_general_commands[];

/* Enumerates all commands: returns number `index` and sets the feature that owns it, or returns
 * NULL past the last. */
const QmpCommand *qmp_command_at(const Machine *machine, size_t index, void **feature);

#endif
