/* The debug log that -d selects and -D redirects. */
#ifndef UTIL_LOG_H
#define UTIL_LOG_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum LogCategory {
    LOG_UNIMP = 1 << 0,        /* the guest used hardware that is not modelled */
    LOG_GUEST_ERRORS = 1 << 1, /* the guest did something that the hardware forbids */
    LOG_JIT_STATS = 1 << 2,    /* the translator's counters, at exit */
    LOG_MMU = 1 << 3,          /* TLB fills, invalidations and aborts */
    LOG_IN_ASM = 1 << 4,       /* the guest code of each new block */
    LOG_OP = 1 << 5,           /* its IR */
    LOG_OP_OPT = 1 << 6,       /* its IR after optimisation */
    LOG_OUT_ASM = 1 << 7,      /* its host code */
    LOG_EXEC = 1 << 8,         /* each block that the execution loop enters */
    LOG_CPU = 1 << 9,          /* the registers at that moment */
    LOG_INT = 1 << 10,         /* interrupts and exceptions */
    LOG_NOCHAIN = 1 << 11,     /* logs nothing, but sends every block through the loop */
    LOG_PLUGIN = 1 << 12,      /* what plug-ins do and say */
} LogCategory;

extern uint32_t log_categories;

static inline bool log_enabled(uint32_t categories)
{
    return G_UNLIKELY(log_categories & categories);
}

/* Write one line; the newline is added. May be called from any thread. */
void log_line(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* A macro, so that the arguments cost nothing while the category is off. */
#define LOG(categories, ...)                                                                       \
    do {                                                                                           \
        if (log_enabled(categories)) {                                                             \
            log_line(__VA_ARGS__);                                                                 \
        }                                                                                          \
    } while (0)

#endif
