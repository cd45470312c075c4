#include "solve/matching.h"

#include "base/array_math.h"
#include "base/pool.h"

#include <math.h>
#include <stdlib.h>

typedef struct diverging {
    const double *shares;
    size_t count, bins;
    float *out;
} diverging;

static void diverge_rows(void *context, size_t begin, size_t end) {
    const diverging *job = context;
    for (size_t i = begin; i < end; i++)
        for (size_t j = 0; j < i; j++) {
            const double *p = job->shares + i * job->bins, *q = job->shares + j * job->bins;
            double sum = 0;
            for (size_t k = 0; k < job->bins; k++) {
                double both = p[k] + q[k], share = p[k] / both;
                sum += p[k] > 0 && q[k] > 0 ? both + p[k] * log2(share) + q[k] * log2(q[k] / both) : both;
            }
            job->out[i * job->count + j] = job->out[j * job->count + i] = (float)fmax(sum / 2, 0);
        }
}

ed_array *ed_divergences(const ed_array *counts, ed_error *err) {
    ed_summary summary = ed_array_summary(counts);
    if (summary.count != ed_array_size(counts) || summary.min < 0)
        return ED_FAIL_NULL(err, "the counts must be finite, and at least 0");
    ed_array *shares = ed_array_convert(counts, ED_F64, err);
    ed_array *out = shares ? ed_array_new(ED_F32, counts->rows, ED_MAX(counts->rows, 1), err) : NULL;
    for (size_t i = 0; out && i < counts->rows; i++) {
        double *row = (double *)shares->data + i * counts->width, sum = 0;
        for (size_t k = 0; k < counts->width; k++) sum += row[k];
        for (size_t k = 0; k < counts->width; k++)
            row[k] = sum > 0 ? row[k] / sum : 1 / (double)counts->width;
    }
    if (out)
        ed_parallel_for(counts->rows, 8, diverge_rows,
                        &(diverging){shares->data, counts->rows, counts->width, out->data});
    ed_release(shares);
    return out;
}

static double cost_of(const ed_matching *given, size_t row, size_t column) {
    double cost =
        ed_array_get(given->costs, ((size_t)ed_array_get(given->rows, row) - 1) * given->costs->width +
                                       (size_t)ed_array_get(given->columns, column) - 1);
    return isnan(cost) ? 1e30 : cost;
}

/* `totals` has two rows of numbers, and `before` one for each of the rows. */
static void match_in_order(const ed_matching *given, size_t *chosen, double *totals, uint32_t *before) {
    size_t rows = ed_array_size(given->rows), columns = ed_array_size(given->columns);
    double *now = totals, *last = totals + columns;
    for (size_t row = 0; row < rows; row++) {
        size_t any = 0, previous = SIZE_MAX; /* the best so far, and the best of the level below */
        for (size_t first = 0, end; first < columns; first = end) {
            double level = ed_array_get(given->levels, first);
            size_t own = first;
            for (end = first + 1; end < columns && ed_array_get(given->levels, end) == level; end++)
                if (last[end] < last[own]) own = end;
            if (last[own] < last[any]) any = own;
            bool steps = previous != SIZE_MAX && ed_array_get(given->levels, previous) == level - 1 &&
                         last[previous] <= last[any] + given->stumble;
            for (size_t column = first; column < end; column++) {
                before[row * columns + column] = (uint32_t)(steps ? previous : any);
                now[column] = cost_of(given, row, column) + (row == 0 ? 0
                                                             : steps  ? last[previous]
                                                                      : last[any] + given->stumble);
            }
            previous = own;
        }
        double *done = now;
        now = last;
        last = done;
    }
    size_t best = 0;
    for (size_t column = 1; column < columns; column++)
        if (last[column] < last[best]) best = column;
    for (size_t row = rows; row-- > 0; best = before[row * columns + best]) chosen[row] = best;
}

ed_array *ed_match(ed_matching given, ed_error *err) {
    size_t rows = ed_array_size(given.rows), columns = ed_array_size(given.columns);
    if (!ed_array_check_rows(given.costs, given.rows, err) ||
        !ed_array_check_rows(&(ed_array){.rows = given.costs->width}, given.columns, err))
        return NULL;
    bool ordered = !given.levels || ed_array_size(given.levels) == columns;
    for (size_t i = 1; ordered && given.levels && i < columns; i++)
        ordered = ed_array_get(given.levels, i) >= ed_array_get(given.levels, i - 1);
    if (columns == 0 || !ordered)
        return ED_FAIL_NULL(err, "matching needs a column or more, and their levels in order");
    size_t *chosen = ed_alloc(rows, sizeof *chosen, err);
    double *totals = ed_alloc(columns, 2 * sizeof *totals, err);
    uint32_t *before = ed_alloc(given.levels ? rows : 0, columns * sizeof *before, err);
    ed_array *out = chosen && totals && before ? ed_array_new(ED_F64, rows, 3, err) : NULL;
    if (out && given.levels) match_in_order(&given, chosen, totals, before);
    for (size_t row = 0; out && row < rows; row++) {
        double *found = (double *)out->data + 3 * row;
        found[1] = found[2] = cost_of(&given, row, chosen[row]);
        for (size_t column = 0; column < columns; column++) {
            double cost = cost_of(&given, row, column);
            if (!given.levels && cost < found[1]) found[1] = cost, chosen[row] = column;
            found[2] = ED_MAX(found[2], cost);
        }
        found[0] = ed_array_get(given.columns, chosen[row]);
    }
    free(chosen);
    free(totals);
    free(before);
    return out;
}

/* Counts them, or with `pairs` lists them. `taken` has two numbers a group: for which row, and how many. */
static size_t list_pairs(const ed_pairs_opts *opts, const int32_t *rows, size_t (*taken)[2], int32_t *pairs) {
    size_t count = opts->values->rows, found = 0;
    double furthest = ed_array_summary(opts->reaches).max;
    for (size_t i = 0; i < count; i++) {
        size_t a = (size_t)rows[i] - 1, stamp = i + 1 + (pairs ? count : 0), before = found;
        for (size_t j = i + 1; j < count && found - before < opts->most; j++) {
            size_t b = (size_t)rows[j] - 1, *group = taken[(size_t)ed_array_get(opts->groups, b) - 1];
            double gap = ed_array_get(opts->values, b) - ed_array_get(opts->values, a);
            if (!(gap <= furthest)) break;
            if (group[0] != stamp) group[0] = stamp, group[1] = 0;
            if (group[1] == opts->each || ed_array_get(opts->groups, a) == ed_array_get(opts->groups, b) ||
                (gap > ed_array_get(opts->reaches, a) && gap > ed_array_get(opts->reaches, b)))
                continue;
            if (pairs) pairs[2 * found] = rows[i], pairs[2 * found + 1] = rows[j];
            group[1]++, found++;
        }
    }
    return found;
}

ed_array *ed_pairs_within(const ed_pairs_opts *opts, ed_error *err) {
    size_t count = opts->values->rows;
    if (opts->values->width != 1 || ed_array_size(opts->reaches) != count ||
        ed_array_size(opts->groups) != count)
        return ED_FAIL_NULL(err, "each value needs a reach and a group");
    if (!ed_array_check_rows(opts->values, opts->groups, err)) return NULL;
    ed_array *order = ed_array_order(opts->values, err);
    size_t(*taken)[2] = order ? ed_alloc(count, sizeof *taken, err) : NULL;
    ed_array *pairs = taken ? ed_array_new(ED_I32, list_pairs(opts, order->data, taken, NULL), 2, err) : NULL;
    if (pairs) list_pairs(opts, order->data, taken, pairs->data);
    free(taken);
    ed_release(order);
    return pairs;
}
