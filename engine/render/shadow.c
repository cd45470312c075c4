#include "render/shadow.h"

#include "base/pool.h"

enum { SIDE = 1024, TAPS = 4 };

#define SOFTNESS                                                                                             \
    2.2f /* the radius of the taps, in the map's pixels; on walls, which are further off, more               \
          */
#define WALL_SOFTNESS 5.0f

static void find_box(const ed_shot *shot, const double stretch[3], double center[3], double *radius) {
    double min[3] = {INFINITY, INFINITY, INFINITY}, max[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < shot->layer_count; i++)
        for (int a = 0; shot->layers[i]->count && a < 3; a++) {
            double low = shot->layers[i]->space.min[a] * stretch[a],
                   high = shot->layers[i]->space.max[a] * stretch[a];
            min[a] = fmin(min[a], fmin(low, high) - shot->layers[i]->look.radius);
            max[a] = fmax(max[a], fmax(low, high) + shot->layers[i]->look.radius);
        }
    for (int a = 0; a < 3; a++) center[a] = (min[a] + max[a]) / 2;
    *radius = hypot(hypot(max[0] - min[0], max[1] - min[1]), max[2] - min[2]) / 2;
}

static void relate_views(ed_shadow_map *map, const ed_view *view) {
    const ed_view *light = &map->light;
    double scale[3] = {light->focal, -light->focal, 1 / (light->far - light->near)};
    double shift[3] = {light->center[0], light->center[1], -light->near * scale[2]};
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 4; column++) {
            double sum = 0;
            for (int a = 0; a < 3; a++)
                sum += light->axes[row][a] *
                       (column < 3 ? view->axes[column][a] * view->distance : view->eye[a] - light->eye[a]);
            map->to_light[row][column] =
                (float)(sum / light->distance * scale[row] + (column < 3 ? 0 : shift[row]));
        }
}

bool ed_shadow_map_make(ed_shadow_map *map, const ed_pass *pass, const double *walls, ed_error *err) {
    const ed_view *view = pass->view;
    const double *sky = pass->shot->camera.up;
    ed_shot shot = *pass->shot;
    double radius, height = hypot(hypot(sky[0], sky[1]), sky[2]);
    find_box(&shot, view->stretch, shot.camera.target, &radius);
    if (!(radius > 0 && radius < INFINITY)) return true;
    for (int a = 0; a < 3; a++) {
        shot.camera.position[a] = shot.camera.target[a] + radius * (sky[a] / height - 0.3 * view->axes[0][a] -
                                                                    0.25 * view->axes[2][a]);
        shot.camera.position[a] /= view->stretch[a];
        shot.camera.target[a] /= view->stretch[a];
        shot.camera.up[a] = view->axes[0][a];
    }
    shot.camera.parallel = true;
    shot.camera.fov_degrees = 90;
    shot.width = shot.height = SIDE;
    shot.shift[0] = shot.shift[1] = 0;
    shot.pixel = 1;
    if (!ed_view_init(&map->light, &shot, err)) return false;
    map->light.focal = (float)(SIDE / 2.04 * map->light.distance / radius);
    relate_views(map, view);
    map->has_walls = walls != NULL;
    for (size_t i = 0; walls && i < 6; i++)
        map->walls[i / 2][i % 2] =
            (float)((walls[i] * view->stretch[i / 2] - view->eye[i / 2]) / view->distance);
    ed_surface surface = {.area = {0, 0, SIDE, SIDE}, .stride = SIDE};
    surface.depth = map->depth = ed_alloc((size_t)SIDE * SIDE, sizeof *map->depth, err);
    return map->depth && ed_raster(&(ed_pass){&map->light, &shot, 0.7f, {0, 0}}, &surface, err);
}

typedef struct casting {
    const ed_shadow_map *map;
    const ed_pass *pass;
    ed_surface *surface;
    ed_rect tile;
    float strength, taps[TAPS][2];
} casting;

/* The depth at which a pixel's ray leaves the box; NaN if it misses. */
static float wall_depth(const casting *job, float x, float y) {
    const ed_view *view = job->pass->view;
    float start[3], end[3], enter = -INFINITY, leave = INFINITY;
    ed_view_unproject(view, x, y, 0, start);
    ed_view_unproject(view, x, y, 1, end);
    for (int a = 0; a < 3; a++) {
        float axis[3] = {(float)view->axes[0][a], (float)view->axes[1][a], (float)view->axes[2][a]};
        float origin = ed_dot3(axis, start), per_depth = 1 / (ed_dot3(axis, end) - origin);
        float first = (job->map->walls[a][0] - origin) * per_depth,
              second = (job->map->walls[a][1] - origin) * per_depth;
        enter = ed_maxf(ed_minf(first, second), enter);
        leave = ed_minf(ed_maxf(first, second), leave);
    }
    return enter < leave && (view->parallel || leave > 0) ? leave : NAN;
}

static float shaded_share(const casting *job, const float p[3], float softness) {
    const ed_shadow_map *map = job->map;
    float at[3];
    for (int row = 0; row < 3; row++) at[row] = ed_dot3(map->to_light[row], p) + map->to_light[row][3];
    /* Nothing shades what is within a few pixels of it, or a surface would shade itself. */
    float lit_until =
        ed_minf(at[2] - (3 + 2 * SOFTNESS) / (map->light.focal * (map->light.far - map->light.near)), 1);
    int shaded = 0;
    for (int i = 0; i < TAPS; i++) {
        float x = at[0] + softness * job->taps[i][0], y = at[1] + softness * job->taps[i][1];
        if (x >= 0 && x < SIDE && y >= 0 && y < SIDE)
            shaded += map->depth[(int)y * SIDE + (int)x] < lit_until;
    }
    return (float)shaded / TAPS;
}

static void shade_rows(void *context, size_t begin, size_t end) {
    const casting *job = context;
    const ed_view *view = job->pass->view;
    const ed_surface *surface = job->surface;
    for (int y = job->tile.y + (int)begin; y < job->tile.y + (int)end; y++)
        for (int x = job->tile.x; x < job->tile.x + job->tile.width; x++) {
            size_t i = (size_t)(y - surface->area.y) * surface->stride + (size_t)(x - surface->area.x);
            unsigned char *color = (unsigned char *)&surface->color[i];
            bool wall = color[3] == 0;
            if (wall && !job->map->has_walls) continue;
            float at[2] = {(float)x + 0.5f + job->pass->jitter[0], (float)y + 0.5f + job->pass->jitter[1]},
                  p[3];
            float z =
                wall ? wall_depth(job, at[0], at[1]) : ed_lerpf(view->near, view->far, surface->depth[i]);
            if (isnan(z)) continue;
            ed_view_unproject(view, at[0], at[1], z, p);
            float dark = job->strength * shaded_share(job, p, wall ? WALL_SOFTNESS : SOFTNESS);
            static const float loss[3] = {0.36f, 0.45f, 0.48f},
                               wall_tint[4] = {0.3f, 0.15f, 0.1f, 1}; /* blue first */
            for (int c = 0; c < 4 && wall; c++) color[c] = (unsigned char)(48 * dark * wall_tint[c] + 0.5f);
            for (int c = 0; c < 3 && !wall; c++)
                color[c] = (unsigned char)((float)color[c] * (1 - dark * loss[c]) + 0.5f);
        }
}

void ed_cast_shadows(const ed_shadow_map *map, const ed_pass *pass, ed_surface *surface, ed_rect tile,
                     float strength, int sample, int samples) {
    casting job = {map, pass, surface, tile, ed_minf(strength, 1), {{0}}};
    for (int i = 0; i < TAPS; i++) {
        float number = (float)(i * samples + sample),
              radius = sqrtf((number + 0.5f) / (float)(TAPS * samples));
        job.taps[i][0] = radius * cosf(2.3999632f * number);
        job.taps[i][1] = radius * sinf(2.3999632f * number);
    }
    ed_parallel_for((size_t)tile.height, 16, shade_rows, &job);
}
