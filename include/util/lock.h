/* The device lock: one mutex for the state of all devices and back ends, like QEMU's "big lock".
 * The main thread holds it except while it waits for events. The vCPU thread runs guest code
 * without it, and takes it to access a device or to sleep. */
#ifndef UTIL_LOCK_H
#define UTIL_LOCK_H

#include <pthread.h>
#include <stdint.h>

void device_lock(void);
void device_unlock(void);

/* Wait for a condition variable. The lock is released meanwhile. */
void device_lock_wait(pthread_cond_t *condition);

/* As device_lock_wait(), but return at the latest at this time of the host's monotonic clock. */
void device_lock_wait_until(pthread_cond_t *condition, int64_t monotonic_ns);

#endif
