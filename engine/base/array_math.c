#include "base/array_math.h"

#include "base/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* clang-format off */
#define BINARY(X) \
    X(add, x + y) X(sub, x - y) X(mul, (x) * y) X(div, x / y) X(pow, pow(x, y)) X(mod, x - y * floor(x / y)) \
    X(min, isnan(x) || x < y ? x : y) X(max, isnan(x) || x > y ? x : y) X(atan, atan2(x, y)) \
    X(lt, x < y) X(le, x <= y) X(gt, x > y) X(ge, x >= y) X(eq, x == y) X(ne, x != y)
#define UNARY(X) \
    X(abs, fabs(x)) X(sqrt, sqrt(x)) X(exp, exp(x)) X(log, log(x)) X(sin, sin(x)) X(cos, cos(x)) \
    X(floor, floor(x)) X(isfinite, isfinite(x) != 0)
/* clang-format on */

#define NAME(name, formula) #name,
#define CONSTANT(name, formula) OP_##name,
#define LOOP(name, formula)                                                                                  \
    case OP_##name:                                                                                          \
        for (size_t i = 0; i < count; i++) {                                                                 \
            double x = xs[i], y = ys[i];                                                                     \
            xs[i] = formula;                                                                                 \
            (void)y;                                                                                         \
        }                                                                                                    \
        break;

const char *const ed_binary_names[] = {BINARY(NAME) NULL}, *const ed_unary_names[] = {UNARY(NAME) NULL};
enum { BINARY(CONSTANT) };
enum { UNARY(CONSTANT) };

enum { CHUNK = 512 }; /* elements at a time, so that the choice of operation and type is outside the loops */

static void binary(int operation, double *restrict xs, const double *restrict ys, size_t count) {
    switch (operation) {
        BINARY(LOOP)
    default: break;
    }
}

static void unary(int operation, double *xs, size_t count) {
    const double *ys = xs;
    switch (operation) {
        UNARY(LOOP)
    default: break;
    }
}

static double repeated(const ed_array *array, size_t row, size_t column) {
    return ed_array_get(array,
                        (array->rows == 1 ? 0 : row) * array->width + (array->width == 1 ? 0 : column));
}

/* An array of the shape that all the operands stretch to. */
static ed_array *common_shape(const ed_array *const *operands, size_t count, ed_type type, ed_error *err) {
    size_t rows = 1, width = 1;
    for (size_t i = 0; i < count; i++) {
        const ed_array *next = operands[i];
        if ((rows != 1 && next->rows != 1 && next->rows != rows) ||
            (width != 1 && next->width != 1 && next->width != width))
            return ED_FAIL_NULL(err, "arrays of %zu x %zu and %zu x %zu do not match", rows, width,
                                next->rows, next->width);
        if (next->rows != 1) rows = next->rows;
        if (next->width != 1) width = next->width;
    }
    return ed_array_new(type, rows, width, err);
}

/* Elements of `array`, stretched to the shape of `like`. */
static void load(const ed_array *array, const ed_array *like, size_t first, size_t count, double *out) {
    if (array->rows == like->rows && array->width == like->width) {
        for (size_t i = 0; i < count; i++) out[i] = ed_array_get(array, first + i);
    } else if (ed_array_size(array) == 1) {
        double only = ed_array_get(array, 0);
        for (size_t i = 0; i < count; i++) out[i] = only;
    } else {
        for (size_t i = 0, row = first / like->width, column = first % like->width; i < count; i++) {
            out[i] = repeated(array, row, column);
            if (++column == like->width) column = 0, row++;
        }
    }
}

static ed_array *apply(int operation, const ed_array *a, const ed_array *b, ed_array *result) {
    for (size_t first = 0; result && first < ed_array_size(result); first += CHUNK) {
        size_t count = ED_MIN(CHUNK, ed_array_size(result) - first);
        double xs[CHUNK], ys[CHUNK];
        load(a, result, first, count, xs);
        if (b) {
            load(b, result, first, count, ys);
            binary(operation, xs, ys, count);
        } else {
            unary(operation, xs, count);
        }
        if (result->type == ED_F64) memcpy((double *)result->data + first, xs, count * sizeof *xs);
        for (size_t i = 0; result->type == ED_F32 && i < count; i++)
            ((float *)result->data)[first + i] = (float)xs[i];
    }
    return result;
}

ed_array *ed_array_binary(int operation, const ed_array *a, const ed_array *b, bool single, ed_error *err) {
    return apply(operation, a, b, common_shape((const ed_array *[]){a, b}, 2, single ? ED_F32 : ED_F64, err));
}

ed_array *ed_array_unary(int operation, const ed_array *a, ed_error *err) {
    return apply(operation, a, NULL,
                 ed_array_new(a->type == ED_F32 ? ED_F32 : ED_F64, a->rows, a->width, err));
}

bool ed_array_add_at(ed_array *array, const ed_array *rows, const ed_array *values, ed_error *err) {
    size_t count = ed_array_size(rows);
    if ((values->rows != 1 && values->rows != count) || (values->width != 1 && values->width != array->width))
        return ED_FAIL(err, "%zu x %zu values do not match %zu rows of %zu", values->rows, values->width,
                       count, array->width);
    if (!ed_array_check_rows(array, rows, err)) return false;
    for (size_t i = 0; i < count; i++) {
        size_t first = ((size_t)ED_CLAMP(ed_array_get(rows, i), 1, (double)array->rows) - 1) * array->width;
        for (size_t c = 0; c < array->width; c++) /* `rows` may be the array itself, hence the clamp */
            ed_array_set(array, first + c, ed_array_get(array, first + c) + repeated(values, i, c));
    }
    return true;
}

static bool is_true(double value) { return value < 0 || value > 0; }

ed_array *ed_array_where(const ed_array *condition, const ed_array *yes, const ed_array *no, ed_error *err) {
    ed_array *result = common_shape((const ed_array *[]){condition, yes, no}, 3, yes->type, err);
    for (size_t row = 0; result && row < result->rows; row++)
        for (size_t c = 0; c < result->width; c++)
            ed_array_set(result, row * result->width + c,
                         repeated(is_true(repeated(condition, row, c)) ? yes : no, row, c));
    return result;
}

ed_array *ed_array_find(const ed_array *array, ed_error *err) {
    ed_array *rows = ed_array_new(ED_I32, array->rows, 1, err);
    size_t found = 0;
    for (size_t row = 0; rows && row < array->rows; row++) {
        bool any = false;
        for (size_t c = 0; c < array->width; c++) any |= is_true(ed_array_get(array, row * array->width + c));
        if (any) ed_array_set(rows, found++, (double)row + 1);
    }
    if (rows) rows->rows = found;
    return rows;
}

static int by_first_column(const void *first, const void *second, void *context) {
    const ed_array *array = context;
    int32_t i = *(const int32_t *)first, j = *(const int32_t *)second;
    double x = ed_array_get(array, (size_t)(i - 1) * array->width),
           y = ed_array_get(array, (size_t)(j - 1) * array->width);
    int order = isnan(x) || isnan(y) ? (isnan(x) != 0) - (isnan(y) != 0) : (x > y) - (x < y);
    return order ? order : (i > j) - (i < j);
}

ed_array *ed_array_order(const ed_array *array, ed_error *err) {
    ed_array *rows = ed_array_new(ED_I32, array->rows, 1, err);
    if (!rows) return NULL;
    for (size_t i = 0; i < rows->rows; i++) ed_array_set(rows, i, (double)i + 1);
    qsort_r(rows->data, rows->rows, sizeof(int32_t), by_first_column, (void *)array);
    return rows;
}

/* Copies `rows` by `columns` elements between two arrays, from and to the given first elements. */
static void copy_block(const ed_array *from, size_t source, ed_array *to, size_t target, size_t rows,
                       size_t columns) {
    if (from->type == to->type && columns == from->width && columns == to->width) {
        size_t size = ed_type_size(to->type);
        memcpy((char *)to->data + target * size, (const char *)from->data + source * size,
               rows * columns * size);
        return;
    }
    for (size_t row = 0; row < rows; row++)
        for (size_t c = 0; c < columns; c++)
            ed_array_set(to, target + row * to->width + c,
                         ed_array_get(from, source + row * from->width + c));
}

ed_array *ed_array_join(const ed_array *const *parts, size_t count, bool side_by_side, ed_error *err) {
    if (count == 0) return ED_FAIL_NULL(err, "there are no arrays to join");
    size_t rows = parts[0]->rows, width = parts[0]->width;
    ed_type type = parts[0]->type;
    for (size_t i = 1; i < count; i++) {
        if (side_by_side ? parts[i]->rows != rows : parts[i]->width != width)
            return ED_FAIL_NULL(err, "arrays of %zu x %zu and %zu x %zu do not join that way", rows, width,
                                parts[i]->rows, parts[i]->width);
        *(side_by_side ? &width : &rows) += side_by_side ? parts[i]->width : parts[i]->rows;
        if (parts[i]->type != type) type = ED_F64;
    }
    ed_array *result = ed_array_new(type, rows, width, err);
    for (size_t i = 0, target = 0; result && i < count; i++) {
        copy_block(parts[i], 0, result, target, parts[i]->rows, parts[i]->width);
        target += side_by_side ? parts[i]->width : ed_array_size(parts[i]);
    }
    return result;
}

ed_array *ed_array_block(const ed_array *array, size_t row, size_t rows, size_t column, size_t columns,
                         ed_error *err) {
    if (row + rows > array->rows || column + columns > array->width || columns == 0)
        return ED_FAIL_NULL(err, "rows %zu to %zu, columns %zu to %zu are not within an array of %zu x %zu",
                            row + 1, row + rows, column + 1, column + columns, array->rows, array->width);
    ed_array *result = ed_array_new(array->type, rows, columns, err);
    if (result) copy_block(array, row * array->width + column, result, 0, rows, columns);
    return result;
}

ed_array *ed_array_running_sum(const ed_array *array, ed_error *err) {
    ed_array *sums = ed_array_convert(array, ED_F64, err);
    for (size_t i = array->width; sums && i < ed_array_size(sums); i++)
        ((double *)sums->data)[i] += ed_array_get(sums, i - sums->width);
    return sums;
}

ed_array *ed_array_range(double first, double step, size_t count, ed_error *err) {
    ed_array *result = ed_array_new(ED_F64, count, 1, err);
    for (size_t i = 0; result && i < count; i++) ed_array_set(result, i, first + step * (double)i);
    return result;
}

ed_array *ed_array_random(size_t rows, size_t width, uint64_t seed, ed_error *err) {
    ed_array *result = ed_array_new(ED_F64, rows, width, err);
    /* Not the stream that random points of the same seed come from. */
    for (size_t i = 0; result && i < rows * width; i++) ed_array_set(result, i, ed_random(~seed, i));
    return result;
}
