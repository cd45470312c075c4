// views.cu: the scores of viewpoints, a thread for each. The lines must fit whole.
#include "jobs.cuh"

namespace {
__global__ void score_views(Range<ed_viewing> range) {
    if (range.has_item()) ed_score_view(&range.job, range.item());
}
} // namespace

bool score_views_on_device(const ed_viewing *job, ed_error *err) {
    Session device(err);
    ed_viewing own = *job;
    own.lines = device.copy_of(job->lines, job->line_count);
    size_t most = fitting(device.room(), sizeof(ed_viewpoint) + sizeof(ed_view_score), job->count);
    ed_viewpoint *viewpoints = device.take<ed_viewpoint>(most);
    own.viewpoints = viewpoints;
    own.out = device.take<ed_view_score>(most);
    for (size_t first = 0; device.ok && first < job->count; first += most) {
        size_t count = smaller(most, job->count - first);
        device.upload(viewpoints, job->viewpoints + first, count);
        device.launch(score_views, count, {own, 0, count});
        device.download(job->out + first, own.out, count);
    }
    return device.ok;
}
