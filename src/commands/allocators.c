#include "commands/common.h"

const struct command ALLOCATOR_COMMANDS[] = {
    {0},
};
