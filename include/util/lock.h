/* The one lock that guards device state. The main thread holds it except while it polls; the vCPU
 * thread takes it only to reach a device or to sleep. */
#ifndef UTIL_LOCK_H
#define UTIL_LOCK_H

#include <pthread.h>
#include <stdint.h>

void device_lock(void);
void device_unlock(void);

/* Release the lock until the condition is signalled. */
void device_lock_wait(pthread_cond_t *condition);

/* The same, but at most until this time of the host's monotonic clock. */
void device_lock_wait_until(pthread_cond_t *condition, int64_t monotonic_ns);

#endif
