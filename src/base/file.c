#include "base/file.h"

#include "base/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

bool write_all(int fd, const void *bytes, size_t length)
{
    for (const char *at = bytes; length != 0;) {
        ssize_t written = write(fd, at, length);
        if (written < 0 && errno != EINTR)
            return false;
        if (written > 0) {
            at += written;
            length -= (size_t)written;
        }
    }
    return true;
}

const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder != NULL && *folder != '\0' ? folder : "/tmp";
}

static void release(struct replacement *file)
{
    if (file->fd >= 0)
        close(file->fd);
    free(file->target);
    free(file->temporary);
    *file = (struct replacement){.fd = -1, .path = file->path};
}

void replacement_abandon(struct replacement *file)
{
    if (file->temporary != NULL)
        unlink(file->temporary);
    release(file);
}

static bool give_up(struct replacement *file, struct error *error)
{
    error_set(error, ERROR_IO, "cannot write %s: %s", file->path, strerror(errno));
    replacement_abandon(file);
    return false;
}

static mode_t new_file_mode(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

/* The temporary file lies beside the target, since rename cannot cross file systems. */
static bool open_temporary(struct replacement *file, mode_t mode)
{
    const char *slash = strrchr(file->target, '/');
    struct buffer name = {0};
    buffer_add(&name, file->target, slash != NULL ? (size_t)(slash + 1 - file->target) : 0);
    buffer_text(&name, ".memshell-XXXXXX");
    file->fd = mkstemp(buffer_string(&name));
    if (file->fd < 0) {
        int reason = errno;
        buffer_free(&name);
        errno = reason;
        return false;
    }
    file->temporary = name.data;
    (void)fchmod(file->fd, mode); /* some file systems have no modes */
    return fcntl(file->fd, F_SETFD, FD_CLOEXEC) == 0;
}

bool replacement_open(struct replacement *file, const char *path, struct error *error)
{
    *file = (struct replacement){.fd = -1, .path = path};
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        file->fd = open(path, O_WRONLY | O_CLOEXEC);
        return file->fd >= 0 || give_up(file, error);
    }
    if (exists && access(path, W_OK) != 0)
        return give_up(file, error);
    file->target = exists ? realpath(path, NULL) : must_strdup(path);
    return (file->target != NULL &&
            open_temporary(file, exists ? old.st_mode & 0777 : new_file_mode())) ||
           give_up(file, error);
}

bool replacement_write(struct replacement *file, const void *bytes, size_t length,
                       struct error *error)
{
    return write_all(file->fd, bytes, length) || give_up(file, error);
}

bool replacement_commit(struct replacement *file, struct error *error)
{
    if (file->temporary != NULL &&
        (fsync(file->fd) != 0 || rename(file->temporary, file->target) != 0))
        return give_up(file, error);
    release(file);
    return true;
}

bool replace_file(const char *path, const void *bytes, size_t length, struct error *error)
{
    struct replacement file;
    return replacement_open(&file, path, error) && replacement_write(&file, bytes, length, error) &&
           replacement_commit(&file, error);
}
