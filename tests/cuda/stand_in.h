/* What tests may set and see of the stand-in. It is absent where they run on a device. */
#pragma once
#include <stddef.h>

typedef struct stand_in_state {
    long failing_call; /* counts down with each call that can fail, and makes the one at 1 do so */
    size_t launches, uploaded, held, peak; /* the last three in bytes */
} stand_in_state;

#ifdef __cplusplus
extern "C" stand_in_state stand_in;
#else
extern stand_in_state stand_in __attribute__((weak));
#endif
