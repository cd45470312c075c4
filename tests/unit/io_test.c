#include "base/output.h"
#include "base/random.h"
#include "check.h"
#include "io/open/open.h"
#include "io/parse/number.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static ed_error err;

TEST(numbers_parse_as_strtod_does) {
    for (uint64_t i = 0; i < 100000; i++) {
        char text[64];
        double number = (ed_random(1, i) - 0.5) * pow(10, 60 * ed_random(2, i) - 30), got;
        int length = snprintf(text, sizeof text, i % 2 ? "%.*e" : "%+.*g", (int)(i % 21), number);
        assert_int_equal(ed_parse_number(text, (size_t)length, &got), length);
        assert_true(got == strtod(text, NULL));
    }
    double values[4];
    assert_int_equal(ed_parse_numbers(" 1.5D+2\t-.25 NaN -inf ", values, 4), 4);
    assert_true(values[0] == 150 && values[1] == -0.25 && isnan(values[2]) && values[3] == -INFINITY);
    assert_int_equal(ed_parse_numbers("1,5", values, 4), 0);
    assert_int_equal(ed_parse_numbers("1 - 2", values, 4), 0);
}

static const char *scratch_path(void) {
    static char path[64];
    snprintf(path, sizeof path, "/tmp/eddyline-io-test-%d", (int)getpid());
    return path;
}

/* Opens the bytes and reads all that they hold. A failure must be one line that names the file. */
static bool opens(const char *bytes, size_t size) {
    const char *path = scratch_path();
    unlink(path);
    assert_true(ed_write_file(path, bytes, size, &err));
    ed_field *field = ed_open(&path, 1, &(ed_open_opts){0}, &err);
    bool sound = field != NULL;
    for (int scalar = 0; sound && scalar < field->scalar_count; scalar++) {
        ed_volume *volume = ed_field_volume(field, scalar, field->times[0], &err);
        sound = volume != NULL;
        ed_release(volume);
    }
    ed_release(field);
    unlink(path);
    assert_true(sound || (strstr(err.message, path) && !strchr(err.message, '\n')));
    return sound;
}

#define SAMPLE(text)                                                                                         \
    { text, sizeof(text) - 1 }
static const struct {
    const char *bytes;
    size_t size;
} samples[] = {
    SAMPLE("# vtk DataFile Version 3.0\nt\nASCII\nDATASET STRUCTURED_GRID\nFIELD f 1\nTIME 1 1 "
           "double\n2\nDIMENSIONS 2 2 1\n"
           "POINTS 4 float\n0 0 0 1 0 0 0 1 0 1 1 0\nCELL_DATA 1\nSCALARS p int 1\nLOOKUP_TABLE "
           "default\n7\nPOINT_DATA 4\n"
           "VECTORS v float\n1 0 0 1 0 0 1 0 0 1 0 0"),
    SAMPLE("# vtk DataFile Version 3.0\nt\nBINARY\nDATASET RECTILINEAR_GRID\nDIMENSIONS 2 2 1\nX_COORDINATES "
           "2 char\n\1\2\n"
           "Y_COORDINATES 2 char\n\5\3\nZ_COORDINATES 1 char\n\1\nPOINT_DATA 4\nFIELD f 1\nU 2 4 "
           "char\n\1\2\3\4\5\6\7\1"),
    SAMPLE("<VTKFile type=\"ImageData\"><ImageData WholeExtent=\"0 1 0 1 0 0\"><Piece Extent=\"0 1 0 1 0 "
           "0\"><PointData>"
           "<DataArray type=\"Int8\" Name=\"p\" format=\"binary\">BAAAAAECAwQ=</DataArray><DataArray "
           "type=\"Int8\" Name=\"v\" "
           "NumberOfComponents=\"2\" format=\"appended\" offset=\"0\"/></PointData></Piece></ImageData>"
           "<AppendedData encoding=\"raw\">_\10\0\0\0\1\2\3\4\5\6\7\1"),
    SAMPLE("\x93NUMPY\1\0\74\0{'descr': '|i1', 'fortran_order': True, 'shape': (2, 2, 2)}\n\1\2\3\4\5\6\7\1"),
};

/* Cut between its sections, the first sample is a valid file that has a scalar and no velocity. */
static bool leaves_a_whole_file(size_t sample, size_t size) {
    const char *rest = samples[sample].bytes + size;
    if (*rest == '\n') rest++;
    return sample == 0 && (strncmp(rest, "POINT_DATA", 10) == 0 || strncmp(rest, "VECTORS", 7) == 0);
}

TEST(every_truncation_is_refused) {
    for (size_t s = 0; s < ED_COUNT(samples); s++) {
        assert_true(opens(samples[s].bytes, samples[s].size));
        for (size_t size = 0; size < samples[s].size; size++)
            assert_int_equal(opens(samples[s].bytes, size), leaves_a_whole_file(s, size));
    }
}

TEST(damaged_files_open_or_fail_cleanly) {
    size_t refused = 0;
    for (uint64_t round = 0; round < 6000; round++) {
        char bytes[512];
        size_t size = samples[round % ED_COUNT(samples)].size;
        memcpy(bytes, samples[round % ED_COUNT(samples)].bytes, size);
        for (uint64_t change = 0; change <= round % 3; change++) {
            double pick = ed_random(round, 2 * change + 1);
            bytes[(size_t)(ed_random(round, 2 * change) * (double)size)] =
                (char)(round % 5 ? "0123456789 -e\n"[(int)(14 * pick)] : (int)(256 * pick));
        }
        refused += !opens(bytes, size);
    }
    assert_in_range(refused, 3000, 5900);
}

TEST(a_failed_write_keeps_the_earlier_file) {
    static const char large[8192];
    const char *path = scratch_path();
    assert_true(ed_write_file(path, "old", 3, &err));
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, usual.rlim_max});
    bool written = ed_write_file(path, large, sizeof large, &err);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_false(written);
    assert_non_null(strstr(err.message, "File too large"));
    char kept[8] = "";
    FILE *file = fopen(path, "r");
    assert_non_null(fgets(kept, sizeof kept, file));
    fclose(file);
    unlink(path);
    assert_string_equal(kept, "old");
}

RUN(CASE(numbers_parse_as_strtod_does), CASE(every_truncation_is_refused),
    CASE(damaged_files_open_or_fail_cleanly), CASE(a_failed_write_keeps_the_earlier_file))
