/* Finding where a compressed stream ends without unpacking it, which tells if it was cut short. */
#ifndef HW_LOADER_FRAMING_H
#define HW_LOADER_FRAMING_H

#include "util/bytes.h"

/* The length of the stream that `bytes` starts with, or 0 if its end is missing. */
size_t xz_stream_length(GBytes *bytes);
size_t zstd_frame_length(GBytes *bytes);

#endif
