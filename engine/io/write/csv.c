#include "io/write/csv.h"

#include "base/output.h"
#include "io/parse/number.h"

#include <math.h>
#include <string.h>

static void write_name(FILE *file, const char *name) {
    char first = name[strspn(name, " ")];
    bool formula = first && strchr("=+-@\t\r", first), quoted = formula || strpbrk(name, ",;\"\r\n\t");
    fputs(formula ? "\"'" : quoted ? "\"" : "", file);
    for (; *name; name++) {
        if (*name == '"') fputc('"', file);
        fputc(*name, file);
    }
    if (quoted) fputc('"', file);
}

bool ed_write_csv(const ed_array *table, const char *const *names, const char *path, ed_error *err) {
    ed_output out;
    if (!ed_output_open(&out, path, err)) return false;
    locale_t usual = uselocale(ed_c_locale());
    for (size_t c = 0; c < table->width; c++) {
        write_name(out.file, names[c]);
        fputc(c + 1 < table->width ? ',' : '\n', out.file);
    }
    for (size_t i = 0; i < ed_array_size(table); i++) {
        double value = ed_array_get(table, i);
        if (!isnan(value))
            fprintf(out.file, "%.*g", value == (float)value && fabs(value) < 1e5 ? 9 : 15, value);
        fputc((i + 1) % table->width ? ',' : '\n', out.file);
    }
    uselocale(usual);
    return ed_output_commit(&out, err);
}
