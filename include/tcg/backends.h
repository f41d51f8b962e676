/* The table of back ends. Code outside a back end's folder finds it only through this table. */
#ifndef TCG_BACKENDS_H
#define TCG_BACKENDS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct AccelOptions AccelOptions;
typedef struct Backend Backend;
typedef struct HostIsa HostIsa;
typedef struct TcgCpu TcgCpu;

/* Returns NULL and sets `error` if the back end cannot get its memory. */
typedef Backend *BackendConstructor(TcgCpu *cpu, const AccelOptions *options, GError **error);

typedef struct BackendType {
    const char *name;      /* as in -accel tcg,backend=NAME */
    const char *host_name; /* the host that it needs, for messages; NULL if any will do */

    /* Both are NULL if this program was built for another host. */
    BackendConstructor *create;
    const HostIsa *isa; /* describes the generated code; NULL for the interpreter too */
} BackendType;

/* In order of preference. A row whose name is NULL ends the table. */
extern const BackendType backend_types[];

/* Returns NULL if no back end has that name. */
const BackendType *backend_type_find(const char *name);

/* The first back end that runs on this host: its code generator, or else the interpreter. */
const BackendType *backend_type_default(void);

/* Creates the back end that `options` selects. Fails if that one needs another host. */
Backend *backend_new(TcgCpu *cpu, const AccelOptions *options, GError **error);

#endif
