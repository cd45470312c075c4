#include "base/notices.h"

#include <stdlib.h>
#include <string.h>

bool ed_notices_have(char *const *notices, int count, const char *text) {
    for (int i = 0; i < count; i++)
        if (strcmp(notices[i], text) == 0) return true;
    return false;
}

void ed_notices_add(char ***notices, int *count, const char *text) {
    if (*count > ED_MAX_NOTICES || ed_notices_have(*notices, *count, text)) return;
    char **longer = realloc(*notices, (size_t)(*count + 1) * sizeof *longer);
    if (!longer) return;
    *notices = longer;
    longer[*count] = strdup(*count < ED_MAX_NOTICES ? text : "there are more notices, too many to show");
    if (longer[*count]) ++*count;
}

void ed_notices_free(char **notices, int count) {
    for (int i = 0; i < count; i++) free(notices[i]);
    free(notices);
}
