// pairs.cu: distances between lines, a tile of the matrix at a time.
#include "jobs.cuh"

namespace {
__global__ void measure_pairs(Range<ed_pairing> range) {
    if (range.has_item()) ed_measure_pair(&range.job, range.item());
}
} // namespace

bool measure_pairs_on_device(const ed_pairing *job, ed_error *err) {
    Session device(err);
    size_t line = 3 * (size_t)job->samples,
           columns = fitting(device.room() / 2, line * sizeof(float), job->columns);
    float *column_lines = device.take<float>(columns * line);
    size_t rows =
        columns < job->columns ? 1 : fitting(device.room(), (line + columns) * sizeof(float), job->rows);
    float *row_lines = device.take<float>(rows * line), *out = device.take<float>(rows * columns);
    for (size_t left = 0; device.ok && left < job->columns; left += columns) {
        device.upload(column_lines, job->column_lines + left * line,
                      smaller(columns, job->columns - left) * line);
        for (size_t top = 0; device.ok && top < job->rows; top += rows) {
            ed_pairing tile = {job->metric,
                               job->samples,
                               smaller(rows, job->rows - top),
                               smaller(columns, job->columns - left),
                               row_lines,
                               column_lines,
                               out};
            device.upload(row_lines, job->row_lines + top * line, tile.rows * line);
            device.launch(measure_pairs, tile.rows * tile.columns, {tile, 0, tile.rows * tile.columns});
            device.download(job->out + top * job->columns + left, out,
                            tile.rows * tile.columns); // whole rows, or part of one
        }
    }
    return device.ok;
}
