#include "commands/common.h"

const struct command TRACE_COMMANDS[] = {
    {0},
};
