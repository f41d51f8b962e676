/* What QMP's files share. */
#ifndef DEBUG_QMP_QMP_H
#define DEBUG_QMP_QMP_H

#include "machine/qmp-command.h"

/* Cuts a stream of bytes into requests. Zero it to begin. */
typedef struct QmpReader {
    GString *text;
    uint32_t depth;
    size_t word_length; /* of the number or keyword at the end of the text */
    char quote;         /* of the string that is open, or 0 */
    char character[5];  /* the UTF-8 bytes so far of one outside strings */
    bool after_backslash;
    bool skips_line; /* after an error */
} QmpReader;

void qmp_reader_clear(QmpReader *reader);

/* Returns the request that this byte completes, if any. On an error it returns NULL too. */
json_object *qmp_reader_feed(QmpReader *reader, uint8_t byte, GError **error);

/* At the end of the input. Fails if that is in the middle of a request. */
bool qmp_reader_finish(QmpReader *reader, GError **error);

/* Until `*negotiated` is set, only qmp_capabilities is accepted, which sets it. */
json_object *qmp_answer(Machine *machine, json_object *request, bool *negotiated);
json_object *qmp_error_reply(const GError *error);

json_object *qmp_version(void);

/* Ends with {0}. */
extern const QmpCommand qmp_general_commands[];

/* The command at an index and its feature, or NULL past the last. */
const QmpCommand *qmp_command_at(const Machine *machine, size_t index, void **feature);

void qmp_serve(Feature *feature, Chardev *chardev, bool pretty);

#endif
