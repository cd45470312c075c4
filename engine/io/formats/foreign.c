#include "io/formats/foreign.h"

#include <ctype.h>
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { HEAD = 4096, SHALLOW = 1 << 16, DEEP = 4 << 20, MOST_NEIGHBOURS = 256 };

/* Where a mark is, if not at a fixed offset. */
enum { STARTS_LINE = -1, ANYWHERE = -2, AS_ENTRY = -3 /* of the folder that was named */ };

typedef struct sample {
    const char *path;
    const char *bytes; /* the start of the file; of a container, its end too */
    size_t size;
    uint64_t file_size;
} sample;

typedef struct foreign {
    const char *name, *advice;
    int at;
    const char *mark;
    size_t mark_size;
    const char *also; /* text that must be there too */
    bool (*test)(const sample *file);
    ed_container container;
    bool weak; /* a file that is read could have it by chance, so it only explains a failure */
} foreign;

static bool has(const sample *file, const char *text) {
    return memmem(file->bytes, file->size, text, strlen(text)) != NULL;
}

static bool has_at(const sample *file, size_t offset, const char *mark, size_t size) {
    return offset + size <= file->size && memcmp(file->bytes + offset, mark, size) == 0;
}

static bool starts_line(const sample *file, const char *mark) {
    bool fresh = true;
    for (size_t i = 0, size = strlen(mark); i + size <= file->size; i++) {
        if (fresh && strncasecmp(file->bytes + i, mark, size) == 0) return true;
        fresh = file->bytes[i] == '\n' || file->bytes[i] == '\r' || (fresh && ed_is_space(file->bytes[i]));
    }
    return false;
}

static bool has_entry(const char *folder, size_t length, const char *name) {
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%.*s/%s", (int)length, folder, name) < PATH_MAX &&
           access(path, F_OK) == 0;
}

static uint32_t little_endian_at(const sample *file, size_t offset, size_t size) {
    uint32_t value = 0;
    while (size-- > 0) value = value << 8 | (unsigned char)file->bytes[offset + size];
    return value;
}

/* A bulletin's heading may come first. The eighth byte is the edition. */
static bool is_grib(const sample *file) {
    for (size_t i = 0; i < 256 && i + 8 <= file->size; i++)
        if (has_at(file, i, "GRIB", 4) && (file->bytes[i + 7] == 1 || file->bytes[i + 7] == 2)) return true;
    return false;
}

static bool is_binary_stl(const sample *file) {
    return file->size > 84 && file->file_size == 84 + 50 * (uint64_t)little_endian_at(file, 80, 4);
}

static bool is_obj(const sample *file) {
    size_t vertices = 0;
    for (size_t i = 0; i + 4 < file->size; i++) {
        if (file->bytes[i] != '\n') continue;
        if (isdigit((unsigned char)file->bytes[i + 1])) return false;
        vertices += has_at(file, i, "\nv ", 3) && strchr("0123456789-. ", file->bytes[i + 3]);
    }
    return vertices >= 2;
}

/* A line of description, and then the first part. */
static bool is_ensight_variable(const sample *file) {
    const char *feed = memchr(file->bytes, '\n', ED_MIN(file->size, 82));
    size_t second = feed ? (size_t)(feed - file->bytes) + 1 : file->size;
    return has_at(file, second, "part\n", 5) || has_at(file, second, "part\r", 5) ||
           has_at(file, second, "part  ", 6) || has_at(file, 80, "part\0", 5) ||
           has_at(file, 80, "part    ", 8) || has_at(file, 88, "P\0\0\0part", 8) ||
           has_at(file, 88, "\0\0\0Ppart", 8);
}

/* Numbered sections in brackets, as in (0 "comment") and (2 3). */
static bool is_fluent(const sample *file) {
    size_t i = 0;
    while (i < file->size && ed_is_space(file->bytes[i])) i++;
    return has_at(file, i, "(0 \"", 4) || has_at(file, i, "(1 \"", 4) || has_at(file, i, "(2 2)", 5) ||
           has_at(file, i, "(2 3)", 5) || has_at(file, i, "(4 (", 4) || has_at(file, i, "(10 (", 5);
}

/* Four 16-bit codes (version, packing, kind of buffer, sparseness), and then four 32-bit sizes. */
static bool is_davis(const sample *file) {
    if (file->size < 256 || little_endian_at(file, 0, 2) > 1 || little_endian_at(file, 2, 2) > 32 ||
        abs((int16_t)little_endian_at(file, 4, 2)) > 32 || little_endian_at(file, 6, 2) > 1)
        return false;
    for (size_t offset = 8; offset < 24; offset += 4)
        if (little_endian_at(file, offset, 4) - 1 >= 65536) return false;
    return little_endian_at(file, 0, 4) != 1; /* as a PLOT3D file of one block starts */
}

static bool is_bitmap(const sample *file) {
    return file->size > 14 && little_endian_at(file, 2, 4) == file->file_size;
}

static bool is_pickle(const sample *file) {
    return file->size > 2 && file->bytes[1] >= 2 && file->bytes[1] <= 5;
}

static bool is_foam_stub(const sample *file) {
    const char *suffix = strrchr(file->path, '.');
    return suffix && (strcasecmp(suffix, ".foam") == 0 || strcasecmp(suffix, ".openfoam") == 0);
}

/* A chunk has no mark, and lies in its array's folder or some folders below it. */
static bool is_zarr_chunk(const sample *file) {
    const char *end = file->path + strlen(file->path);
    for (int depth = 0; depth < 8 && (end = memrchr(file->path, '/', (size_t)(end - file->path))); depth++) {
        if (!isdigit((unsigned char)end[1]) && end[1] != 'c') return false;
        size_t length = (size_t)(end - file->path);
        if (has_entry(file->path, length, ".zarray") || has_entry(file->path, length, "zarr.json"))
            return true;
    }
    return false;
}

static bool is_other_xml(const sample *file) {
    return !has(file, "<VTKFile") && (has(file, "</") || has(file, "/>") || has(file, "xmlns"));
}

static bool is_other_json(const sample *file) {
    return !has(file, "\"file") && (has(file, "}") || file->size == HEAD);
}

static bool file_mentions(const char *path, const char *name) {
    ed_stream *in = ed_stream_open(path, &(ed_error){""});
    size_t held = in ? ed_stream_look(in, HEAD) : 0;
    bool mentions = held > 0 && memmem(in->next, held, name, strlen(name));
    ed_release(in);
    return mentions;
}

/* Only a small folder is searched whole, since every file of a long series comes here. */
static bool has_xdmf_beside(const sample *file) {
    const char *slash = strrchr(file->path, '/'), *name = slash ? slash + 1 : file->path;
    char folder[PATH_MAX], other[2 * PATH_MAX], reference[NAME_MAX + 2];
    snprintf(folder, sizeof folder, "%.*s.", (int)(name - file->path), file->path);
    snprintf(reference, sizeof reference, "%s:", name);
    DIR *listing = opendir(folder);
    bool found = false;
    for (int seen = 0; listing && !found && seen < MOST_NEIGHBOURS; seen++) {
        const struct dirent *entry =
            readdir(listing); /* NOLINT(concurrency-mt-unsafe): the listing is ours */
        if (!entry) break;
        const char *suffix = strrchr(entry->d_name, '.');
        if (!suffix || (strcasecmp(suffix, ".xdmf") != 0 && strcasecmp(suffix, ".xmf") != 0)) continue;
        snprintf(other, sizeof other, "%s/%s", folder, entry->d_name);
        found = file_mentions(other, reference);
    }
    if (listing) closedir(listing);
    return found;
}

#define MARK(where, text) .at = (where), .mark = (text), .mark_size = sizeof(text) - 1
#define BY_PARAVIEW "open it in ParaView, and save it as .vtu or .vtm"
#define BY_ITS_CASE "open its .case file in ParaView, and save that as .vtu or .vtm"
#define BY_FOAM "run foamToVTK on the case, and open the .vtm.series that it writes"
#define BY_FLUENT "export the solution from Fluent as ASCII, or open the case in ParaView and save it as .vtm"
#define BY_XARRAY "convert the store to NetCDF, as with xarray.open_zarr(store).to_netcdf(file)"
#define BY_DAVIS "export the vectors from DaVis as text (.txt, .csv or Tecplot .dat)"
#define BY_PANDAS "save the table as CSV, as with pandas"
#define BY_ITK "convert it to NRRD or MetaImage, as with 3D Slicer or SimpleITK"
#define BY_GDAL "convert it to NetCDF, as with gdal_translate -of netCDF"
#define AS_CSV "save the sheet as CSV"
#define ONLY_SHAPE "it holds a shape and no flow, so open the solver's results instead"
#define AS_GEOMETRY                                                                                          \
    "it holds a shape and no flow, so open the solver's results, and add --layer \"geometry file=FILE\""
#define AS_IMAGE ONLY_PICTURE ", and add --layer \"image file=FILE\""
#define ONLY_MESH "open the solver's results, after saving them as .vtu with ParaView or meshio"
#define ONLY_PICTURE "it holds no vectors, so open those that PIV software such as OpenPIV computes from it"

/* The first row that fits counts. When a format gets a reader, its rows go. */
static const foreign formats[] = {
    /* Wrappers come first, since what is in them shows through. */
    {"a chunk of a Zarr store", BY_XARRAY, .test = is_zarr_chunk, .weak = true},
    {"a tar archive", "unpack it with tar -xf", MARK(257, "ustar")},
    {"compressed by bzip2", "unpack it with bunzip2", MARK(4, "1AY&SY")},
    {"compressed by xz", "unpack it with unxz", MARK(0, "\xfd\x37zXZ\0")},
    {"compressed by Zstandard", "unpack it with unzstd", MARK(0, "\x28\xb5\x2f\xfd"), .weak = true},
    {"compressed by LZ4", "unpack it with unlz4", MARK(0, "\x04\x22\x4d\x18")},
    {"compressed by compress", "unpack it with gunzip", MARK(0, "\x1f\x9d"), .weak = true},
    {"compressed twice by gzip", "unpack it with gunzip", MARK(0, "\x1f\x8b\x08"), .weak = true},
    {"a 7-Zip archive", "unpack it with 7z x", MARK(0, "7z\xbc\xaf\x27\x1c")},
    {"a RAR archive", "unpack it with unrar x", MARK(0, "Rar!\x1a\x07")},

    {"GRIB", "convert it to NetCDF, as with grib_to_netcdf or cdo -f nc copy", .test = is_grib},
    {"BUFR", "write its observations as CSV, as with pdbufr", MARK(0, "BUFR"), .weak = true},
    {"HDF4", "convert it with h4toh5 or ncl_convert2nc", MARK(0, "\x0e\x03\x13\x01")},
    {"NetCDF's text form, CDL", "make a NetCDF file of it with ncgen", MARK(0, "netcdf "), "dimensions:"},
    {"a GrADS descriptor", "convert it with cdo -f nc import_binary", MARK(STARTS_LINE, "dset ")},
    {"an Esri ASCII grid", BY_GDAL, MARK(STARTS_LINE, "xllc"), .weak = true},
    {"a Surfer grid", BY_GDAL, MARK(0, "DSAA"), .weak = true},
    {"a TELEMAC Selafin file", "convert it to VTK with TELEMAC's converter.py", MARK(76, "SERAFIN")},
    {"a part of a Zarr store", BY_XARRAY, MARK(ANYWHERE, "\"zarr_format\""), .container = ED_IN_MARKUP},
    {"a part of a Zarr store", BY_XARRAY, MARK(ANYWHERE, "\"_ARRAY_DIMENSIONS\""), .container = ED_IN_MARKUP},
    {"a Zarr store", BY_XARRAY, MARK(AS_ENTRY, ".zgroup")},
    {"a Zarr store", BY_XARRAY, MARK(AS_ENTRY, ".zarray")},
    {"a Zarr store", BY_XARRAY, MARK(AS_ENTRY, "zarr.json")},
    {"a zipped Zarr store", BY_XARRAY, MARK(ANYWHERE, ".zarray"), .container = ED_IN_ZIP},
    {"a zipped Zarr store", BY_XARRAY, MARK(ANYWHERE, "zarr.json"), .container = ED_IN_ZIP},

    {"an OpenFOAM case", BY_FOAM, MARK(AS_ENTRY, "system/controlDict")},
    {"an OpenFOAM case", BY_FOAM, MARK(AS_ENTRY, "constant/polyMesh")},
    {"an OpenFOAM case", BY_FOAM, MARK(AS_ENTRY, "processor0")},
    {"an OpenFOAM case", BY_FOAM, .test = is_foam_stub, .weak = true},
    {"one of OpenFOAM's own files", BY_FOAM, MARK(STARTS_LINE, "FoamFile")},
    {"a history of OpenFOAM's probes", "for the field, " BY_FOAM, MARK(0, "# Probe 0"), .weak = true},
    {"binary Tecplot", "write it as Tecplot ASCII, or " BY_PARAVIEW, MARK(0, "#!TDV")},
    {"binary Tecplot (SZL)", "write it as Tecplot ASCII", MARK(0, "#!SZPLT")},
    {"CGNS", BY_PARAVIEW, MARK(4, "ADF Database Version")},
    {"CGNS", BY_PARAVIEW, MARK(ANYWHERE, "CGNSLibraryVersion"), .container = ED_IN_ARRAYS},
    {"VTKHDF", BY_PARAVIEW, MARK(ANYWHERE, "VTKHDF"), .container = ED_IN_ARRAYS},
    {"Exodus", BY_PARAVIEW, MARK(ANYWHERE, "floating_point_word_size"), .container = ED_IN_ARRAYS},
    {"Exodus", BY_PARAVIEW, MARK(ANYWHERE, "num_el_blk"), .container = ED_IN_ARRAYS},
    {"a Fluent case", BY_FLUENT, MARK(ANYWHERE, "Rampant Variables"), .container = ED_IN_ARRAYS},
    {"a Fluent case", BY_FLUENT, MARK(ANYWHERE, "zoneTopology"), .container = ED_IN_ARRAYS},
    {"Fluent data", BY_FLUENT, MARK(ANYWHERE, "phase-1"), "SV_", .container = ED_IN_ARRAYS},
    {"a Fluent case, mesh or data file", BY_FLUENT, .test = is_fluent},
    {"Silo", "export it from VisIt as VTK", MARK(ANYWHERE, "_silolibinfo"), .container = ED_IN_ARRAYS},
    {"Silo", "export it from VisIt as VTK", MARK(ANYWHERE, "\0.silo\0"), .container = ED_IN_ARRAYS},
    {"Silo", "export it from VisIt as VTK", MARK(0, "!<<PDB:")},
    {"Salome's MED", "convert it to .vtu with meshio", MARK(ANYWHERE, "INFOS_GENERALES"),
     .container = ED_IN_ARRAYS},
    {"XDMF", BY_PARAVIEW, MARK(ANYWHERE, "<Xdmf"), .container = ED_IN_MARKUP},
    {"an EnSight case", BY_PARAVIEW, MARK(STARTS_LINE, "model:"), "\nGEOMETRY"},
    {"EnSight geometry", BY_ITS_CASE, MARK(0, "C Binary")},
    {"EnSight geometry", BY_ITS_CASE, MARK(4, "Fortran Binary")},
    {"EnSight geometry", BY_ITS_CASE, MARK(STARTS_LINE, "node id "), "\nelement id "},
    {"a part of an EnSight case", BY_ITS_CASE, MARK(0, "BEGIN TIME STEP")},
    {"an EnSight variable", BY_ITS_CASE, .test = is_ensight_variable},
    {"a Nek5000 field", "open its .nek5000 file (from visnek) in ParaView, and save that as .vtu",
     MARK(0, "#std "), .weak = true},
    {"a Nek5000 mesh", ONLY_MESH, MARK(0, "#v00"), .weak = true},
    {"a Nek5000 series", BY_PARAVIEW, MARK(STARTS_LINE, "filetemplate:")},
    {"an SU2 mesh", "add PARAVIEW to SU2's OUTPUT_FILES, and open the .vtu", MARK(STARTS_LINE, "NDIME=")},
    {"an SU2 restart file", "write a .vtu of it with SU2_SOL", MARK(0, "\xec\x2b\x08\0"), .weak = true},
    {"Gmsh", "convert it to .vtu with meshio", MARK(STARTS_LINE, "$MeshFormat")},
    {"Gmsh", "save it as VTK from Gmsh", MARK(0, "$NOD")},
    {"a Gmsh view", "save it as VTK from Gmsh", MARK(0, "View \""), "{"},
    {"an AMReX plot file", BY_PARAVIEW, MARK(0, "HyperCLaw-V")},
    {"an AMReX plot file", BY_PARAVIEW, MARK(AS_ENTRY, "Level_0")},
    {"ADIOS 2", BY_PARAVIEW, MARK(0, "ADIOS-BP")},
    {"ADIOS 2", BY_PARAVIEW, MARK(AS_ENTRY, "md.idx")},
    {"FieldView", "export the solution as VTK or Tecplot ASCII", MARK(ANYWHERE, "FIELDVIEW"), .weak = true},
    {"an AVS field", "open it in VisIt, and export it as VTK", MARK(0, "# AVS"), .weak = true},
    {"OpenVDB", BY_PARAVIEW, MARK(0, " BDV\0\0\0\0")},
    {"a Gambit mesh", ONLY_MESH, MARK(STARTS_LINE, "** GAMBIT NEUTRAL FILE")},
    {"a Medit mesh", ONLY_MESH, MARK(STARTS_LINE, "MeshVersionFormatted")},
    {"an Abaqus input file", ONLY_MESH, MARK(STARTS_LINE, "*Node"), .weak = true},
    {"a Nastran input file", ONLY_MESH, MARK(STARTS_LINE, "BEGIN BULK")},
    {"a COMSOL model", "export its data from COMSOL as a spreadsheet or .vtu", MARK(ANYWHERE, "dmodel.xml"),
     .container = ED_IN_ZIP},

    {"a MATLAB 5 file", "save it with -v7.3, which is HDF5", MARK(0, "MATLAB 5")},
    {"an Octave file", "save it with -hdf5", MARK(0, "Octave-1-")},
    {"an Octave file", "save it with -hdf5", MARK(0, "# Created by Octave"), .weak = true},
    {"a DaVis set", BY_DAVIS, MARK(STARTS_LINE, "#GROUP Sets")},
    {"an Excel workbook", AS_CSV, MARK(ANYWHERE, "xl/workbook"), .container = ED_IN_ZIP},
    {"an Excel workbook or another Office file", AS_CSV, MARK(0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")},
    {"an OpenDocument spreadsheet", AS_CSV, MARK(ANYWHERE, "opendocument.spreadsheet"),
     .container = ED_IN_ZIP},
    {"an XML spreadsheet", AS_CSV, MARK(ANYWHERE, "office:spreadsheet"), .container = ED_IN_MARKUP},
    {"a Parquet table", BY_PANDAS, MARK(0, "PAR1\x15")},
    {"an Arrow or Feather table", BY_PANDAS, MARK(0, "ARROW1\0")},
    {"an SQLite database", BY_PANDAS, MARK(0, "SQLite format 3\0")},
    {"NIfTI", BY_ITK, MARK(344, "n+1\0")},
    {"NIfTI", BY_ITK, MARK(4, "n+2\0")},
    {"DICOM", BY_ITK, MARK(128, "DICM")},
    {"FITS", "save its arrays as .npz, as with astropy", MARK(0, "SIMPLE  =")},
    {"Middlebury optical flow", "give its size with --dims X,Y,1 --offset 12", MARK(0, "PIEH"), .weak = true},

    {"STL", AS_GEOMETRY, MARK(STARTS_LINE, "facet normal")},
    {"Wavefront OBJ", AS_GEOMETRY, .test = is_obj},
    {"a Wavefront material file", "it holds no flow", MARK(STARTS_LINE, "newmtl ")},
    {"PLY", AS_GEOMETRY, MARK(0, "ply"), "end_header"},
    {"OFF", ONLY_SHAPE, MARK(0, "OFF\n")},
    {"glTF", ONLY_SHAPE, MARK(0, "glTF")},
    {"STEP", ONLY_SHAPE, MARK(0, "ISO-10303-21")},
    {"a PNG image", AS_IMAGE, MARK(0, "\x89PNG\r\n")},
    {"a JPEG image", AS_IMAGE, MARK(0, "\xff\xd8\xff"), .weak = true},
    {"a GIF image", ONLY_PICTURE, MARK(0, "GIF8"), .weak = true},
    {"a BMP image", AS_IMAGE, MARK(0, "BM"), .test = is_bitmap},
    {"a TIFF image", "if its bands are velocities, " BY_GDAL, MARK(0, "II*\0"), .weak = true},
    {"a TIFF image", "if its bands are velocities, " BY_GDAL, MARK(0, "MM\0*"), .weak = true},
    {"a TIFF image", "if its bands are velocities, " BY_GDAL, MARK(0, "II+\0"), .weak = true},
    {"a WebP image", ONLY_PICTURE, MARK(8, "WEBPVP8")},
    {"a video", ONLY_PICTURE, MARK(4, "ftyp"), .weak = true},
    {"a video", ONLY_PICTURE, MARK(8, "AVI LIST")},
    {"a video", ONLY_PICTURE, MARK(0, "\x1a\x45\xdf\xa3"), .weak = true},
    {"a PDF document", "open the data that it was made from", MARK(0, "%PDF-")},
    {"a Git LFS pointer", "fetch the file itself with git lfs pull", MARK(0, "version https://git-lfs")},
    {"a web page", "if a download left it, fetch the file again", MARK(STARTS_LINE, "<!DOCTYPE html")},
    {"a web page", "if a download left it, fetch the file again", MARK(STARTS_LINE, "<html")},

    /* These have the least to go by. */
    {"binary STL", AS_GEOMETRY, .test = is_binary_stl, .weak = true},
    {"a DaVis buffer (.vc7 or .im7)", BY_DAVIS, .test = is_davis, .weak = true},
    {"a Python pickle", "save its arrays with numpy.savez", MARK(0, "\x80"), .test = is_pickle, .weak = true},
    {"XML of another kind than VTK's", "save the data as VTK, NetCDF or CSV", MARK(0, "<"),
     .test = is_other_xml, .container = ED_IN_MARKUP, .weak = true},
    {"JSON of another kind than ParaView's .series",
     "a scene is opened with \"eddyline open\", and data can be saved as CSV or .npz", MARK(0, "{"),
     .test = is_other_json, .container = ED_IN_MARKUP, .weak = true},
    {"JSON", BY_PANDAS, MARK(0, "[{"), .weak = true},
};

static bool fits(const foreign *format, const sample *file) {
    if (format->at == AS_ENTRY) return false;
    bool marked = !format->mark;
    if (format->mark && format->at >= 0)
        marked = has_at(file, (size_t)format->at, format->mark, format->mark_size);
    else if (format->mark && format->at == STARTS_LINE)
        marked = starts_line(file, format->mark);
    else if (format->mark)
        marked = memmem(file->bytes, file->size, format->mark, format->mark_size) != NULL;
    return marked && (!format->also || has(file, format->also)) && (!format->test || format->test(file));
}

/* A sure mark at a fixed offset counts whatever else the file seems to be. */
static bool may_be_in(const foreign *format, ed_container container) {
    if (format->container == container) return true;
    if (format->container == ED_IN_MARKUP) return container == ED_IN_NOTHING;
    if (format->container != ED_IN_NOTHING || format->weak) return false;
    return container == ED_IN_MARKUP || (format->mark && format->at >= 0);
}

static bool refuse(const foreign *format, ed_error *err) {
    return ED_FAIL(err, "this is %s, which Eddyline does not read; %s", format->name, format->advice);
}

bool ed_refuse_foreign(ed_stream *in, ed_error *err) {
    ed_stream_seek(in, 0);
    size_t held = ed_stream_look(in, HEAD);
    sample file = {"", (const char *)in->next, ED_MIN(held, HEAD), in->size};
    for (const foreign *format = formats; format < formats + ED_COUNT(formats); format++)
        if (!format->weak && may_be_in(format, ED_IN_NOTHING) && fits(format, &file))
            return refuse(format, err);
    return true;
}

/* A container lists its names near its start or its end. */
static char *read_sample(ed_stream *in, size_t head, size_t tail, size_t *size) {
    head = ED_MIN(in->size, head);
    tail = ED_MIN(in->size - head, tail);
    char *bytes = ed_stream_wake(in, &(ed_error){""}) ? malloc(head + tail + 1) : NULL;
    if (!bytes) return NULL;
    ed_stream_seek(in, 0);
    *size = ed_stream_read(in, bytes, head);
    ed_stream_seek(in, in->size - tail);
    *size += ed_stream_read(in, bytes + *size, tail);
    return bytes;
}

bool ed_refuse_foreign_layout(ed_stream *in, ed_error *err) {
    sample file = {"", .file_size = in->size};
    char *bytes = read_sample(in, SHALLOW, 0, &file.size);
    file.bytes = bytes;
    bool passes = true;
    for (const foreign *format = formats; bytes && passes && format < formats + ED_COUNT(formats); format++)
        if (format->container == ED_IN_ARRAYS && fits(format, &file)) passes = refuse(format, err);
    free(bytes);
    return passes;
}

void ed_explain_foreign(const char *path, ed_stream *in, ed_container container, ed_error *err) {
    sample file = {path, .file_size = in ? in->size : 0};
    bool deep = container == ED_IN_ARRAYS || container == ED_IN_ZIP;
    char *bytes = in ? read_sample(in, deep ? DEEP : HEAD, deep ? DEEP : 0, &file.size) : NULL;
    file.bytes = bytes;
    const foreign *format = formats;
    for (; format < formats + ED_COUNT(formats); format++) {
        if (!in && format->at == AS_ENTRY && has_entry(path, strlen(path), format->mark)) break;
        if (bytes && may_be_in(format, container) && fits(format, &file)) break;
    }
    if (format < formats + ED_COUNT(formats))
        refuse(format, err);
    else if (container == ED_IN_ARRAYS && has_xdmf_beside(&file))
        ed_error_prefix(err, "the XDMF file beside it, which Eddyline does not read, says where these values "
                             "lie (open that in ParaView, and save it as .vtu). On its own");
    free(bytes);
}

void ed_notice_xdmf(ed_dataset *data) {
    if (has_xdmf_beside(&(sample){.path = data->path}))
        ed_dataset_notice(data,
                          "the XDMF file beside it is not read, so its arrays are taken as a plain grid, "
                          "which they may not be; ParaView can save the XDMF file as .vtu");
}
