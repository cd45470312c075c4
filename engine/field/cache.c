#include "field/cache.h"

#include "base/budget.h"

#include <stdlib.h>

enum {
    CACHE_BYTES = 32 << 20, /* of a field, beyond the entries that are always kept */
    ALWAYS_KEPT = 3,        /* two steps and their blend, or a velocity and two scalars */
};

typedef struct entry {
    struct entry *next;
    const ed_field *field;
    int scalar;
    double time;
    ed_volume *volume;
} entry;

static entry *entries; /* most recently used first */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void drop(entry **link) {
    entry *gone = *link;
    *link = gone->next;
    ed_release(gone->volume);
    free(gone);
}

/* Drops the oldest that nothing else holds. */
static bool reclaim(void) {
    entry **oldest = NULL;
    pthread_mutex_lock(&lock);
    for (entry **link = &entries; *link; link = &(*link)->next)
        if ((*link)->volume->object.references == 1) oldest = link;
    if (oldest) drop(oldest);
    pthread_mutex_unlock(&lock);
    return oldest != NULL;
}

ed_volume *ed_cache_recall(const ed_field *field, int scalar, double time) {
    ed_volume *found = NULL;
    pthread_mutex_lock(&lock);
    for (entry **link = &entries; *link; link = &(*link)->next) {
        entry *one = *link;
        if (one->field != field || one->scalar != scalar || one->time != time) continue;
        *link = one->next;
        one->next = entries;
        entries = one;
        found = ed_retain(one->volume);
        break;
    }
    pthread_mutex_unlock(&lock);
    return found;
}

static void trim(const ed_field *field) {
    size_t budget = ed_budget(), kept = 0, bytes = 0;
    for (entry **link = &entries; *link;) {
        const ed_volume *volume = (*link)->volume;
        bool counts = budget || (*link)->field == field,
             spare = counts && ++kept > (budget ? 2 : ALWAYS_KEPT);
        if (budget || spare) bytes += volume->nodes * volume->width * sizeof(float) + 4096;
        if (spare && bytes > (budget ? budget / 4 * 3 : CACHE_BYTES))
            drop(link);
        else
            link = &(*link)->next;
    }
}

ed_volume *ed_cache_remember(const ed_field *field, int scalar, double time, ed_volume *volume) {
    entry *one = volume ? malloc(sizeof *one) : NULL;
    if (!one) return volume;
    ed_budget_set_reclaimer(reclaim);
    pthread_mutex_lock(&lock);
    *one = (entry){entries, field, scalar, time, ed_retain(volume)};
    entries = one;
    trim(field);
    pthread_mutex_unlock(&lock);
    return volume;
}

void ed_cache_forget(const ed_field *field) {
    pthread_mutex_lock(&lock);
    for (entry **link = &entries; *link;) {
        if ((*link)->field == field)
            drop(link);
        else
            link = &(*link)->next;
    }
    pthread_mutex_unlock(&lock);
}
