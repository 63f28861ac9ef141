/* A shell inside the test's own process, whose output is collected. */
#ifndef TEST_CAPTIVE_H
#define TEST_CAPTIVE_H

#include "commands/shell.h"

#include <stdlib.h>

static inline struct shell *captive_open(enum output_form form, struct look look)
{
    struct shell *shell = must_calloc(1, sizeof *shell);
    struct setup setup = setup_default();
    output_open(&shell->output, form, &look, -1, -1);
    shell->output.out.ascii = look.ascii; /* whatever the locale */
    if (!shell_open(shell, &setup))
        abort();
    reader_open_memory(&shell->input, "stdin", "", 0);
    return shell;
}

/* Runs a script, and returns what it printed: good until the next run. */
static inline const char *captive_run(struct shell *shell, const char *script, size_t length)
{
    struct reader reader;
    shell->output.out.text.length = shell->output.err.text.length = 0;
    reader_open_memory(&reader, "script", script, length);
    shell_run_reader(shell, &reader, false);
    reader_close(&reader);
    return buffer_string(&shell->output.out.text);
}

static inline const char *captive_do(struct shell *shell, const char *script)
{
    return captive_run(shell, script, strlen(script));
}

static inline void captive_close(struct shell *shell)
{
    shell_close(shell);
    free(shell);
}

#endif
