#include "trace/lines.h"

#include "base/pool.h"

#include <stdlib.h>

const char *const ed_stop_names[] = {"none",  "boundary", "masked",   "stalled", "closed",
                                     "steps", "length",   "duration", "outside", "crowded"};

typedef struct ed_point_block {
    struct ed_point_block *next;
    ed_point points[];
} ed_point_block;

static void clear_lines(void *self) {
    ed_lines *lines = self;
    for (ed_point_block *block = lines->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    free(lines->line);
}

ed_point *ed_lines_allot(ed_lines *lines, ed_point_store *store, size_t count, ed_error *err) {
    enum { SMALLEST = 1600, LARGEST = 409600 }; /* points in a block */
    if (!store->next || count > store->room) {
        store->block_size = ED_CLAMP(8 * store->block_size, SMALLEST, LARGEST);
        size_t size = ED_MAX(store->block_size, count);
        ed_point_block *block = ed_alloc_bulk(1, sizeof *block + size * sizeof(ed_point), false, err);
        if (!block) return NULL;
        block->next = atomic_exchange(&lines->blocks, block);
        store->next = block->points;
        store->room = size;
    }
    store->room -= count;
    store->next += count;
    return store->next - count;
}

ed_lines *ed_lines_new(size_t count, const ed_space *space, ed_error *err) {
    ed_lines *lines = ed_object_new(sizeof *lines, clear_lines, err);
    if (!lines) return NULL;
    lines->count = count;
    lines->space = *space;
    lines->time_unit = lines->speed_unit = 1;
    lines->line = ed_alloc(count, sizeof *lines->line, err);
    if (lines->line) return lines;
    ed_release(lines);
    return NULL;
}

ed_lines *ed_lines_finish(ed_lines *lines, bool filled) {
    if (!filled) {
        ed_release(lines);
        return NULL;
    }
    lines->point_count = 0;
    for (size_t i = 0; i < lines->count; i++) {
        lines->line[i].first = lines->point_count;
        lines->point_count += lines->line[i].count;
    }
    return lines;
}

static void world_position(const ed_lines *lines, const ed_line *line, size_t point, double world[3]) {
    const float *local = line->points[point].position, *seed = line->points[line->seed_point].position;
    /* Coordinates that the line shares with its seed come back as they were given, not rounded to floats. */
    for (int a = 0; a < 3; a++)
        world[a] = local[a] == seed[a] ? line->seed[a] : ed_space_world(&lines->space, a, local[a]);
}

static double difference(const ed_lines *lines, const ed_point *from, const ed_point *to, double d[3]) {
    for (int a = 0; a < 3; a++) d[a] = (double)to->position[a] - from->position[a];
    if (ed_lines_jump(lines, from, to))
        d[0] -= copysign(ed_space_local(&lines->space, 0, lines->space.max[0]), d[0]);
    return sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
}

double ed_line_length(const ed_lines *lines, const ed_line *line) {
    double length = 0, d[3];
    for (size_t i = 1; i < line->count; i++)
        length += difference(lines, &line->points[i - 1], &line->points[i], d);
    return length * lines->space.unit;
}

/* Fills the row of point i. For ED_LINE_DISTANCE, `row` comes in holding that of the point before. */
static void point_values(const ed_lines *lines, const ed_line *line, size_t i, ed_line_quantity what,
                         double row[3]) {
    const ed_point *point = &line->points[i];
    double d[3], length;
    switch (what) {
    case ED_LINE_POSITION: world_position(lines, line, i, row); break;
    case ED_LINE_TIME: row[0] = lines->start_time + point->time * lines->time_unit; break;
    case ED_LINE_SPEED: row[0] = point->speed * lines->speed_unit; break;
    case ED_LINE_NUMBER: row[0] = (double)(line - lines->line + 1); break;
    case ED_LINE_DISTANCE:
        row[0] = i ? row[0] + difference(lines, point - 1, point, d) * lines->space.unit : 0;
        break;
    case ED_LINE_DIRECTION:
        difference(lines, point - (i > 0), point + (i + 1 < line->count), d);
        for (int a = 0; a < 3; a++) d[a] /= lines->space.stretch[a];
        length = sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
        for (int a = 0; a < 3; a++) row[a] = length > 0 ? d[a] / length : 0;
        break;
    }
}

ed_array *ed_lines_values(const ed_lines *lines, ed_line_quantity what, size_t begin, size_t end,
                          ed_error *err) {
    size_t width = what == ED_LINE_POSITION || what == ED_LINE_DIRECTION ? 3 : 1, rows = 0, at = 0;
    for (size_t i = begin; i < end; i++) rows += lines->line[i].count;
    ed_type type = what == ED_LINE_NUMBER                               ? ED_I32
                   : what == ED_LINE_SPEED || what == ED_LINE_DIRECTION ? ED_F32
                                                                        : ED_F64;
    ed_array *values = ed_array_new(type, rows, width, err);
    for (const ed_line *line = lines->line + begin; values && line < lines->line + end; line++) {
        double row[3] = {0, 0, 0};
        for (size_t i = 0; i < line->count; i++) {
            point_values(lines, line, i, what, row);
            for (size_t c = 0; c < width; c++) ed_array_set(values, at++, row[c]);
        }
    }
    return values;
}

typedef struct sampling {
    const ed_lines *lines;
    const ed_field *field;
    const ed_volume *volume;
    float *out;
} sampling;

static void sample_lines(void *context, size_t begin, size_t end) {
    const sampling *job = context;
    size_t width = job->volume->width;
    ed_cell near = {0};
    for (const ed_line *line = job->lines->line + begin; line < job->lines->line + end; line++)
        for (size_t i = 0; i < line->count; i++) {
            double p[3], value[3];
            world_position(job->lines, line, i, p);
            bool valid = ed_field_sample(job->field, job->volume, p, &near, value);
            for (size_t c = 0; c < width; c++)
                job->out[(line->first + i) * width + c] = valid ? (float)value[c] : NAN;
        }
}

ed_array *ed_lines_sample(const ed_lines *lines, const ed_field *field, const ed_volume *volume,
                          ed_error *err) {
    ed_array *values = ed_array_new(ED_F32, lines->point_count, volume->width, err);
    if (values)
        ed_parallel_for(lines->count, 8, sample_lines, &(sampling){lines, field, volume, values->data});
    return values;
}
