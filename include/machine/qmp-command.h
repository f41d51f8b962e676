/* How a feature declares a command of QMP, the QEMU Machine Protocol, in which programs control the
 * emulator with JSON messages. Commands run on the main thread. */
#ifndef MACHINE_QMP_COMMAND_H
#define MACHINE_QMP_COMMAND_H

#include <json-c/json.h>

#include "machine/machine.h"

#define QMP_MAX_PARAMETERS 8

typedef enum QmpPresence {
    QMP_REQUIRED,
    QMP_OPTIONAL,
} QmpPresence;

typedef struct QmpParameter {
    const char *name;
    json_type type; /* json_type_double takes integers too; json_type_null takes anything */
    QmpPresence presence;
} QmpParameter;

/* One use of a command. */
typedef struct QmpCall {
    Machine *machine;
    void *feature;          /* the struct of the feature that declared the command */
    json_object *arguments; /* an object that has been checked against the parameters */
    json_object *result;    /* set it to return something other than {} */
} QmpCall;

typedef struct QmpCommand {
    const char *name;
    bool (*run)(QmpCall *call, GError **error); /* QMP reports a failure as a GenericError */
    QmpParameter parameters[QMP_MAX_PARAMETERS];
} QmpCommand;

/* The value of an argument, or NULL if the client left it out. */
static inline json_object *qmp_argument(const QmpCall *call, const char *name)
{
    return json_object_object_get(call->arguments, name);
}

static inline const char *qmp_string_argument(const QmpCall *call, const char *name)
{
    return json_object_get_string(qmp_argument(call, name));
}

#endif
