// footprints.cu: the cells that lines cover, a thread for each line, and as many lines at a time as fit.
#include "jobs.cuh"

namespace {
__global__ void cover_lines(Range<ed_covering> range) {
    if (range.has_item()) ed_cover_item(&range.job, range.item());
}
} // namespace

bool cover_on_device(const ed_covering *job, ed_error *err) {
    Session device(err);
    size_t longest = 1;
    for (size_t line = 0; line < job->lines; line++)
        if (job->firsts[line + 1] - job->firsts[line] > longest)
            longest = job->firsts[line + 1] - job->firsts[line];
    ed_covering own = *job;
    own.firsts = device.copy_of(job->firsts, job->lines + 1);
    size_t most = fitting(
        device.room(), ED_POINT_FLOATS * longest * sizeof(float) + job->words * sizeof(uint64_t), job->lines);
    float *points = device.take<float>(ED_POINT_FLOATS * longest * most);
    uint64_t *bits = device.take<uint64_t>(job->words * most);
    for (size_t first = 0; device.ok && first < job->lines; first += most) {
        size_t end = smaller(first + most, job->lines), start = ED_POINT_FLOATS * job->firsts[first];
        own.points = as_whole(points, start);
        own.bits = as_whole(bits, first * job->words);
        device.upload(points, job->points + start, ED_POINT_FLOATS * job->firsts[end] - start);
        device.launch(cover_lines, end - first, {own, first, end});
        device.download(job->bits + first * job->words, bits, (end - first) * job->words);
    }
    return device.ok;
}
