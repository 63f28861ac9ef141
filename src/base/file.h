/* Writing files so that a failure is reported and loses nothing. */
#ifndef BASE_FILE_H
#define BASE_FILE_H

#include "base/error.h"

/* Writes all of it. Returns false, with errno set, if it cannot. */
bool write_all(int fd, const void *bytes, size_t length);

/* $TMPDIR, or else /tmp. */
const char *temporary_folder(void);

/*
 * A file being replaced: write to `fd`, then commit or abandon. Until the commit the old file is
 * whole. A symbolic link is followed and the old permissions are kept. A device or a pipe cannot be
 * replaced, and is written directly.
 */
struct replacement {
    int fd; /* closed on exec */
    const char *path;
    char *target;
    char *temporary; /* NULL when writing directly */
};

/* `path` must outlive the replacement. */
bool replacement_open(struct replacement *file, const char *path, struct error *error);

/* These two abandon the replacement when they fail. */
bool replacement_write(struct replacement *file, const void *bytes, size_t length,
                       struct error *error);
bool replacement_commit(struct replacement *file, struct error *error);

void replacement_abandon(struct replacement *file);

/* All of the above in one call. */
bool replace_file(const char *path, const void *bytes, size_t length, struct error *error);

#endif
