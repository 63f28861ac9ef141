/* The terminal, through GNU Readline. Readline's state is global, so there is one prompt. */
#ifndef SHELL_PROMPT_H
#define SHELL_PROMPT_H

#include "commands/shell.h"

/* Returns the prompter for a shell. Readline starts only when the first line is asked for. */
prompter *prompt_attach(struct shell *shell);

#endif
