/* The device lock. */
#include "util/lock.h"

static pthread_mutex_t device_mutex = PTHREAD_MUTEX_INITIALIZER;

void device_lock(void)
{
    pthread_mutex_lock(&device_mutex);
}

void device_unlock(void)
{
    pthread_mutex_unlock(&device_mutex);
}

void device_lock_wait(pthread_cond_t *condition)
{
    pthread_cond_wait(condition, &device_mutex);
}

void device_lock_wait_until(pthread_cond_t *condition, int64_t monotonic_ns)
{
    struct timespec until = {monotonic_ns / 1000000000, monotonic_ns % 1000000000};

    pthread_cond_clockwait(condition, &device_mutex, CLOCK_MONOTONIC, &until);
}
