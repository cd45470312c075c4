#include "base/projection.h"
#include "check.h"

#include <math.h>
#include <pthread.h>

/* Leaves in *worst the largest miss, in metres or degrees. */
static void *project_many_times(void *worst) {
    for (int round = 0; round < 20; round++) {
        ed_projection *mercator = ed_projection_new("+proj=merc +R=1000 +units=km", &(ed_error){""});
        double point[1][2] = {{90, 3 * round}}, miss = INFINITY;
        if (mercator) {
            ed_project(mercator, point, 1);
            miss = hypot(point[0][0] - 500 * M_PI, point[0][1] - 1000 * asinh(tan(round * M_PI / 60)));
            ed_unproject(mercator, point, 1);
            miss += hypot(point[0][0] - 90, point[0][1] - 3 * round);
        }
        *(double *)worst = fmax(*(double *)worst, isnan(miss) ? INFINITY : miss);
        ed_release(mercator);
    }
    return NULL;
}

TEST(threads_may_project_at_once) {
    pthread_t threads[4];
    double worst[4] = {0};
    for (int i = 0; i < 4; i++) pthread_create(&threads[i], NULL, project_many_times, &worst[i]);
    for (int i = 0; i < 4; i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < 4; i++) assert_true(worst[i] < 1e-8);
}

RUN(CASE(threads_may_project_at_once))
