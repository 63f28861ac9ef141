/* A shell's life, and reading scripts into it. */
#include "commands/shell.h"

#include <errno.h>
#include <sys/stat.h>

bool shell_open(struct shell *shell, const struct setup *setup)
{
    bool watched = shell->ask != NULL;
    return session_open(&shell->session, setup, watched, &shell->error);
}

int shell_close(struct shell *shell)
{
    shell_settle(shell);
    output_flush(&shell->output);
    int failure = shell->output.out.failure;
    if (failure != 0 && failure != EPIPE) {
        output_warn(&shell->output, "cannot write the output: %s", strerror(failure));
        shell->status = shell->status != STATUS_OK ? shell->status : STATUS_ERROR;
    }
    session_close(&shell->session);
    output_close(&shell->output);
    for (size_t i = 0; i < COUNT_OF(shell->workspaces); i++) {
        words_free(&shell->workspaces[i].words);
        buffer_free(&shell->workspaces[i].rewritten);
        buffer_free(&shell->workspaces[i].label);
    }
    return shell->status;
}

void shell_enter(struct shell *shell, struct origin *origin, const char *file)
{
    origin->source = file != NULL ? journal_source(&shell->session.journal, file) : 0;
    origin->outer = shell->origin;
    shell->origin = origin;
}

void shell_leave(struct shell *shell)
{
    shell->origin = shell->origin->outer;
}

void shell_settle(struct shell *shell)
{
    if (shell->last_error.happened && shell->last_error.in_script) {
        shell->status = shell->status != STATUS_OK ? shell->status : STATUS_ERROR;
        shell->stopping = shell->stopping || shell->bail;
    }
    shell->last_error.happened = false;
}

static struct canvas *begin_paragraph(struct shell *shell)
{
    if (shell->wants_gap)
        buffer_char(&shell->output.out.text, '\n');
    shell->wants_gap = false;
    return &shell->output.out;
}

void shell_echo(struct shell *shell, const char *command)
{
    if (shell->output.form != OUTPUT_TEXT)
        return;
    struct canvas *canvas = begin_paragraph(shell);
    buffer_text(&canvas->text, "> ");
    wrap_text(canvas, 2, INK_STRONG, command);
    shell->wants_gap = true;
}

void shell_narrate(struct shell *shell, const char *text)
{
    if (shell->output.form == OUTPUT_TEXT)
        wrap_text(begin_paragraph(shell), 0, INK_PLAIN, text);
}

static void flush_output(void *shell)
{
    output_flush(&((struct shell *)shell)->output);
}

static void report_bad_line(struct shell *shell)
{
    struct error error = shell->error;
    shell_settle(shell);
    if (shell->stopping)
        return;
    const struct origin *origin = shell->origin;
    output_conclude(&shell->output,
                    &(struct verdict){origin->name, shell->depth != 0, origin->line, "", &error});
    shell->last_error = (struct last_error){true, true, error.code};
}

bool shell_run_reader(struct shell *shell, struct reader *reader, bool is_file)
{
    struct origin origin = {.name = reader->name, .echoes = true, .reader = reader};
    reader->before_read = flush_output;
    reader->context = shell;
    shell_enter(shell, &origin, is_file ? reader->name : NULL);

    enum read_result result = READ_LINE;
    while (result != READ_END && result != READ_FAILED && shell_goes_on(shell)) {
        char *line;
        result = reader_next(reader, &line, &shell->error);
        origin.line = reader->line;
        if (result == READ_LINE)
            shell_run_line(shell, line);
        else if (result == READ_BAD_LINE)
            report_bad_line(shell);
    }
    shell_leave(shell);
    return result != READ_FAILED;
}

static bool same_file(const struct reader *a, const struct reader *b)
{
    struct stat first;
    struct stat second;
    return b != NULL && fstat(a->fd, &first) == 0 && fstat(b->fd, &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

/* Scripts have no conditions, so one that reaches itself again would never end. */
static bool may_nest(struct shell *shell, const struct reader *reader)
{
    for (const struct origin *origin = shell->origin; origin != NULL; origin = origin->outer)
        if (same_file(reader, origin->reader))
            return fail_with(&shell->error, ERROR_LIMIT,
                             "%s is already running: a script cannot source itself", reader->name);
    return true;
}

bool shell_run_file(struct shell *shell, const char *path)
{
    struct reader reader;
    bool ran = reader_open(&reader, path, &shell->error) && may_nest(shell, &reader) &&
               shell_run_reader(shell, &reader, strcmp(path, "-") != 0);
    reader_close(&reader);
    return ran;
}
