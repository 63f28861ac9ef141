/* Tab completion, from the table of commands and the live session. */
#ifndef SHELL_COMPLETE_H
#define SHELL_COMPLETE_H

#include "commands/shell.h"

void completion_attach(const struct shell *shell);

#endif
