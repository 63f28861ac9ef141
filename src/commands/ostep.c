#include "commands/common.h"

const struct command OSTEP_COMMANDS[] = {
    {0},
};
