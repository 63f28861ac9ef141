#include "commands/common.h"

const struct command PLAY_COMMANDS[] = {
    {0},
};
