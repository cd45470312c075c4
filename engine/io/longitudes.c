#include "io/longitudes.h"

#include <math.h>
#include <string.h>

/* Of `count` items, each `size` bytes. */
static void reverse(char *items, size_t count, size_t size) {
    for (size_t i = 0; i < count / 2; i++) {
        char held[3 * sizeof(float)], *low = items + i * size, *high = items + (count - 1 - i) * size;
        memcpy(held, low, size);
        memcpy(low, high, size);
        memcpy(high, held, size);
    }
}

static void roll_row(ed_roll roll, char *items, size_t count, size_t size) {
    reverse(items, roll.first, size);
    reverse(items + roll.first * size, roll.period - roll.first, size);
    reverse(items, roll.period, size);
    for (size_t i = roll.period; i < count; i++)
        memcpy(items + i * size, items + (i - roll.period) * size, size);
}

ed_roll ed_roll_longitudes(double *axis, size_t count, double west) {
    ed_roll roll = {0, 0};
    if (count < 3 || !(axis[1] > axis[0])) return roll;
    double cell = axis[1] - axis[0], slack = 0.01 * cell;
    size_t period = 1, after_gap = 0;
    for (; period < count && axis[period] < axis[0] + 360 - slack; period++)
        if (axis[period] - axis[period - 1] > 10 * cell) after_gap = period;
    if (period > 2 && axis[0] + 360 - axis[period - 1] < 1.5 * cell) {
        double start = west - 360 * floor((west - axis[0] + slack) / 360);
        while (roll.first + 1 < period && axis[roll.first + 1] <= start + slack) roll.first++;
        if (after_gap) roll.first = after_gap;
    }
    if (roll.first) {
        roll.period = period;
        roll_row(roll, (char *)axis, count, sizeof *axis);
        for (size_t i = 0; i < count; i++) axis[i] += 360 * floor((double)(i + roll.first) / (double)period);
    }
    double turns = isnan(west) ? 0 : floor((axis[1] - west - slack) / 360);
    for (size_t i = 0; i < count; i++) axis[i] -= 360 * turns;
    return roll;
}

void ed_roll_values(ed_roll roll, float *values, size_t rows, size_t count, size_t width) {
    for (size_t row = 0; roll.period && row < rows; row++)
        roll_row(roll, (char *)(values + row * count * width), count, width * sizeof *values);
}
