/* How to declare a QMP command. Main thread only. */
#ifndef MACHINE_QMP_COMMAND_H
#define MACHINE_QMP_COMMAND_H

#include <json-c/json.h>

#include "machine/machine.h"

#define QMP_MAX_PARAMETERS 8

typedef struct QmpParameter {
    const char *name;
    json_type type; /* json_type_double takes integers too; json_type_null takes anything */
    bool optional;
} QmpParameter;

typedef struct QmpCall {
    Machine *machine;
    void *feature;          /* the struct of the feature that declared the command */
    json_object *arguments; /* an object that has been checked against the parameters */
    json_object *result;    /* set it to return something other than {} */
} QmpCall;

typedef struct QmpCommand {
    const char *name;
    bool (*run)(QmpCall *call, GError **error); /* an error is of the class GenericError */
    QmpParameter parameters[QMP_MAX_PARAMETERS];
} QmpCommand;

/* NULL if it was left out. */
static inline json_object *qmp_argument(const QmpCall *call, const char *name)
{
    return json_object_object_get(call->arguments, name);
}

static inline const char *qmp_string_argument(const QmpCall *call, const char *name)
{
    return json_object_get_string(qmp_argument(call, name));
}

#endif
