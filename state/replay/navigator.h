/* SHIM for replay-feature.c. */
#include "time-travel.h"

#define Navigator                 TimeTravel
#define navigator_listener        time_travel_listener
#define navigator_new             time_travel_new
#define navigator_free            time_travel_free
#define navigator_notify          time_travel_notify
#define navigator_expect_debugger time_travel_expect_debugger
#define navigator_can_travel      time_travel_is_possible
#define navigator_reverse         time_travel_reverse
#define navigator_seek            time_travel_seek
#define navigator_checkpoints     time_travel_checkpoints
