/* The summary of a program's run. */
#ifndef VIEW_RUN_H
#define VIEW_RUN_H

#include "preload/launch.h"
#include "view/output.h"

/* As `present`, but text goes to standard error: standard output is the program's. */
void present_run(struct output *output, const struct launch *launch, const struct run *run);

#endif
