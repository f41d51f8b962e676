/* Signal handlers. They exit cleanly where that is possible, and always restore the terminal. */
#ifndef HOST_SIGNALS_H
#define HOST_SIGNALS_H

#include "host/main-loop.h"

/* `continued` is called from the main loop when the process goes on after being stopped. */
void signals_install(MainLoop *loop, void (*continued)(void *opaque), void *opaque);

/* Stop calling into the loop. The handlers stay until the process ends. */
void signals_detach(void);

#endif
