#include "io/formats.h"

#include <stdio.h>

static const ed_format *const formats[] = {&ed_format_vtk_legacy, &ed_format_vtk_xml, &ed_format_npy, NULL};

bool ed_read_any_format(ed_dataset *data, ed_error *err) {
    size_t size = ED_MIN(ed_stream_look(data->in, 4096), 4096);
    if (size == 0) return ED_FAIL(err, "the file is empty");
    char names[512] = "";
    for (size_t i = 0, length = 0; formats[i]; i++) {
        if (formats[i]->recognizes((const char *)data->in->next, size)) return formats[i]->read(data, err);
        length +=
            (size_t)snprintf(names + length, sizeof names - length, "%s%s", i ? ", " : "", formats[i]->name);
    }
    return ED_FAIL(err, "its content is in no format that Eddyline reads (%s)", names);
}
