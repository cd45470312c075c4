#include "field/nodal.h"

#include <string.h>

static size_t row_of(const ed_field *field) { return field->seam ? field->dims[0] - 1 : field->given_nodes; }

ed_array *ed_volume_to_array(const ed_field *field, const ed_volume *volume, ed_error *err) {
    size_t width = volume->width, row = row_of(field);
    ed_array *values = ed_array_new(ED_F32, field->given_nodes, width, err);
    for (size_t i = 0; values && i * row < values->rows; i++)
        memcpy((float *)values->data + i * row * width, volume->values + i * (row + field->seam) * width,
               row * width * sizeof(float));
    return values;
}

ed_volume *ed_volume_from_array(const ed_field *field, const ed_array *values, size_t width, ed_error *err) {
    if (values->rows != field->given_nodes || values->width != width)
        return ED_FAIL_NULL(err, "a scalar needs one number for each of the %zu nodes, not %zu rows of %zu",
                            field->given_nodes, values->rows, values->width);
    ed_volume *volume = ed_volume_new(field, width, err);
    if (!volume) return NULL;
    float *out = volume->values;
    for (size_t first = 0, row = width * row_of(field); first < ed_array_size(values); first += row) {
        for (size_t i = 0; i < row; i++) *out++ = (float)ed_array_get(values, first + i);
        for (size_t c = 0; field->seam && c < width; c++) *out++ = (float)ed_array_get(values, first + c);
    }
    return ed_volume_finish(field, volume, true);
}
