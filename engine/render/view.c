#include "render/view.h"

#include <cglm/vec3.h>

static double normalize(double v[3]) {
    double length = hypot(hypot(v[0], v[1]), v[2]);
    for (int a = 0; a < 3; a++) v[a] /= length;
    return length;
}

static void cross(const double a[3], const double b[3], double out[3]) {
    for (int i = 0; i < 3; i++) out[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static bool aim(ed_view *view, const ed_camera *camera, ed_error *err) {
    double *right = view->axes[0], *up = view->axes[1], *ahead = view->axes[2];
    for (int a = 0; a < 3; a++) {
        view->stretch[a] = camera->stretch[a] != 0 ? camera->stretch[a] : 1;
        view->eye[a] = camera->position[a] * view->stretch[a];
        ahead[a] = (camera->target[a] - camera->position[a]) * view->stretch[a];
    }
    view->distance = normalize(ahead);
    if (!(view->distance > 0 && isfinite(view->distance)))
        return ED_FAIL(err, "the camera's position and target must be two different points");
    cross(ahead, camera->up, right);
    if (!(normalize(right) > 0)) return ED_FAIL(err, "the camera's up must not lie along its line of sight");
    if (!(camera->fov_degrees > 0 && camera->fov_degrees < 180))
        return ED_FAIL(err, "fov_degrees is %g; give an angle between 0 and 180", camera->fov_degrees);
    cross(right, ahead, up);
    view->focal = (float)(view->height / (2 * tan(camera->fov_degrees * M_PI / 360)));
    return true;
}

ed_transform ed_view_transform(const ed_view *view, const ed_space *space) {
    double stretch[3], most = 0;
    for (int a = 0; a < 3; a++) {
        stretch[a] = view->stretch[a] / space->stretch[a];
        most = fmax(most, fabs(stretch[a]));
    }
    ed_transform to_view = {.scale = (float)(most * space->unit / view->distance)};
    for (int row = 0; row < 3; row++) {
        double offset = 0;
        for (int a = 0; a < 3; a++) {
            to_view.rotation[row][a] = (float)(view->axes[row][a] * stretch[a] / most);
            offset += view->axes[row][a] * (space->min[a] * view->stretch[a] - view->eye[a]);
        }
        to_view.offset[row] = (float)(offset / view->distance);
    }
    return to_view;
}

ed_rect ed_rect_intersect(ed_rect a, ed_rect b) {
    int x = ED_MAX(a.x, b.x), y = ED_MAX(a.y, b.y);
    int right = ED_MIN(a.x + a.width, b.x + b.width), bottom = ED_MIN(a.y + a.height, b.y + b.height);
    return right > x && bottom > y ? (ed_rect){x, y, right - x, bottom - y} : (ed_rect){0, 0, 0, 0};
}

/* Widens the ranges of pixel x, pixel y and depth to hold a ball in view space. */
static void enclose_ball(const ed_view *view, const float p[3], float radius, float low[3], float high[3]) {
    bool reaches_eye = !view->parallel && p[2] < 2 * radius;
    for (int corner = 0; corner < 4; corner++) {
        float z = p[2] + (corner & 1 ? radius : -radius), side = corner & 2 ? radius : -radius;
        float at[3] = {view->center[0] + (p[0] + side) / ed_view_pixel_size(view, z),
                       view->center[1] - (p[1] + side) / ed_view_pixel_size(view, z), z};
        for (int a = 0; a < 3; a++) {
            low[a] = reaches_eye && a < 2 ? -INFINITY : fminf(low[a], at[a]);
            high[a] = reaches_eye && a < 2 ? INFINITY : fmaxf(high[a], at[a]);
        }
    }
}

static void enclose(ed_view *view, const ed_layer *const *layers, size_t count) {
    float low[3] = {INFINITY, INFINITY, 1}, high[3] = {-INFINITY, -INFINITY, 1};
    for (size_t i = 0; i < count; i++) {
        const ed_space *space = &layers[i]->space;
        ed_transform to_view = ed_view_transform(view, space);
        for (int corner = 0; layers[i]->count && corner < 8; corner++) {
            float local[3], p[3];
            for (int a = 0; a < 3; a++)
                local[a] = corner >> a & 1 ? ed_space_local(space, a, space->max[a]) : 0;
            ed_transform_point(&to_view, local, p);
            enclose_ball(view, p,
                         2 * ed_view_radius(view, &layers[i]->look, p[2]) +
                             ed_view_lift(view, &layers[i]->look),
                         low, high);
        }
    }
    view->near = view->parallel ? low[2] - 0.01f : fmaxf(low[2] - 0.01f, 1e-3f);
    view->far = high[2] + 0.01f;
    int left = (int)ED_CLAMP(low[0] - 2, 0, (float)view->width),
        right = (int)ED_CLAMP(high[0] + 3, 0, (float)view->width);
    int top = (int)ED_CLAMP(low[1] - 2, 0, (float)view->height),
        bottom = (int)ED_CLAMP(high[1] + 3, 0, (float)view->height);
    view->covered = ed_rect_intersect((ed_rect){left, top, right - left, bottom - top},
                                      (ed_rect){0, 0, view->width, view->height});
}

bool ed_view_init(ed_view *view, const ed_shot *shot, ed_error *err) {
    *view = (ed_view){
        .parallel = shot->camera.parallel,
        .width = shot->width,
        .height = shot->height,
        .center = {(float)(shot->width / 2.0 + shot->shift[0]), (float)(shot->height / 2.0 + shot->shift[1])},
        .pixel = shot->pixel > 0 ? (float)shot->pixel : 1,
        .phase = (float)(shot->phase - floor(shot->phase)),
    };
    if (!aim(view, &shot->camera, err)) return false;
    enclose(view, shot->layers, shot->layer_count);
    return true;
}

void ed_view_to_world(const ed_view *view, const float p[3], double world[3]) {
    for (int a = 0; a < 3; a++)
        world[a] = (view->eye[a] + view->distance * (p[0] * view->axes[0][a] + p[1] * view->axes[1][a] +
                                                     p[2] * view->axes[2][a])) /
                   view->stretch[a];
}

/* Moller and Trumbore, "Fast, Minimum Storage Ray-Triangle Intersection". */
bool ed_view_meet_plane(const ed_view *view, float x, float y, const float a[3], const float b[3],
                        const float c[3], float hit[3]) {
    vec3 origin, ray, first, second, offset, p, q;
    ed_view_unproject(view, x, y, 0, origin);
    ed_view_unproject(view, x, y, 1, ray);
    for (int i = 0; i < 3; i++) {
        ray[i] -= origin[i];
        first[i] = b[i] - a[i];
        second[i] = c[i] - a[i];
        offset[i] = origin[i] - a[i];
    }
    glm_vec3_cross(ray, second, p);
    glm_vec3_cross(offset, first, q);
    float determinant = ed_dot3(first, p);
    glm_vec3_divs((vec3){ed_dot3(offset, p), ed_dot3(ray, q), ed_dot3(second, q)}, determinant, hit);
    return determinant != 0 && hit[2] >= view->near;
}
