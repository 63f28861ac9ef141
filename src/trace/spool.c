#include "trace/spool.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

void trace_start(struct trace *trace, const char *name)
{
    *trace = (struct trace){.name = name, .spool = -1};
}

void trace_close(struct trace *trace)
{
    if (trace->spool >= 0)
        close(trace->spool);
    free(trace->ops);
    trace->ops = NULL;
    trace->spool = -1;
}

/* The file has no name, so it goes away however the program ends. */
static bool open_spool(struct trace *trace)
{
    struct buffer path = {0};
    buffer_printf(&path, "%s/memshell-XXXXXX", temporary_folder());
    trace->spool = mkstemp(buffer_string(&path));
    bool opened = trace->spool >= 0 && unlink(path.data) == 0 &&
                  fcntl(trace->spool, F_SETFD, FD_CLOEXEC) == 0;
    int reason = errno;
    buffer_free(&path);
    errno = reason;
    return opened;
}

static bool spill(struct trace *trace, struct error *error)
{
    if ((trace->spool < 0 && !open_spool(trace)) ||
        !write_all(trace->spool, trace->ops, trace->held * sizeof *trace->ops))
        return fail_with(error, ERROR_IO, "cannot keep %s in a temporary file in %s: %s",
                         trace->name, temporary_folder(), strerror(errno));
    trace->held = 0;
    return true;
}

bool trace_add(struct trace *trace, struct trace_op op, struct error *error)
{
    if (trace->held == TRACE_BATCH && !spill(trace, error))
        return false;
    if (!TRY_RESERVE(trace->ops, trace->capacity, trace->held + 1))
        return fail_with(error, ERROR_LIMIT, "not enough memory for %s", trace->name);
    trace->ops[trace->held++] = op;
    trace->op_count++;
    if (op.slot >= trace->slot_count)
        trace->slot_count = op.slot + 1;
    return true;
}

bool trace_seal(struct trace *trace, struct error *error)
{
    return trace->spool < 0 || spill(trace, error);
}

bool trace_next_batch(struct trace *trace, struct trace_batch *batch)
{
    batch->first += batch->count;
    uint64_t left = trace->op_count - batch->first;
    batch->count = left < TRACE_BATCH ? (size_t)left : TRACE_BATCH;
    batch->ops = trace->ops;
    if (trace->spool >= 0) {
        size_t length = batch->count * sizeof *trace->ops;
        off_t offset = (off_t)(batch->first * sizeof *trace->ops);
        errno = EIO; /* for a short read */
        batch->failed = pread(trace->spool, trace->ops, length, offset) != (ssize_t)length;
    }
    return batch->count != 0 && !batch->failed;
}

bool trace_lost(const struct trace *trace, struct error *error)
{
    return fail_with(error, ERROR_IO, "cannot read %s back from its temporary file: %s",
                     trace->name, strerror(errno));
}
