#include "io/open/series.h"

#include "base/notices.h"
#include "io/cf/calendar.h"
#include "io/cf/unit_notices.h"
#include "io/dataset/stagger.h"
#include "io/formats/formats.h"
#include "io/formats/plot3d.h"
#include "io/parse/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Up to this many bytes of files are looked into at once, so that a damaged one is reported before any work
 * is done. Beyond it, only those are that may have times. */
#define LOOKED_INTO (256 << 20)

enum { LATER_NOTICES_SHOWN = 10 };

static void add_notice(ed_series *series, const char *text) {
    ed_notices_add(&series->notices, &series->notice_count, text);
}

/* Keeps the notices of a file that the first of its strand lacks, under the file's name. */
static void keep_notices(ed_series *series, const ed_dataset *first, const ed_dataset *data) {
    for (int i = 0; i < data->notice_count; i++) {
        if (ed_notices_have(first->notices, first->notice_count, data->notices[i])) continue;
        char *text;
        if (++series->later_notices > LATER_NOTICES_SHOWN) {
            add_notice(series, "more of the files have notices; open a file alone to see its own");
        } else if (asprintf(&text, "%s: %s", data->path, data->notices[i]) >= 0) {
            add_notice(series, text);
            free(text);
        }
    }
}

static bool same_axes(const ed_dataset *first, const ed_dataset *other) {
    for (int a = 0; a < 3; a++) {
        size_t count = first->dims[a];
        if (other->dims[a] != count || other->world_axis[a] != first->world_axis[a] ||
            !other->axes[a] != !first->axes[a])
            return false;
        const double *at = first->axes[a];
        for (size_t i = 0; at && count > 1 && i < count; i++)
            if (!(fabs(other->axes[a][i] - at[i]) <= 1e-3 * fabs(at[i] - at[i ? i - 1 : 1]))) return false;
    }
    return first->unstructured == other->unstructured && first->cells.count == other->cells.count &&
           !first->points == !other->points;
}

static bool check_same_grid(const ed_dataset *first, const ed_dataset *other, ed_error *err) {
    if (memcmp(first->dims, other->dims, sizeof first->dims) != 0)
        return ED_FAIL(err,
                       "%s has another grid than %s (%zu x %zu x %zu nodes, not %zu x %zu x %zu), so they "
                       "cannot make one field",
                       other->path, first->path, other->dims[0], other->dims[1], other->dims[2],
                       first->dims[0], first->dims[1], first->dims[2]);
    if (!same_axes(first, other))
        return ED_FAIL(
            err,
            "%s has another grid than %s (as many nodes, in other places), so they cannot make one field",
            other->path, first->path);
    double span[3] = {0, 0, 0}, moved[3] = {0, 0, 0};
    for (size_t i = 0; first != other && first->points && i < 3 * ed_dataset_nodes(first); i++) {
        span[i % 3] = fmax(span[i % 3], fabs(first->points[i] - first->points[i % 3]));
        moved[i % 3] = fmax(moved[i % 3], fabs(first->points[i] - other->points[i]));
    }
    for (int a = 0; a < 3; a++)
        if (span[a] > 0 && moved[a] > 1e-5 * fmax(span[a], 1e-2 * fmax(span[(a + 1) % 3], span[(a + 2) % 3])))
            return ED_FAIL(err,
                           "the nodes of %s lie up to %g from those of %s along %c; open the steps of a "
                           "moving mesh one at a time, and the pieces of a mesh through a .vtm or .pvtu",
                           other->path, moved[a], first->path, 'x' + a);
    return true;
}

/* The first file of a strand may lie half a cell from the first of all; the others lie as it does. */
static bool check_place(const ed_series *series, size_t strand, const ed_dataset *data, ed_error *err) {
    const ed_dataset *base = series->first[0], *own = series->first[strand];
    if (strcmp(own->units.level, data->units.level) != 0 && own->units.level[0] && data->units.level[0])
        return ED_FAIL(err,
                       "%s is at %s and %s at %s, so they are not time steps; open one level, or merge them "
                       "into one file",
                       data->path, data->units.level, own->path, own->units.level);
    if (data != own) return check_same_grid(own, data, err);
    return (base->units.geographic && ed_find_stagger(base, data, (int[2]){0})) ||
           check_same_grid(base, data, err);
}

static size_t number_length(const char *name) {
    size_t length = strspn(name, "0123456789.");
    return name[length] == 'e' && (name[length + 1] == '-' || name[length + 1] == '+') ? strlen(name)
                                                                                       : length;
}

/* Numbers in names compare by value: 5e-05 before 0.25 before 0.5, and 9 before 10. */
static int by_name(const void *a, const void *b) {
    const ed_frame *frames[2] = {a, b};
    const char *names[2];
    for (int i = 0; i < 2; i++) names[i] = frames[i]->paths ? frames[i]->paths : frames[i]->data->path;
    while (*names[0] && *names[1]) {
        double keys[2];
        bool numbers = isdigit((unsigned char)*names[0]) && isdigit((unsigned char)*names[1]);
        for (int i = 0; i < 2; i++) {
            keys[i] = (unsigned char)*names[i];
            names[i] += numbers ? ed_parse_number(names[i], number_length(names[i]), &keys[i]) : 1;
        }
        if (keys[0] != keys[1]) return keys[0] < keys[1] ? -1 : 1;
    }
    int longer = (*names[0] != '\0') - (*names[1] != '\0');
    return longer ? longer : frames[0]->step - frames[1]->step;
}

static int by_time(const void *a, const void *b) {
    double first = ((const ed_frame *)a)->time, second = ((const ed_frame *)b)->time;
    return first != second ? (first > second) - (first < second) : by_name(a, b);
}

/* Files that overlap by a step, as after a restart, lose the later copy. */
static void drop_repeats(ed_series *series, ed_frames *frames) {
    size_t kept = 1;
    for (size_t i = 1; i < frames->count; i++) {
        if (frames->frame[i].time > frames->frame[kept - 1].time) {
            frames->frame[kept++] = frames->frame[i];
            continue;
        }
        free(frames->frame[i].paths);
        ed_release(frames->frame[i].data);
        add_notice(series, "some times come twice, and only the first of each is kept");
    }
    frames->count = kept;
}

static void put_in_order(ed_series *series, ed_frames *frames, size_t files) {
    bool timed = true, overlapping = false;
    size_t repeats = 0;
    for (size_t i = 0; i < frames->count; i++) {
        timed &= isfinite(frames->frame[i].time);
        overlapping |= frames->frame[i].step > 0;
    }
    if (timed) qsort(frames->frame, frames->count, sizeof *frames->frame, by_time);
    for (size_t i = 1; timed && i < frames->count; i++)
        repeats += frames->frame[i].time == frames->frame[i - 1].time;
    if (timed && (repeats == 0 || (overlapping && 2 * repeats < frames->count)))
        return drop_repeats(series, frames);
    if (files > 1 && series->interval == 0) {
        add_notice(series, "the files have no distinct times, so they are steps 0, 1, 2... in the order of "
                           "their names; --interval sets the time between them");
    } else if (timed && series->interval == 0) {
        add_notice(series, "its steps have no distinct times, so they are at 0, 1, 2...");
    }
    qsort(frames->frame, frames->count, sizeof *frames->frame, by_name);
    for (size_t i = 0; i < frames->count; i++) frames->frame[i].time = (double)i;
    series->time_units.dated = false;
    series->time_units.time[strcspn(series->time_units.time, " ")] = '\0';
}

static ed_dataset *open_frame(const ed_series *series, const ed_frame *frame, ed_error *err) {
    ed_dataset *data =
        frame->data ? ed_retain(frame->data) : ed_dataset_open(frame->paths, &series->hints, err);
    bool too_many = data && frame->whole && data->steps > 1;
    if (!data || (!too_many && data->frames.count == 0 && (frame->data || frame->step < data->steps)))
        return data;
    ed_release(data);
    if (too_many)
        return ED_FAIL_NULL(
            err, "%s has several time steps, and is listed as one; open the files without their list",
            frame->paths);
    return ED_FAIL_NULL(err, "%s is not the time step that it was listed as", frame->paths);
}

/* Puts a time of a file in the series' unit. From another calendar, it keeps its date. */
static bool convert_time(ed_series *series, const ed_dataset *data, double *time, ed_error *err) {
    const ed_units *own = &data->units, *common = &series->time_units;
    if (!isfinite(*time)) return true;
    if ((own->seconds > 0) != (common->seconds > 0) || own->dated != common->dated)
        add_notice(series, "only some of the files' times have a known unit and origin, and the others are "
                           "taken to have the same");
    if (own->seconds == 0 || common->seconds == 0) return true;
    double shift = own->dated && common->dated ? own->origin - common->origin : 0;
    bool same_days = own->calendar == common->calendar ||
                     (ed_calendar_is_real(own->calendar) && ed_calendar_is_real(common->calendar));
    if (!same_days && ed_has_dates(own) && ed_has_dates(common)) {
        double moment = own->origin + *time * own->seconds;
        char text[ED_LABEL_SIZE] = "its date";
        ed_format_moment(moment, own->calendar, text);
        if (!ed_change_calendar(&moment, own->calendar, common->calendar))
            return ED_FAIL(err, "%s is in the %s calendar, and the first file's, %s, does not have %s",
                           data->path, ed_calendar_name(own->calendar), ed_calendar_name(common->calendar),
                           text);
        add_notice(series,
                   "the files have different calendars, so each step keeps its date in the first file's");
        *time = (moment - common->origin) / common->seconds;
    } else if (own->seconds != common->seconds || shift != 0) {
        *time = (*time * own->seconds + shift) / common->seconds;
    }
    return true;
}

static bool list_frames(ed_series *series, ed_frames *frames, char *paths, ed_dataset *data, bool keep,
                        ed_error *err) {
    for (size_t i = 0; i < data->frames.count; i++) {
        ed_frame frame = data->frames.frame[i];
        frame.whole = !frame.data;
        for (const char *path = frame.paths; path && *path; path += strlen(path) + 1)
            if (access(path, F_OK) != 0)
                return ED_FAIL(err, "%s: %s, which it lists: no such file", paths, path);
        if (!ed_frames_add(frames, frame, err)) return false;
    }
    for (int step = 0; data->frames.count == 0 && step < data->steps; step++) {
        double time = data->times ? data->times[step] : NAN;
        if (!convert_time(series, data, &time, err) ||
            !ed_frames_add(frames, (ed_frame){keep ? NULL : paths, keep ? data : NULL, step, time, false},
                           err))
            return false;
    }
    return true;
}

/* A list whose files have steps of their own gives those steps. It may name a file once for each. */
static bool list_inner_frames(ed_series *series, ed_frames *frames, const ed_dataset *list, ed_error *err) {
    add_notice(series, "the files that it lists have several time steps, so their own times are taken, and "
                       "not those of the list");
    bool listed = true;
    for (size_t i = 0; listed && i < list->frames.count; i++) {
        const ed_frame *frame = &list->frames.frame[i];
        if (i > 0 && strcmp(frame->paths, frame[-1].paths) == 0) continue;
        ed_dataset *data = open_frame(series, frame, err);
        listed = data && list_frames(series, frames, frame->paths, data, false, err);
        ed_release(data);
    }
    return listed;
}

/* `leads` has the name of each strand's leading variable. */
static size_t find_strand(const ed_series *series, ed_dataset *data, const char *leads[], size_t files) {
    const ed_variable *lead = ed_lead_variable(data, &series->hints);
    bool component = data->unnamed && lead && lead->components == 1 && files <= 3;
    size_t strand = 0;
    while (strand < series->strand_count &&
           (component || (lead && leads[strand] && strcmp(leads[strand], lead->name) != 0)))
        strand++;
    if (strand == series->strand_count && strand < ED_MAX_STRANDS) leads[strand] = lead ? lead->name : "";
    return strand;
}

static bool add_file(ed_series *series, char *paths, size_t files, const char *leads[], double *bytes,
                     ed_error *err) {
    ed_dataset *data = ed_dataset_open(paths, &series->hints, err);
    if (!data) return false;
    if (series->strand_count == 0) series->time_units = data->units;
    *bytes += data->in ? (double)data->in->size : 0;
    ed_dataset *sample = data->frames.count ? open_frame(series, data->frames.frame, err) : ed_retain(data);
    size_t strand = sample ? find_strand(series, sample, leads, files) : 0;
    bool added = sample &&
                 (strand < ED_MAX_STRANDS ||
                  ED_FAIL(err, "%s: the files hold over %d different sets of arrays", paths, ED_MAX_STRANDS));
    bool begins = added && strand == series->strand_count;
    if (begins) series->first[series->strand_count++] = ed_retain(sample);
    if (added) ed_notice_axis_units(sample);
    if (added && !begins) ed_notice_changed_units(sample, series->first[strand]);
    if (added) keep_notices(series, series->first[strand], sample);
    for (int i = 0; data != sample && i < data->notice_count; i++) add_notice(series, data->notices[i]);
    bool nested = added && data != sample && !data->frames.frame->data && sample->steps > 1;
    added = added && check_place(series, strand, sample, err) &&
            (nested ? list_inner_frames(series, &series->strands[strand], data, err)
                    : list_frames(series, &series->strands[strand], paths, data, begins, err));
    if (begins && added && !series->strands[strand].frame->data)
        series->strands[strand].frame->data = ed_retain(sample);
    ed_release(sample);
    ed_release(data);
    return added;
}

static bool gather(ed_series *series, const char *const *given, size_t count, ed_job *job, ed_error *err) {
    const char *leads[ED_MAX_STRANDS] = {0};
    size_t grid = ed_find_plot3d_grid(&ed_formats, given, count);
    double bytes = 0;
    if (grid < count) snprintf(series->hints.grid, sizeof series->hints.grid, "%s", given[grid]);
    series->hints.numbered = count > 3;
    for (size_t i = 0; i < count; i++) {
        char paths[PATH_MAX + 1] = "";
        if (i == grid) continue;
        if (strstr(given[i], "://") && access(given[i], F_OK) != 0)
            return ED_FAIL(err, "%s is a URL; only local files are read", given[i]);
        if (!given[i][0] || strlen(given[i]) >= PATH_MAX)
            return ED_FAIL(err, "the name of a file is empty, or too long");
        snprintf(paths, sizeof paths, "%s", given[i]);
        const ed_dataset *first = series->first[0];
        bool unseen = bytes > LOOKED_INTO && series->strand_count == 1 && !first->times &&
                      series->strands[0].count == i - (grid < i) && access(paths, F_OK) == 0 &&
                      ed_choose_velocity((ed_group){series->first, 1}, &series->hints, &(ed_choice){0}, err);
        if (!ed_job_continue(job, (double)i / (double)count, err) ||
            !(unseen ? ed_frames_add(series->strands, (ed_frame){.paths = paths, .time = NAN}, err)
                     : add_file(series, paths, count, leads, &bytes, err)))
            return false;
    }
    return true;
}

static bool check_same_steps(const ed_series *series, size_t strand, ed_error *err) {
    const ed_frames *first = series->strands, *other = series->strands + strand;
    const char *names[2] = {series->first[strand]->path, series->first[0]->path};
    if (other->count != first->count)
        return ED_FAIL(
            err,
            "the arrays of %s have %zu time steps and those of %s have %zu, so they cannot make one field",
            names[0], other->count, names[1], first->count);
    double span = first->frame[first->count - 1].time - first->frame[0].time;
    for (size_t i = 0; series->first[0]->times && series->first[strand]->times && i < first->count; i++)
        if (fabs(other->frame[i].time - first->frame[i].time) >
            1e-3 * span / (double)first->count + 1e-12 * fabs(first->frame[i].time))
            return ED_FAIL(
                err, "step %zu is at time %.12g in %s and at %.12g in %s, so they cannot make one field",
                i + 1, other->frame[i].time, names[0], first->frame[i].time, names[1]);
    return true;
}

bool ed_series_open(ed_series *series, const char *const *paths, size_t count, ed_job *job, ed_error *err) {
    if (!gather(series, paths, count, job, err)) return false;
    for (size_t strand = 0; strand < series->strand_count; strand++) {
        put_in_order(series, &series->strands[strand],
                     (count - (series->hints.grid[0] != 0)) / series->strand_count);
        if (!check_same_steps(series, strand, err)) return false;
    }
    for (size_t i = 0; series->interval > 0 && i < series->strands->count; i++)
        series->strands->frame[i].time = (double)i * series->interval;
    series->time_units.dated &= series->interval == 0;
    ed_group group;
    if (!ed_series_step(series, 0, &group, err)) return false;
    for (size_t strand = 0; strand < series->strand_count; strand++) {
        ed_frame *frame = series->strands[strand].frame;
        keep_notices(series, group.files[strand], series->first[strand]);
        ed_release(series->first[strand]);
        series->first[strand] = ed_retain(group.files[strand]);
        if (!frame->data) frame->data = ed_retain(group.files[strand]);
    }
    return true;
}

void ed_series_clear(ed_series *series) {
    ed_notices_free(series->notices, series->notice_count);
    for (size_t strand = 0; strand < series->strand_count; strand++) {
        ed_frames_clear(&series->strands[strand]);
        ed_release(series->first[strand]);
        ed_release(series->latest[strand]);
    }
}

bool ed_series_step(ed_series *series, int step, ed_group *group, ed_error *err) {
    *group = (ed_group){series->latest, series->strand_count};
    for (size_t strand = 0; strand < series->strand_count; strand++) {
        const ed_frame *frame = &series->strands[strand].frame[step];
        const char *held = series->latest_paths[strand];
        bool at_hand = frame->data
                           ? frame->data == series->latest[strand]
                           : held && (held == frame->paths || (strcmp(held, frame->paths) == 0 &&
                                                               frame->step < series->latest[strand]->steps &&
                                                               series->latest[strand]->steps > 1));
        if (at_hand) continue;
        ed_dataset *data = open_frame(series, frame, err);
        if (!data || !check_place(series, strand, data, err)) {
            ed_release(data);
            return false;
        }
        ed_release(series->latest[strand]);
        series->latest[strand] = data;
        series->latest_paths[strand] = frame->paths;
    }
    return true;
}

int ed_series_step_in(const ed_series *series, int step, const ed_dataset *data) {
    size_t strand = 0;
    while (series->latest[strand] != data) strand++;
    return data->steps > 1 ? series->strands[strand].frame[step].step : 0;
}
