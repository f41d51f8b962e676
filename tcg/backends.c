/* The table of back ends. To support a new host, add its folder under tcg/ and a row here. */
#include "tcg/backends.h"

#include <string.h>

#include "interp/interp.h"
#include "tcg/accel.h"
#include "util/error.h"
#include "x86_64/backend.h"

/* Only the folder of the host that we are built for is compiled. The other hosts keep their rows,
 * so that asking for one gets a better answer than "unknown back end". */
const BackendType backend_types[] = {
    {
        .name = "x86_64",
        .host_name = "x86-64",
#ifdef __x86_64__
        .create = x86_backend_new,
        .isa = &x86_isa,
#endif
    },
    {.name = "interp", .create = interp_backend_new},
    {0},
};

const BackendType *backend_type_find(const char *name)
{
    for (const BackendType *type = backend_types; type->name; type++) {
        if (strcmp(type->name, name) == 0) {
            return type;
        }
    }
    return NULL;
}

const BackendType *backend_type_default(void)
{
    const BackendType *type = backend_types;

    while (!type->create) { /* the interpreter is always built */
        type++;
    }
    return type;
}

Backend *backend_new(TcgCpu *cpu, const AccelOptions *options, GError **error)
{
    const BackendType *type = options->backend ? options->backend : backend_type_default();

    if (!type->create) {
        fail(error, "-accel: backend=%s needs an %s host; use backend=%s", type->name,
             type->host_name, backend_type_default()->name);
        return NULL;
    }
    return type->create(cpu, options, error);
}
