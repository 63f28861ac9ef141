#include "preload/locate.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#ifndef LIBDIR
#define LIBDIR "/usr/local/lib"
#endif

static const char LIBRARY[] = "libmemshell-preload.so";

static int open_in(const char *folder, const char *step, struct buffer *name)
{
    name->length = 0;
    buffer_printf(name, "%s%s/%s", folder, step, LIBRARY);
    return open(buffer_string(name), O_RDONLY | O_CLOEXEC);
}

/* The places relative to the executable come first, so that a build or an install can be moved. */
int locate_library(struct buffer *name, struct error *error)
{
    int fd = -1;
    char *folder = realpath("/proc/self/exe", NULL);
    if (folder != NULL) {
        *strrchr(folder, '/') = '\0';
        fd = open_in(folder, "", name);
        if (fd < 0)
            fd = open_in(folder, "/../lib", name);
        free(folder);
    }
    if (fd < 0)
        fd = open_in(LIBDIR, "", name);
    if (fd < 0) {
        error_set(error, ERROR_IO, "cannot find %s beside memshell, in ../lib from there, or in %s",
                  LIBRARY, LIBDIR);
    } else if (strpbrk(name->data, " :$") != NULL) {
        name->length = 0; /* LD_PRELOAD has no way to quote these */
        buffer_printf(name, "/proc/%d/fd/%d", (int)getpid(), fd);
    }
    return fd;
}
