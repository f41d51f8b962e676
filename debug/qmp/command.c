/* Checks a QMP request, runs its command and builds the reply. The error messages are the same as
 * QEMU's, because clients compare their text. */
#include <string.h>

#include "machine/feature.h"
#include "qmp.h"
#include "util/error.h"

#define NEGOTIATION "qmp_capabilities"

static GQuark command_not_found(void)
{
    return g_quark_from_static_string("CommandNotFound");
}

/* Returns command number `*index` of a table. If the table is too short, subtracts its length from
 * `*index` and returns NULL, so that the search can go on in the next table. */
static const QmpCommand *command_in(const QmpCommand *commands, size_t *index)
{
    for (const QmpCommand *command = commands; command && command->name; command++) {
        if ((*index)-- == 0) {
            return command;
        }
    }
    return NULL;
}

const QmpCommand *qmp_command_at(const Machine *machine, size_t index, void **feature)
{
    const QmpCommand *command = command_in(qmp_general_commands, &index);

    *feature = NULL;
    for (Feature **next = machine->features; !command && *next; next++) {
        command = command_in((*next)->type->qmp_commands, &index);
        *feature = *next;
    }
    return command;
}

/* json_type_null stands for "any type". A string with a NUL inside is rejected, because C code
 * would ignore all that follows the NUL. */
static bool has_type(json_object *value, json_type type)
{
    if (type == json_type_string && json_object_is_type(value, type)) {
        return strlen(json_object_get_string(value)) == (size_t)json_object_get_string_len(value);
    }
    return type == json_type_null || json_object_is_type(value, type) ||
           (type == json_type_double && json_object_is_type(value, json_type_int));
}

static const QmpParameter *find_parameter(const QmpParameter *parameters, const char *name)
{
    for (size_t i = 0; i < QMP_MAX_PARAMETERS && parameters[i].name; i++) {
        if (strcmp(parameters[i].name, name) == 0) {
            return &parameters[i];
        }
    }
    return NULL;
}

/* Check an object's members against a list of parameters. `what` names a member in error messages,
 * for example "Parameter". */
static bool check_members(json_object *object, const QmpParameter *parameters, const char *what,
                          GError **error)
{
    json_object_iter member;

    json_object_object_foreachC(object, member)
    {
        const QmpParameter *parameter = find_parameter(parameters, member.key);

        if (!parameter) {
            return fail(error, "%s '%s' is unexpected", what, member.key);
        }
        if (!has_type(member.val, parameter->type)) {
            return fail(error, "Invalid parameter type for '%s', expected: %s", member.key,
                        json_type_to_name(parameter->type));
        }
    }
    for (size_t i = 0; i < QMP_MAX_PARAMETERS && parameters[i].name; i++) {
        if (parameters[i].presence == QMP_REQUIRED &&
            !json_object_object_get_ex(object, parameters[i].name, NULL)) {
            return fail(error, "%s '%s' is missing", what, parameters[i].name);
        }
    }
    return true;
}

static const QmpCommand *find_command(QmpCall *call, const char *name, bool negotiated,
                                      GError **error)
{
    const QmpCommand *command = NULL;

    /* qmp_capabilities is the only command allowed before negotiation, and is refused after it. */
    if (negotiated == (strcmp(name, NEGOTIATION) == 0)) {
        g_set_error_literal(error, command_not_found(), 0,
                            negotiated
                                ? "Capabilities negotiation is already complete, command ignored"
                                : "Expecting capabilities negotiation with '" NEGOTIATION "'");
        return NULL;
    }
    for (size_t i = 0; (command = qmp_command_at(call->machine, i, &call->feature)); i++) {
        if (strcmp(command->name, name) == 0) {
            return command;
        }
    }
    g_set_error(error, command_not_found(), 0, "The command %s has not been found", name);
    return NULL;
}

static bool run(QmpCall *call, json_object *request, bool negotiated, GError **error)
{
    static const QmpParameter members[QMP_MAX_PARAMETERS] = {
        {"execute", json_type_string, QMP_REQUIRED},
        {"arguments", json_type_object, QMP_OPTIONAL},
        {"id", json_type_null, QMP_OPTIONAL},
    };

    if (!check_members(request, members, "QMP input member", error)) {
        return false;
    }
    const char *name = json_object_get_string(json_object_object_get(request, "execute"));
    const QmpCommand *command = find_command(call, name, negotiated, error);

    if (!json_object_object_get_ex(request, "arguments", &call->arguments)) {
        call->arguments = json_object_new_object();
        json_object_object_add(request, "arguments", call->arguments);
    }
    return command && check_members(call->arguments, command->parameters, "Parameter", error) &&
           command->run(call, error);
}

json_object *qmp_error_reply(const GError *error)
{
    json_object *reply = json_object_new_object();
    json_object *details = json_object_new_object();
    const char *class = error->domain == command_not_found() ? "CommandNotFound" : "GenericError";
    g_autofree char *description = g_utf8_make_valid(error->message, -1);

    json_object_object_add(details, "class", json_object_new_string(class));
    json_object_object_add(details, "desc", json_object_new_string(description));
    json_object_object_add(reply, "error", details);
    return reply;
}

json_object *qmp_answer(Machine *machine, json_object *request, bool *negotiated)
{
    g_autoptr(GError) error = NULL;
    QmpCall call = {.machine = machine};
    json_object *reply = NULL;
    json_object *id = NULL;

    if (run(&call, request, *negotiated, &error)) {
        *negotiated = true;
        reply = json_object_new_object();
        json_object_object_add(reply, "return",
                               call.result ? call.result : json_object_new_object());
    } else {
        json_object_put(call.result);
        reply = qmp_error_reply(error);
    }
    if (json_object_object_get_ex(request, "id", &id)) {
        json_object_object_add(reply, "id", json_object_get(id));
    }
    return reply;
}
