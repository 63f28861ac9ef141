/* Writing a trace as a .rep file. */
#ifndef TRACE_WRITE_H
#define TRACE_WRITE_H

#include "base/file.h"
#include "trace/trace.h"

/* The header is the four lines of the malloc lab: `heap_size`, ids, operations, a weight of 1. */
bool trace_write(struct trace *trace, size_t heap_size, struct replacement *file,
                 struct error *error);

#endif
