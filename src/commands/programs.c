#include "commands/common.h"

const struct command PROGRAM_COMMANDS[] = {
    {0},
};
