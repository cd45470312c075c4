// isosurface.cu: marching cubes. Vertices are numbered through the whole grid, so slabs join without seams.
#include "jobs.cuh"

namespace {
__global__ void mark_words(Range<ed_marching> range) {
    size_t words = (size_t)range.job.words;
    if (range.has_item()) ed_mark_word(&range.job, range.item() / words, (int)(range.item() % words));
}

__global__ void count_rows(Range<ed_marching> range) {
    if (range.has_item()) ed_count_row(&range.job, range.item());
}

__global__ void fill_rows(Range<ed_marching> range) {
    if (range.has_item()) ed_fill_row(&range.job, range.item());
}

struct Output {
    size_t most; // of vertices, and of triangles
    double *points;
    int32_t *triangles;
};

// As many rows at a time as the buffers have room for.
void fill(Session &device, const ed_marching *job, ed_marching own, Output out, size_t first, size_t end) {
    for (size_t last; first < end; first = last) {
        const ed_row_share &from = job->shares[first];
        for (last = first + 1; last < end; last++)
            if (job->shares[last + 1].vertices[0] - from.vertices[0] > out.most ||
                job->shares[last + 1].triangles - from.triangles > out.most)
                break;
        size_t point = 3 * (size_t)from.vertices[0], corner = 3 * (size_t)from.triangles;
        own.points = as_whole(out.points, point);
        own.triangles = as_whole(out.triangles, corner);
        device.launch(fill_rows, last - first, {own, first, last});
        device.download(job->points + point, out.points, 3 * (size_t)job->shares[last].vertices[0] - point);
        device.download(job->triangles + corner, out.triangles,
                        3 * (size_t)job->shares[last].triangles - corner);
    }
}
} // namespace

bool march_on_device(const ed_marching *job, uint64_t serial, ed_error *err) {
    Session device(err);
    ed_marching own = *job;
    size_t rows = (size_t)own.grid.size[1], words = (size_t)own.words, in_row = 5 * (size_t)own.grid.size[0];
    move_to_device(device, own.grid);
    own.cases = device.copy_of(job->cases, 256);
    Output out = {};
    if (job->points) {
        const ed_row_share &total = job->shares[rows * (size_t)own.grid.size[2]];
        out.most = in_row + fitting(device.room() / 4, 3 * (sizeof(double) + sizeof(int32_t)),
                                    (size_t)total.vertices[0] + total.triangles);
        out.points = device.take<double>(3 * out.most);
        out.triangles = device.take<int32_t>(3 * out.most);
    }
    // The shares have one more than the rows, which counting them twice allows for.
    Slabs slabs(device,
                {layer_nodes(own.grid), own.grid.size[2], 1,
                 rows * (words * sizeof(ed_marks) + 2 * sizeof(ed_row_share))},
                {serial, job->values});
    ed_marks *marks = device.take<ed_marks>(rows * words * (size_t)slabs.most_held);
    ed_row_share *shares = device.take<ed_row_share>(rows * (size_t)slabs.most_held + 1);
    while (slabs.next()) {
        size_t first = rows * (size_t)slabs.first, end = rows * (size_t)slabs.end,
               high = rows * (size_t)slabs.high;
        own.values = slabs.values[0];
        own.marks = as_whole(marks, first * words);
        own.shares = as_whole(shares, first);
        own.points = nullptr;
        own.triangles = nullptr;
        device.launch(mark_words, (high - first) * words, {own, first * words, high * words});
        if (job->points) {
            device.upload(shares, job->shares + first, high - first + 1);
            fill(device, job, own, out, first, end);
        } else {
            device.launch(count_rows, end - first, {own, first, end});
            device.download(job->shares + first, shares, end - first);
        }
    }
    return device.ok;
}
