/* The x86-64 back end's entry in the table of back ends. Nothing else is used from outside. */
#ifndef TCG_X86_64_BACKEND_H
#define TCG_X86_64_BACKEND_H

#include "tcg/host-isa.h"

BackendConstructor x86_backend_new;
extern const HostIsa x86_isa;

#endif
