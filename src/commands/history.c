#include "commands/common.h"

const struct command HISTORY_COMMANDS[] = {
    {0},
};

bool explain_last_step(struct shell *shell)
{
    return fail_with(&shell->error, ERROR_UNSUPPORTED, "there is no account of this step");
}
