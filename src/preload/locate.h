/* Finding the preload library. */
#ifndef PRELOAD_LOCATE_H
#define PRELOAD_LOCATE_H

#include "base/buffer.h"
#include "base/error.h"

/*
 * Gives a name for the library that will do in LD_PRELOAD. Returns a file descriptor that must
 * stay open for as long as the name is in use, or -1 on failure.
 */
int locate_library(struct buffer *name, struct error *error);

#endif
