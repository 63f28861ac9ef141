#include "commands/common.h"

const struct command QUIZ_COMMANDS[] = {
    {0},
};
