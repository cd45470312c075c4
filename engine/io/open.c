#include "io/open.h"

#include "io/choose.h"
#include "io/number.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct step_file {
    char *path;
    double time;
} step_file;

typedef struct file_source {
    ed_source source;
    ed_dataset **first; /* the files of the first step, kept open */
    size_t first_count;
    ed_choice velocity; /* within `first` */
    const char **scalars;
    int scalar_count;
    step_file *series; /* one file a step; NULL when `first` holds every step */
    size_t series_count;
    const char *series_notice;
} file_source;

static void clear_source(void *self) {
    file_source *from = self;
    for (size_t i = 0; i < from->first_count; i++) ed_release(from->first[i]);
    for (size_t i = 0; i < from->series_count; i++) free(from->series[i].path);
    free(from->first);
    free(from->scalars);
    free(from->series);
}

static size_t node_count(const ed_dataset *data) { return data->dims[0] * data->dims[1] * data->dims[2]; }

static bool check_same_grid(const ed_dataset *first, const ed_dataset *other, ed_error *err) {
    for (int a = 0; a < 3; a++) {
        size_t count = first->dims[a];
        bool same = other->dims[a] == count && other->world_axis[a] == first->world_axis[a] &&
                    !other->axes[a] == !first->axes[a];
        const double *at = first->axes[a];
        for (size_t i = 0; same && at && count > 1 && i < count; i++)
            same = fabs(other->axes[a][i] - at[i]) <= 1e-3 * fabs(at[i] - at[i ? i - 1 : 1]);
        if (!same || other->steps != first->steps)
            return ED_FAIL(err, "%s has another grid than %s, so they cannot make one field", other->path,
                           first->path);
    }
    return true;
}

/* ParaView marks the nodes that a resampling missed, and VTK those that are blanked. */
static bool is_mask(const char *name) {
    return strcmp(name, "vtkValidPointMask") == 0 || strcmp(name, "vtkGhostType") == 0;
}

static bool apply_mask(ed_group group, const char *name, int step, float *velocity, ed_error *err) {
    ed_found mask = ed_find_variable(group, name, 1, 1);
    if (!mask.variable) return true;
    enum { HIDDEN_POINT = 2, HIDDEN_CELL = 32 };
    bool ghosts = strcmp(name, "vtkGhostType") == 0;
    float *flags = ed_alloc(node_count(mask.data), sizeof *flags, err);
    bool read = flags && ed_dataset_read(mask.data, mask.variable, step, 1, (size_t[]){0}, flags, err);
    for (size_t i = 0; read && i < node_count(mask.data); i++) {
        /* Flags on cells arrive as the mean of the eight around each node. */
        bool hidden = mask.variable->on_cells ? 8 * flags[i] >= HIDDEN_CELL
                                              : (int)ED_CLAMP(flags[i], 0, 255) & HIDDEN_POINT;
        if (ghosts ? hidden : flags[i] < 1) velocity[3 * i] = velocity[3 * i + 1] = velocity[3 * i + 2] = NAN;
    }
    free(flags);
    return read;
}

static bool find_again(ed_group group, const char *name, size_t components, ed_found *found, ed_error *err) {
    *found = ed_find_variable(group, name, components, components);
    return found->variable || ED_FAIL(err, "%s: array \"%s\" of the first time step is missing here",
                                      group.files[0]->path, name);
}

static bool read_velocity(const file_source *from, ed_group group, int step, float *out, ed_error *err) {
    const ed_dataset *data = group.files[0];
    size_t slots[3] = {0, 1, 2}, count = from->velocity.count;
    /* Two components on a plane are the two that lie in it, unless their names say otherwise. */
    if (from->velocity.named_axes)
        memcpy(slots, from->velocity.axes, sizeof slots);
    else if (count * from->velocity.parts[0].variable->components == 2)
        for (int index = 0; index < 3; index++)
            for (size_t c = (size_t)data->world_axis[index]; data->dims[index] == 1 && c < 2; c++) slots[c]++;
    for (size_t i = 0; i < count; i++) {
        ed_found part = from->velocity.parts[i];
        if (from->series && !find_again(group, part.variable->name, part.variable->components, &part, err))
            return false;
        if (!ed_dataset_read(part.data, part.variable, step, 3, slots + i, out, err)) return false;
    }
    return apply_mask(group, "vtkValidPointMask", step, out, err) &&
           apply_mask(group, "vtkGhostType", step, out, err);
}

static bool read_files(ed_source *self, int step, int scalar, float *out, ed_error *err) {
    const file_source *from = (file_source *)self;
    ed_group group = {from->first, from->first_count};
    ed_dataset *later = NULL;
    if (from->series && step > 0) {
        if (!(later = ed_dataset_open(from->series[step].path, err))) return false;
        group = (ed_group){&later, 1};
        step = 0;
    }
    ed_found found;
    bool read = !later || check_same_grid(from->first[0], later, err);
    if (scalar == ED_VELOCITY)
        read = read && read_velocity(from, group, step, out, err);
    else
        read = read && find_again(group, from->scalars[scalar], 1, &found, err) &&
               ed_dataset_read(found.data, found.variable, step, 1, (size_t[]){0}, out, err);
    ed_release(later);
    return read;
}

/* Numbers in names compare by value, decimals too: 0.25 before 0.5, and 9 before 10. */
static int by_name(const void *a, const void *b) {
    const char *names[2] = {((const step_file *)a)->path, ((const step_file *)b)->path};
    while (*names[0] && *names[1]) {
        double keys[2];
        bool numbers = isdigit((unsigned char)*names[0]) && isdigit((unsigned char)*names[1]);
        for (int i = 0; i < 2; i++) {
            keys[i] = (unsigned char)*names[i];
            names[i] += numbers ? ed_parse_number(names[i], strspn(names[i], "0123456789."), &keys[i]) : 1;
        }
        if (keys[0] != keys[1]) return keys[0] < keys[1] ? -1 : 1;
    }
    return (*names[0] != '\0') - (*names[1] != '\0');
}

static int by_time(const void *a, const void *b) {
    double first = ((const step_file *)a)->time, second = ((const step_file *)b)->time;
    return (first > second) - (first < second);
}

/* Looks into every file now, so that a damaged one is reported before any work is done. */
static bool list_series(file_source *from, const char *const *paths, size_t count, ed_job *job,
                        ed_error *err) {
    if (from->first[0]->steps > 1)
        return ED_FAIL(err, "%s has time steps of its own, so it cannot be one step of a series", paths[0]);
    if (!(from->series = ed_alloc(count, sizeof *from->series, err))) return false;
    bool timed = true;
    for (size_t i = 0; i < count; i++) {
        ed_dataset *data =
            ed_job_continue(job, (double)i / (double)count, err) ? ed_dataset_open(paths[i], err) : NULL;
        bool listed = data && check_same_grid(from->first[0], data, err);
        if (listed) {
            from->series[from->series_count++] = (step_file){ed_copy_text(paths[i], err), data->time};
            timed &= data->has_time && isfinite(data->time);
        }
        ed_release(data);
        if (!listed || !from->series[i].path) return false;
    }
    if (timed) qsort(from->series, count, sizeof *from->series, by_time);
    for (size_t i = 1; i < count; i++) timed &= from->series[i].time > from->series[i - 1].time;
    if (!timed)
        from->series_notice =
            "the files have no distinct times, so they are steps 0, 1, 2... in the order of their names";
    if (!timed) qsort(from->series, count, sizeof *from->series, by_name);
    for (size_t i = 0; !timed && i < count; i++) from->series[i].time = (double)i;
    ed_release(from->first[0]);
    return (from->first[0] = ed_dataset_open(from->series[0].path, err)) != NULL;
}

static bool open_files(file_source *from, const char *const *paths, size_t count, const ed_open_opts *opts,
                       ed_error *err) {
    if (!(from->first = ed_alloc(count, sizeof(ed_dataset *), err))) return false;
    for (; from->first_count < count; from->first_count++) {
        if (from->first_count == 1 &&
            ed_choose_velocity((ed_group){from->first, 1}, opts->vector, &from->velocity, err)) {
            if (!list_series(from, paths, count, opts->job, err)) return false;
            break;
        }
        ed_dataset *data = from->first[from->first_count] = ed_dataset_open(paths[from->first_count], err);
        if (!data || !check_same_grid(from->first[0], data, err)) {
            ed_release(data);
            return false;
        }
    }
    if (ed_choose_velocity((ed_group){from->first, from->first_count}, opts->vector, &from->velocity, err))
        return true;
    ed_error_prefix(err, paths[0]);
    return false;
}

static bool list_scalars(file_source *from, ed_error *err) {
    ed_group group = {from->first, from->first_count};
    size_t capacity = 0;
    for (size_t file = 0; file < group.count; file++)
        for (size_t i = 0; i < group.files[file]->variable_count; i++) {
            const ed_variable *variable = &group.files[file]->variables[i];
            bool wanted = !is_mask(variable->name) &&
                          ed_find_variable(group, variable->name, 1, 1).variable == variable;
            for (size_t c = 0; c < from->velocity.count; c++)
                wanted &= from->velocity.parts[c].variable != variable;
            if (!wanted) continue;
            if (!ed_reserve(&from->scalars, &capacity, (size_t)from->scalar_count + 1, sizeof(char *), err))
                return false;
            from->scalars[from->scalar_count++] = variable->name;
        }
    return true;
}

/* A file without coordinates has nodes at 0, 1, 2..., or spread over the user's bounds. */
static bool give_axes(ed_dataset *grid, const double *bounds, ed_error *err) {
    for (size_t a = 0; a < 3; a++) {
        double cells = (double)ED_MAX(grid->dims[a] - 1, 1),
               spacing = bounds ? (bounds[2 * a + 1] - bounds[2 * a]) / cells : 1;
        if (!ed_dataset_uniform_axis(grid, (int)a, bounds ? bounds[2 * a] : 0, spacing, 0, err)) return false;
        if (bounds && grid->dims[a] > 1) grid->axes[a][grid->dims[a] - 1] = bounds[2 * a + 1];
    }
    return true;
}

static ed_field *make_field(file_source *from, const ed_open_opts *opts, ed_error *err) {
    const ed_dataset *data = from->first[0];
    if (data->axes[0] && opts->bounds)
        return ED_FAIL_NULL(err, "%s has coordinates of its own, so it takes no bounds", data->path);
    ed_field_spec spec = {.steps = from->series ? (int)from->series_count : data->steps,
                          .source = &from->source,
                          .scalar_count = from->scalar_count,
                          .scalars = from->scalars};
    ed_dataset bare = {.dims = {data->dims[0], data->dims[1], data->dims[2]}};
    double *times = ed_alloc((size_t)spec.steps, sizeof *times, err);
    ed_field *field = NULL;
    if (times && (data->axes[0] || give_axes(&bare, opts->bounds, err))) {
        for (int i = 0; i < spec.steps; i++) times[i] = from->series ? from->series[i].time : data->time + i;
        spec.times = times;
        for (int index = 0; index < 3; index++) {
            spec.dims[data->world_axis[index]] = data->dims[index];
            spec.axes[data->world_axis[index]] = data->axes[0] ? data->axes[index] : bare.axes[index];
        }
        bool nameless = data->unnamed && from->velocity.count > 1 && !opts->vector[0];
        for (size_t c = 0; c < 3 && c < from->velocity.count; c++)
            spec.vector[c] =
                nameless ? (const char *[]){"u", "v", "w"}[c] : from->velocity.parts[c].variable->name;
        field = ed_field_new(&spec, err);
        if (!field && strncmp(err->message, data->path, strlen(data->path)) != 0)
            ed_error_prefix(err, data->path);
    }
    for (int a = 0; a < 3; a++) free(bare.axes[a]);
    free(times);
    if (field && from->series_notice) ed_field_add_notice(field, from->series_notice);
    if (field && data->notice) ed_field_add_notice(field, data->notice);
    if (field && from->velocity.notice[0]) ed_field_add_notice(field, from->velocity.notice);
    return field;
}

ed_field *ed_open(const char *const *paths, size_t count, ed_open_opts opts, ed_error *err) {
    if (count == 0) return ED_FAIL_NULL(err, "there is no file to open");
    file_source *from = ed_object_new(sizeof *from, clear_source, err);
    if (!from) return NULL;
    from->source.read = read_files;
    ed_field *field = open_files(from, paths, count, &opts, err) && list_scalars(from, err)
                          ? make_field(from, &opts, err)
                          : NULL;
    ed_release(from);
    return field;
}
