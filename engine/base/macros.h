/* macros.h: the few macros that every part of the engine uses. */
#pragma once

#define ED_COUNT(array) (sizeof(array) / sizeof *(array))
#define ED_MIN(a, b) ((a) < (b) ? (a) : (b))
#define ED_MAX(a, b) ((a) > (b) ? (a) : (b))
#define ED_CLAMP(x, low, high) ((x) > (low) ? ED_MIN(x, high) : (low)) /* NaN gives `low` */
