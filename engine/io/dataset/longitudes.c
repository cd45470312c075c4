#include "io/dataset/longitudes.h"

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

/* Leaves out what lies past one turn. Halos of one width at both ends both go, since a model may not fill
 * them. */
static void drop_repeats(ed_roll *roll, double *axis, size_t count, double slack) {
    size_t repeats = count - roll->period;
    if (repeats == 0 || (repeats == 1 && axis[count - 1] < axis[0] + 360 + slack)) return;
    bool halos = repeats % 2 == 0 && repeats <= 8 && fabs(axis[roll->period] - axis[0] - 360) < slack &&
                 fabs(remainder(axis[0], 180)) > slack;
    roll->skipped = halos ? repeats / 2 : 0;
    roll->kept = roll->period;
    memmove(axis, axis + roll->skipped, roll->kept * sizeof *axis);
}

static ed_roll roll_rising(double *axis, size_t count, double west) {
    ed_roll roll = {.period = 1, .kept = count};
    double cell = axis[1] - axis[0], slack = 0.01 * cell;
    size_t after_gap = 0;
    for (; roll.period < count && axis[roll.period] < axis[0] + 360 - slack; roll.period++)
        if (axis[roll.period] - axis[roll.period - 1] > 10 * cell) after_gap = roll.period;
    size_t period = roll.period;
    if (period > 2 &&
        axis[0] + 360 - axis[period - 1] < 1.5 * fmax(cell, axis[period - 1] - axis[period - 2])) {
        if (axis[count - 1] - axis[0] <= 720) drop_repeats(&roll, axis, count, slack);
        double start = west - 360 * floor((west - axis[0] + slack) / 360);
        while (roll.first + 1 < period && axis[roll.first + 1] <= start + slack) roll.first++;
        if (after_gap > roll.skipped) roll.first = after_gap - roll.skipped;
    }
    if (roll.first) {
        roll_row(roll, (char *)axis, roll.kept, sizeof *axis);
        for (size_t i = 0; i < roll.kept; i++)
            axis[i] += 360 * floor((double)(i + roll.first) / (double)period);
    }
    double turns = isnan(west) ? 0 : floor((axis[1] - west - slack) / 360);
    for (size_t i = 0; i < roll.kept; i++) axis[i] -= 360 * turns;
    if (!roll.first && roll.kept == count) roll.period = 0;
    return roll;
}

ed_roll ed_roll_longitudes(double *axis, size_t count, double west) {
    if (count < 3 || !(fabs(axis[1] - axis[0]) > 0)) return (ed_roll){.kept = count};
    bool descends = axis[1] < axis[0];
    if (descends) reverse((char *)axis, count, sizeof *axis);
    ed_roll roll = roll_rising(axis, count, west);
    roll.reversed = descends && roll.period;
    if (descends && !roll.period) reverse((char *)axis, count, sizeof *axis);
    return roll;
}

void ed_roll_values(ed_roll roll, float *values, size_t rows, size_t count, size_t width) {
    size_t size = width * sizeof *values;
    for (size_t row = 0; roll.period && row < rows; row++) {
        char *items = (char *)(values + row * count * width);
        if (roll.reversed) reverse(items, count, size);
        if (roll.skipped) memmove(items, items + roll.skipped * size, roll.kept * size);
        if (roll.first) roll_row(roll, items, roll.kept, size);
    }
}
