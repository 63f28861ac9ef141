#include "commands/common.h"

const struct command EXPECT_COMMANDS[] = {
    {0},
};
