#include "commands/common.h"

const struct command COMPARE_COMMANDS[] = {
    {0},
};
