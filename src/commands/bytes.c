#include "commands/common.h"

const struct command BYTE_COMMANDS[] = {
    {0},
};
