/* The interpreter's entry in the table of back ends. */
#ifndef TCG_INTERP_INTERP_H
#define TCG_INTERP_INTERP_H

#include "tcg/backends.h"

BackendConstructor interp_backend_new;

#endif
