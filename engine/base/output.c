#include "base/output.h"

#include "platform/os.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const ed_output *out, int cause, ed_error *err) {
    return ED_FAIL(err, "cannot write %s: %s", out->name,
                   cause == ENOENT ? "its folder does not exist" : strerror(cause));
}

static int folder_length(const ed_output *out) {
    const char *slash = strrchr(out->target, '/');
    return slash ? (int)(slash - out->target) + 1 : 0;
}

/* Gives a free name beside the target to the file `unnamed` or, if that is negative, to a new file, which it
 * opens. Negative on failure. */
static int claim_temporary(ed_output *out, int unnamed) {
    static atomic_uint serial;
    int result;
    do {
        snprintf(out->temporary, sizeof out->temporary, "%.*s.eddyline-%d-%u", folder_length(out),
                 out->target, (int)getpid(), atomic_fetch_add(&serial, 1));
        result = unnamed < 0 ? open(out->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)
                             : ed_os_name_unnamed(unnamed, out->temporary);
    } while (result < 0 && errno == EEXIST);
    if (result < 0) out->temporary[0] = '\0';
    return result;
}

bool ed_output_open(ed_output *out, const char *path, ed_error *err) {
    *out = (ed_output){.name = path};
    if (strlen(path) >= sizeof out->target) return cannot_write(out, ENAMETOOLONG, err);
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        out->file = fopen(path, "wbe");
        return out->file || cannot_write(out, errno, err);
    }
    if (exists && access(path, W_OK) != 0) return cannot_write(out, errno, err);
    /* Through a symbolic link, replace the file that it points to. */
    if (!exists || !realpath(path, out->target)) snprintf(out->target, sizeof out->target, "%s", path);
    /* A file with no name leaves nothing behind when the program is killed. Not every file system has them.
     */
    snprintf(out->temporary, sizeof out->temporary, "%.*s.", folder_length(out), out->target);
    int descriptor = ed_os_open_unnamed(out->temporary);
    out->temporary[0] = '\0';
    out->replaces = true;
    if (descriptor < 0) descriptor = claim_temporary(out, -1);
    if (descriptor < 0) return cannot_write(out, errno, err);
    if (exists) fchmod(descriptor, old.st_mode & 0777);
    out->file = fdopen(descriptor, "wb");
    if (out->file) return true;
    close(descriptor);
    ed_output_discard(out);
    return cannot_write(out, ENOMEM, err);
}

void ed_output_discard(ed_output *out) {
    if (out->file) fclose(out->file);
    out->file = NULL;
    if (out->temporary[0]) unlink(out->temporary);
}

bool ed_output_commit(ed_output *out, ed_error *err) {
    bool replaces = out->replaces;
    bool written = fflush(out->file) == 0 && !ferror(out->file);
    /* Only an earlier version can be lost to a power cut, so only then is the wait for the disk worth it. */
    if (written && replaces && access(out->target, F_OK) == 0) written = fdatasync(fileno(out->file)) == 0;
    if (written && replaces && !out->temporary[0]) written = claim_temporary(out, fileno(out->file)) == 0;
    if (written) {
        written = fclose(out->file) == 0;
        out->file = NULL;
    }
    if (written && (!replaces || rename(out->temporary, out->target) == 0)) return true;
    int cause = errno ? errno : EIO;
    ed_output_discard(out);
    return cannot_write(out, cause, err);
}

bool ed_write_file(const char *path, const void *bytes, size_t size, ed_error *err) {
    ed_output out;
    if (!ed_output_open(&out, path, err)) return false;
    fwrite(bytes, 1, size, out.file);
    return ed_output_commit(&out, err);
}

bool ed_output_check(const char *path, ed_error *err) {
    struct stat old;
    if (stat(path, &old) == 0 && S_ISFIFO(old.st_mode)) return true; /* opening it would end its reader */
    ed_output out;
    if (!ed_output_open(&out, path, err)) return false;
    ed_output_discard(&out);
    return true;
}
