#include "loan.h"

#include <stdlib.h>

_Static_assert((int)EDDYLINE_FLOAT64 == ED_F64 && (int)EDDYLINE_FLOAT32 == ED_F32 &&
                   (int)EDDYLINE_INT32 == ED_I32 && (int)EDDYLINE_UINT8 == ED_U8,
               "an element's type converts by a cast");

enum { WIDEST_ROW = 1 << 20 }; /* as for an array that Lua makes */

typedef struct loan {
    struct loan *next;
    void (*release)(void *context);
    void *context;
} loan;

typedef struct borrowed_array {
    ed_array array;
    loan *loan;
} borrowed_array;

static loan *_Atomic ended;

bool guest_check_array(const eddyline_array *array, ed_error *err) {
    if (!array) return ED_FAIL(err, "the array is NULL");
    if ((unsigned)array->element > EDDYLINE_UINT8)
        return ED_FAIL(err, "%d is no type of an array's elements", (int)array->element);
    if (array->rows > INT32_MAX || array->width < 1 || array->width > WIDEST_ROW)
        return ED_FAIL(err, "an array has up to %d rows of 1 to %d elements, not %zu rows of %zu", INT32_MAX,
                       WIDEST_ROW, array->rows, array->width);
    return array->data || array->rows == 0 ||
           ED_FAIL(err, "the data of an array of %zu rows is NULL", array->rows);
}

static bool check_alignment(const eddyline_array *array, ed_error *err) {
    size_t size = ed_type_size((ed_type)array->element);
    return (uintptr_t)array->data % size == 0 ||
           ED_FAIL(err, "a lent array must start at a multiple of %zu bytes, the size of its elements", size);
}

static void end_loan(void *self) {
    loan *one = ((borrowed_array *)self)->loan;
    one->next = atomic_load(&ended);
    while (!atomic_compare_exchange_weak(&ended, &one->next, one)) {
    }
}

ed_array *guest_borrow(const eddyline_array *array, void (*release)(void *context), void *context,
                       ed_error *err) {
    static double no_elements;
    bool valid = guest_check_array(array, err) && check_alignment(array, err);
    /* Not from ed_alloc, since its budget may only be asked in a turn. */
    borrowed_array *borrowed = valid ? malloc(sizeof *borrowed) : NULL;
    loan *one = borrowed ? malloc(sizeof *one) : NULL;
    if (!one) {
        free(borrowed);
        if (valid) ed_error_set(err, "out of memory");
        if (release) release(context);
        return NULL;
    }
    *one = (loan){NULL, release, context};
    borrowed->loan = one;
    borrowed->array = (ed_array){.object = {1, end_loan},
                                 .type = (ed_type)array->element,
                                 .rows = array->rows,
                                 .width = array->width,
                                 .data = array->data ? (void *)array->data : &no_elements,
                                 .lent = true};
    return &borrowed->array;
}

void guest_return_loans(void) {
    for (loan *one = atomic_exchange(&ended, NULL), *next; one; one = next) {
        next = one->next;
        if (one->release) one->release(one->context);
        free(one);
    }
}
