#include "trace/plan.h"

#include "field/atlas.h"
#include "mesh/locate.h"

#include <stdlib.h>
#include <string.h>

static bool check(const ed_trace_opts *opts, size_t count, ed_error *err) {
    if (count > ED_MAX_SEEDS) return ED_FAIL(err, "%zu lines are past the limit of %d", count, ED_MAX_SEEDS);
    if (opts->step != 0 && !(opts->step >= 1e-6 && opts->step <= 1e6))
        return ED_FAIL(err, "step is %g; give a length in cells from 1e-06 to 1e+06", opts->step);
    if (opts->max_steps < 0 || opts->max_steps > ED_MAX_STEPS)
        return ED_FAIL(err, "max_steps is %d; give 1 to %d", opts->max_steps, ED_MAX_STEPS);
    if (!(opts->tolerance >= 0 && opts->max_length >= 0 && opts->duration >= 0 && opts->min_speed >= 0))
        return ED_FAIL(err, "tolerance, max_length, duration and min_speed cannot be negative");
    return true;
}

static ed_stop locate_on_mesh(const ed_mesh *mesh, ed_spot *spot, const double p[3], const float *mask,
                              ed_cell *cell) {
    if (spot->cell[0] == 0) {
        cell->loaded = false; /* or the cell found on a shared face would depend on the thread's last line */
        if (!ed_mesh_find(mesh, p, mask, 3, cell)) return ED_STOP_BOUNDARY;
    } else {
        ed_arrival arrival = ed_mesh_walk(mesh, (uint32_t)spot->cell[0] - 1, p, mask, 3, cell);
        if (arrival != ED_ARRIVED) return arrival == ED_MET_WALL ? ED_STOP_BOUNDARY : ED_STOP_MASKED;
    }
    spot->cell[0] = (int)cell->index + 1;
    return ED_STOP_NONE;
}

/* Walks the grid as far as that leads, and asks the atlas beyond. A spot in one of its charts has no cell. */
static ed_stop locate_on_globe(const ed_atlas *atlas, ed_spot *spot, const double p[3], const float *mask,
                               ed_cell *cell) {
    uint32_t from = (uint32_t)spot->cell[0] - 1, corners[8];
    bool walks = spot->cell[0] > 0 && ed_atlas_cap_at(atlas, p[1]) < 0;
    if (walks) {
        ed_mesh_corners(atlas->grid, from, corners);
        walks = fabs(atlas->grid->points[corners[0]][0] - p[0]) < 180;
    }
    if (cell->mesh != atlas->grid) cell->loaded = false;
    if (!walks || ed_mesh_walk(atlas->grid, from, p, mask, 3, cell) != ED_ARRIVED) {
        cell->loaded = false;
        if (!ed_atlas_find(atlas, p, mask, 3, cell))
            return mask && ed_atlas_find(atlas, p, NULL, 3, cell) ? ED_STOP_MASKED : ED_STOP_BOUNDARY;
    }
    spot->cell[0] = cell->mesh == atlas->grid ? (int)cell->index + 1 : 0;
    return ED_STOP_NONE;
}

/* Near a pole even a straight line bends in longitude and latitude, so the cells count as ever smaller. */
static void size_polar_cell(const ed_atlas *atlas, double latitude, double inverse[3][3]) {
    double size = atlas->cap_cell[latitude > 0], away = fmax(90 - fabs(latitude), 0.01);
    inverse[0][0] = fmax(away * M_PI / 180 / size, 1. / 20);
    inverse[1][1] = 1 / fmin(size, away / 3);
    inverse[0][1] = inverse[1][0] = inverse[2][0] = inverse[2][1] = 0;
}

static ed_stop probe_mesh(const ed_flow *flow, ed_spot *spot, float v[3], float to_cells[3][3]) {
    ed_probe_scratch *own = flow->scratch;
    const ed_space *space = &own->field->space;
    const ed_atlas *atlas = own->field->atlas;
    const float *mask = flow->masked ? flow->velocity : NULL, *steps[2] = {flow->velocity, flow->later};
    double p[3], scale[3], found[2][3], polar[3][3], (*inverse)[3] = own->cell.inverse;
    for (int a = 0; a < 3; a++) {
        scale[a] = space->unit / space->stretch[a];
        p[a] = space->min[a] + ((double)spot->state[a] - spot->carry[a]) * scale[a];
    }
    ed_stop lost = atlas ? locate_on_globe(atlas, spot, p, mask, &own->cell)
                         : locate_on_mesh(own->field->mesh, spot, p, mask, &own->cell);
    if (lost) return lost;
    for (int step = 0; step < (flow->later ? 2 : 1); step++) {
        if (atlas)
            ed_atlas_interpolate(atlas, &own->cell, p, steps[step], 3, found[step]);
        else
            ed_cell_interpolate(&own->cell, steps[step], 3, found[step]);
    }
    if (atlas && ed_atlas_cap_at(atlas, p[1]) >= 0) {
        inverse = memcpy(polar, inverse, sizeof polar);
        size_polar_cell(atlas, p[1], inverse);
    }
    for (int a = 0; a < 3; a++) {
        v[a] = (float)found[0][a];
        if (flow->later) v[a] = ed_lerpf(v[a], (float)found[1][a], ed_flow_blend(flow, spot));
        for (int i = 0; i < 3; i++)
            to_cells[i][a] = a == own->cell.flat_axis ? 0 : (float)(inverse[i][a] * scale[a]);
    }
    return ED_STOP_NONE;
}

/* Sets how the velocity moves local coordinates, and returns the rate that all axes have in common. */
static double set_metric(const ed_field *field, ed_flow *flow) {
    const ed_space *space = &field->space;
    double rates[3];
    ed_field_rates(field, rates);
    int lead = field->flat_axis == 1 ? 0 : 1;
    double common = fabs(rates[lead]) * space->stretch[lead];
    for (int a = 0; a < 3; a++) {
        flow->gain[a] = a == field->flat_axis ? 1 : (float)(rates[a] * space->stretch[a] / common);
        flow->warped |= flow->gain[a] != 1 || field->units.geographic;
    }
    if (field->units.geographic) {
        flow->latitude[0] = (float)(space->min[1] * M_PI / 180);
        flow->latitude[1] = (float)(space->unit / space->stretch[1] * M_PI / 180);
    }
    flow->map = ed_field_metric(field).map;
    for (int a = 0; flow->map.terms && a < 2; a++) {
        flow->map.origin[a] = (flow->map.origin[a] - space->min[a]) * space->stretch[a] / space->unit;
        flow->map.spacing[a] *= space->stretch[a] / space->unit;
        flow->warped = true;
        if (a == field->flat_axis) flow->gain[a] = 0; /* or a map's shear would lead lines out of the plane */
    }
    flow->wraps = field->wraps;
    for (int pole = 0; pole < 2; pole++) flow->poles[pole] = field->atlas && field->atlas->cap[pole] > 0;
    return common;
}

ed_lines *ed_plan(const ed_field *field, const ed_trace_opts *opts, size_t count, ed_walk *walk,
                  ed_volume **velocity, ed_error *err) {
    *velocity = check(opts, count, err) ? ed_field_volume(field, ED_VELOCITY, opts->time, err) : NULL;
    ed_lines *lines = *velocity ? ed_lines_new(count, &field->space, err) : NULL;
    if (!lines) return NULL;
    ed_flow flow = {.grid = field->grid,
                    .velocity = (*velocity)->values,
                    .masked = (*velocity)->valid_nodes < field->given_nodes,
                    .probe = field->mesh ? probe_mesh : NULL};
    double across = field->space.unit / set_metric(field, &flow); /* the box, in velocity times time */
    /* Powers of two scale without rounding. Pathlines may start from rest, so the series' length has a say.
     */
    double top_speed = (*velocity)->max_norm, span = field->times[field->steps - 1] - field->times[0];
    double typical = opts->pathlines && span > 0 ? fmax(top_speed, across / span)
                     : top_speed > 0             ? top_speed
                                                 : 1;
    lines->speed_unit = exp2(fmin(fmax(ceil(log2(typical)), -120), 120));
    lines->time_unit = across / lines->speed_unit;
    lines->start_time = opts->time;
    lines->wraps = field->wraps;
    flow.scale = (float)(1 / lines->speed_unit);
    flow.min_speed = (float)(fmax(opts->min_speed, 1e-9 * top_speed) / lines->speed_unit);
    float step = opts->step != 0 ? (float)opts->step : 0.25f;
    *walk = (ed_walk){
        .flow = flow,
        .method = *ed_method_tableau(opts->method),
        .step = step,
        .min_step = fminf(step, 1) / 64,
        .max_step = 4 * step,
        /* 30 degrees, beyond which a line can circle a spiral sink for ever; 60 if long steps are asked for.
         */
        .max_turn = ED_CLAMP(step * step, 0.25f, 1),
        .tolerance = opts->tolerance > 0 ? fmaxf((float)opts->tolerance, 1e-12f) : 1e-4f,
        .max_time = opts->duration > 0 ? (float)(opts->duration / lines->time_unit) : INFINITY,
        .max_length = opts->max_length > 0 ? (float)(opts->max_length / field->space.unit) : INFINITY,
        .max_steps = opts->max_steps ? opts->max_steps : 2000,
        .close_loops = !opts->open_loops && !opts->pathlines,
    };
    for (size_t a = 0; a < 3; a++) {
        const double *ends =
            opts->within && opts->within[2 * a] != opts->within[2 * a + 1] ? opts->within + 2 * a : NULL;
        float whole = field->grid.axis[a].extent, *fence = walk->fence[a];
        fence[0] = ends ? ED_CLAMP(ed_space_local(&field->space, (int)a, ends[0]), 0, whole) : 0;
        fence[1] = ends ? ED_CLAMP(ed_space_local(&field->space, (int)a, ends[1]), fence[0], whole) : whole;
        if (a == 0) walk->flow.wraps &= fence[0] == 0 && fence[1] == whole;
    }
    return lines;
}

bool ed_draft_begin(ed_draft *draft, const ed_field *field, const ed_walk *walk, int end, ed_walker *walker,
                    ed_stop *stop, ed_error *err) {
    double *seed = draft->line->seed;
    draft->end = end;
    *stop = ED_STOP_OUTSIDE;
    if (!ed_field_admit(field, seed)) return true;
    double local[3];
    for (int a = 0; a < 3; a++) {
        seed[a] = ED_CLAMP(seed[a], field->space.min[a], field->space.max[a]);
        local[a] = (seed[a] - field->space.min[a]) * field->space.stretch[a] / field->space.unit;
    }
    for (int a = 0; a < 3; a++)
        if ((float)local[a] < walk->fence[a][0] || (float)local[a] > walk->fence[a][1]) return true;
    *stop = ed_walker_start(walk, local, end == ED_FORWARD_END ? 1 : -1, walker);
    return *stop == ED_STOP_OUTSIDE || draft->count > 0 || ed_draft_add(draft, walker, false, err);
}

static bool is_sliver(const ed_draft *draft, const ed_point *point) {
    if (draft->count < draft->line->seed_point + 2) return false;
    const ed_point *last = &draft->points[draft->count - 1];
    float sliver[3], whole[3];
    for (int a = 0; a < 3; a++) {
        sliver[a] = point->position[a] - last->position[a];
        whole[a] = last->position[a] - last[-1].position[a];
    }
    return ed_dot3(sliver, sliver) <= 1e-6f * ed_dot3(whole, whole) &&
           point->time - last->time <= 1e-2f * (last->time - last[-1].time);
}

bool ed_draft_add(ed_draft *draft, const ed_walker *walker, bool last, ed_error *err) {
    const float *state = walker->at.state;
    ed_point point = {{state[0], state[1], state[2]}, state[ED_TIME], walker->at.speed};
    if (last && is_sliver(draft, &point)) draft->count--;
    if (!ed_reserve(&draft->points, &draft->capacity, draft->count + 1, sizeof point, err)) return false;
    draft->points[draft->count++] = point;
    return true;
}

bool ed_draft_end(ed_draft *draft, ed_stop stop, ed_direction direction) {
    ed_line *line = draft->line;
    line->stop[draft->end] = stop;
    if (draft->end == ED_FORWARD_END) return false;
    /* A loop is the same either way round, so it serves as the forward half too. */
    bool loop = direction == ED_BOTH && stop == ED_STOP_CLOSED;
    float shift = loop ? draft->points[draft->count - 1].time : 0;
    for (size_t i = 0; i < (draft->count + 1) / 2; i++) {
        ed_point early = draft->points[draft->count - 1 - i], late = draft->points[i];
        early.time = shift - early.time;
        late.time = shift - late.time;
        draft->points[i] = early;
        draft->points[draft->count - 1 - i] = late;
    }
    if (loop)
        line->stop[ED_FORWARD_END] = stop;
    else if (draft->count > 0)
        line->seed_point = draft->count - 1;
    return direction == ED_BOTH && !loop;
}

bool ed_draft_store(ed_draft *draft, ed_lines *lines, ed_point_store *store, ed_error *err) {
    ed_line *line = draft->line;
    if (draft->count == 0) return true;
    if (!(line->points = ed_lines_allot(lines, store, draft->count, err))) return false;
    memcpy(line->points, draft->points, draft->count * sizeof(ed_point));
    line->count = draft->count;
    draft->count = 0;
    return true;
}
