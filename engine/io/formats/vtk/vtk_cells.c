#include "io/formats/vtk/vtk_cells.h"

#include <stdlib.h>
#include <string.h>

bool ed_read_numbers(ed_stream *in, ed_run run, double count, ed_numbers *numbers, ed_error *err) {
    if (!(count >= 0 && count < 0x1p48)) return ED_FAIL(err, "it claims %.15g values", count);
    uint64_t resume = ed_stream_tell(in);
    run.count = (uint64_t)count;
    free(numbers->values);
    numbers->values = run.count ? ed_run_doubles(in, &run, err) : ed_alloc(1, sizeof(double), err);
    numbers->count = numbers->values ? run.count : 0;
    ed_stream_seek(in, resume);
    return numbers->values != NULL;
}

void ed_lists_clear(ed_lists *lists) {
    free(lists->ends.values);
    free(lists->items.values);
    *lists = (ed_lists){0};
}

bool ed_lists_get(const ed_lists *lists, double index, const double **first, size_t *size, ed_error *err) {
    if (!(index >= 0 && index < (double)lists->ends.count))
        return ED_FAIL(err, "there are offsets for %zu cells or faces, and none for number %.15g",
                       lists->ends.count, index);
    double start = index >= 1 ? lists->ends.values[(size_t)index - 1] : 0,
           end = lists->ends.values[(size_t)index];
    if (!(start >= 0 && start <= end && end <= (double)lists->items.count))
        return ED_FAIL(err, "offset %.0f is %.15g after %.15g, in a list of %zu numbers", index, end, start,
                       lists->items.count);
    *first = lists->items.values + (size_t)start;
    *size = (size_t)end - (size_t)start;
    return true;
}

bool ed_lists_unpack(ed_lists *lists, size_t count, ed_error *err) {
    double *items = lists->items.values;
    size_t total = lists->items.count, next = 0, kept = 0;
    if (count > total) return ED_FAIL(err, "%zu numbers cannot hold %zu cells", total, count);
    free(lists->ends.values);
    if (!(lists->ends.values = ed_alloc(count, sizeof(double), err))) return false;
    for (lists->ends.count = 0; lists->ends.count < count;
         lists->ends.values[lists->ends.count++] = (double)kept) {
        if (next == total || !(items[next] >= 0 && items[next] <= (double)(total - next - 1)))
            return ED_FAIL(err, "cell %zu runs past the end of the %zu numbers", lists->ends.count, total);
        size_t size = (size_t)items[next];
        memmove(items + kept, items + next + 1, size * sizeof *items);
        kept += size;
        next += size + 1;
    }
    return true;
}

bool ed_add_poly_section(ed_dataset *data, int section, const ed_lists *cells, ed_error *err) {
    int type = section == ED_POLYS ? ED_VTK_POLYGON : section == ED_STRIPS ? ED_VTK_STRIP : ED_VTK_EMPTY;
    for (size_t i = 0; i < cells->ends.count; i++) {
        const double *nodes;
        size_t size;
        if (!ed_lists_get(cells, (double)i, &nodes, &size, err) ||
            !ed_cell_list_add(&data->cells, section == ED_POLYS && size == 4 ? ED_VTK_QUAD : type, nodes,
                              size, data->dims[0], err))
            return false;
    }
    return true;
}

bool ed_leave_out_block(ed_dataset *data, const char *kind, ed_error *err) {
    if (data->hints->depth == 0)
        return ED_FAIL(err, "it holds VTK data of the kind %.40s, which has no grid or mesh", kind);
    ed_dataset_notice(data, "a block of the kind %.40s in %s has no grid or mesh, and is left out", kind,
                      data->path);
    return ed_dataset_set_unstructured(data, 0, err);
}
