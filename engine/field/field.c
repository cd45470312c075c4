/* field.c: a field's space, limits, metric and times. */
#include "field/field.h"

#include "base/notices.h"
#include "field/map_factors.h"

#include <stdio.h>

ed_space ed_space_of(const double min[3], const double max[3], const double *stretch) {
    ed_space space;
    double longest = 0;
    for (int a = 0; a < 3; a++) {
        space.min[a] = min[a];
        space.max[a] = max[a];
        space.stretch[a] = stretch ? stretch[a] : 1;
        longest = fmax(longest, (max[a] - min[a]) * space.stretch[a]);
    }
    space.unit = longest > 0 ? exp2(ceil(log2(longest))) : 1;
    return space;
}

bool ed_space_around(const ed_array *points, ed_space *space, ed_error *err) {
    if (points->width != 3) return ED_FAIL(err, "points need three columns, not %zu", points->width);
    double min[3] = {0, 0, 0}, max[3] = {0, 0, 0};
    for (size_t i = 0; i < 3 * points->rows; i++) {
        double value = ed_array_get(points, i);
        if (!(fabs(value) < 1e150)) return ED_FAIL(err, "point %zu has the coordinate %g", i / 3 + 1, value);
        min[i % 3] = i < 3 ? value : fmin(min[i % 3], value);
        max[i % 3] = i < 3 ? value : fmax(max[i % 3], value);
    }
    *space = ed_space_of(min, max, NULL);
    return true;
}

bool ed_check_dims(const size_t dims[3], ed_error *err) { return ed_check_stored_dims(dims, false, err); }

bool ed_check_stored_dims(const size_t dims[3], bool in_parts, ed_error *err) {
    double layer = (double)dims[0] * (double)(dims[2] > 1 ? dims[1] : 1);
    size_t most = in_parts && layer <= (double)ED_MAX_NODES ? ED_MAX_STORED_NODES : ED_MAX_NODES;
    char shape[80];
    snprintf(shape, sizeof shape, "%zu x %zu x %zu", dims[0], dims[1], dims[2]);
    if (!dims[0] || !dims[1] || !dims[2] || (dims[0] > 1) + (dims[1] > 1) + (dims[2] > 1) < 2)
        return ED_FAIL(err, "a grid of %s nodes has no cells; a field needs 2 or more nodes along two axes",
                       shape);
    if ((double)dims[0] * (double)dims[1] * (double)dims[2] > (double)most ||
        ED_MAX(dims[0], ED_MAX(dims[1], dims[2])) > ED_MAX_AXIS_NODES)
        return ED_FAIL(err, "a grid of %s nodes is past the limit of %zu nodes, and %d along an axis%s",
                       shape, most, ED_MAX_AXIS_NODES,
                       in_parts ? "" : "; --stride, --crop and --memory read more, in parts");
    return true;
}

void ed_field_add_notice(ed_field *field, const char *text) {
    ed_notices_add(&field->notices, &field->notice_count, text);
}

ed_field_spec ed_field_spec_like(const ed_field *field, ed_source *source) {
    return (ed_field_spec){
        .steps = field->steps,
        .times = field->times,
        .vector = {field->vector[0], field->vector[1], field->vector[2]},
        .scalar_count = field->scalar_count,
        .scalars = (const char *const *)field->scalars,
        .scalar_units = (const char *const *)field->scalar_units,
        .units = field->units,
        .source = source,
    };
}

void ed_field_rates(const ed_field *field, double rates[3]) {
    ed_metric metric = ed_field_metric(field);
    for (int a = 0; a < 3; a++)
        rates[a] = metric.rate[a] * (field->units.seconds > 0 ? field->units.seconds : 1);
}

ed_lattice ed_field_lattice(const ed_field *field) {
    ed_lattice grid = {.wraps = field->wraps};
    for (int index = 0; !field->mesh && index < 3; index++) {
        int a = grid.axis[index] = field->grid.order[field->flat_axis < 0 || index == 0 ? index : 3 - index];
        grid.size[index] = (int)field->dims[a];
        grid.at[index] = field->axes[a];
    }
    return grid;
}

ed_metric ed_field_metric(const ed_field *field) {
    const ed_units *units = &field->units;
    ed_metric metric = {.sphere = units->geographic, .horizontal = units->levels && field->flat_axis < 0};
    for (int a = 0; a < 3; a++) metric.rate[a] = units->rate[a] != 0 ? units->rate[a] : 1;
    if (units->factors) metric.map = units->factors->map;
    return metric;
}

bool ed_field_find_time(const ed_field *field, double time, int *step, double *weight) {
    *step = 0;
    *weight = 0;
    if (field->steps == 1) return true;
    const double *times = field->times;
    int last = field->steps - 1;
    double rounding = 1e-9 * (times[last] - times[0]);
    if (!(time >= times[0] - rounding && time <= times[last] + rounding)) return false;
    while (*step < last - 1 && times[*step + 1] <= time) ++*step;
    *weight = fmin(fmax((time - times[*step]) / (times[*step + 1] - times[*step]), 0), 1);
    return true;
}

bool ed_field_check_time(const ed_field *field, double time, ed_error *err) {
    int step;
    double weight;
    return ed_field_find_time(field, time, &step, &weight) ||
           ED_FAIL(err, "time %.12g is outside the field's time steps, which run from %.12g to %.12g", time,
                   field->times[0], field->times[field->steps - 1]);
}
