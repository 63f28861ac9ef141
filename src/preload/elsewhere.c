/* Stands in for the rest of this folder on systems other than Linux. */
#include "preload/launch.h"

bool launch_program(const struct launch *launch, struct run *run, struct error *error)
{
    (void)launch;
    *run = (struct run){0};
    return fail_with(error, ERROR_UNSUPPORTED, "run needs Linux; replay works everywhere");
}
