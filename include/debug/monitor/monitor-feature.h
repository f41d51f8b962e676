/* The options -monitor, -qmp and -mon all belong to the monitor's feature, because -mon can ask
 * for either protocol. This is how QMP's feature finds the back ends that are meant for it. */
#ifndef DEBUG_MONITOR_MONITOR_FEATURE_H
#define DEBUG_MONITOR_MONITOR_FEATURE_H

#include "machine/machine.h"

/* `pretty` asks for indented JSON. */
typedef void QmpEndpointVisitor(void *opaque, Chardev *chardev, bool pretty);

/* Visit each back end on which QMP is to be served. They are open from PHASE_OPEN on. */
void monitor_visit_qmp_endpoints(const Machine *machine, QmpEndpointVisitor *visit, void *opaque);

#endif
