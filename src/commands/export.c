#include "commands/common.h"

const struct command EXPORT_COMMANDS[] = {
    {0},
};
