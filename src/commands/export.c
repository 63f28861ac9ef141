/* The present heap as a picture, and the whole demo as a page. */
#include "commands/common.h"

#include "base/file.h"
#include "session/script.h"
#include "view/html.h"
#include "view/steps.h"
#include "view/svg.h"

#include <stdlib.h>
#include <strings.h>

enum { STEP_LIMIT = 2000 };

/* Marks the block of the last step, if that step was about just one. */
static void mark_last_step(const struct session *session, struct marks *marks, struct buffer *step)
{
    const struct journal *journal = &session->journal;
    size_t first = journal_step_start(journal, session->position - 1);
    const struct op *op = &journal->ops[first];
    for (size_t i = first + 1; i < session->position; i++)
        if (journal->ops[i].kind < OP_SEED)
            return;
    if (op->kind > OP_FREE)
        return;
    bool is_new = op->kind == OP_ALLOC || op->kind == OP_CALLOC;
    block_id id = is_new ? (block_id)session->model->tally.block_count : op->block;
    add_mark(marks, model_block(session->model, id)->address);
    buffer_text(step, "changed by ");
    script_op(step, journal, op);
}

static bool export_picture(struct session *session, const char *path, struct error *error)
{
    struct marks marks = {.count = 0};
    struct buffer step = {0};
    struct buffer text = {0};
    mark_last_step(session, &marks, &step);
    svg_document(&text, session->model, &marks, buffer_string(&step));
    bool written = replace_file(path, text.data, text.length, error);
    buffer_free(&step);
    buffer_free(&text);
    return written;
}

/* The journal played again on a model of its own, so that the session stays as it is. */
struct rerun {
    const struct journal *journal;
    struct model model;
    struct slide slide;
    struct batch batch;
    const struct op *op; /* the step's last that is worth a sentence */
    struct effect effect;
};

static bool restart(struct rerun *rerun, const struct op *op, struct error *error)
{
    model_close(&rerun->model);
    rerun->batch = (struct batch){.model = &rerun->model};
    return model_open(&rerun->model, rerun->journal, &rerun->journal->setups[op->amount], error);
}

/* `account` is NULL if the operation is not to be explained. */
static bool redo(struct rerun *rerun, size_t index, struct account *account, struct error *error)
{
    const struct op *op = &rerun->journal->ops[index];
    struct effect effect = {0};
    bool is_start = op->kind == OP_START;
    if (interrupted())
        return fail_with(error, ERROR_LIMIT, "interrupted; nothing was written");
    if (account != NULL && !is_start)
        account_begin(account, &rerun->model, op);
    if (is_start ? !restart(rerun, op, error)
                 : !model_apply(&rerun->model, op, index, &effect, error))
        return false;
    if (account != NULL)
        (is_start ? account_of_start : account_end)(account, &rerun->model);

    if (op->kind == OP_ALLOC || op->kind == OP_FREE)
        batch_add(&rerun->batch, op, &effect);
    if (op->kind < OP_SEED || op->starts_step) {
        rerun->op = op;
        rerun->effect = effect;
    }
    return true;
}

/* In the words of the terminal, less its map. */
static void describe_outcome(struct rerun *rerun)
{
    const struct batch *batch = &rerun->batch;
    struct slide *slide = &rerun->slide;
    struct step step = {&rerun->model, rerun->op, &rerun->effect};
    struct canvas words;
    canvas_open(&words, -1, &(struct look){.width = MAX_WIDTH, .color = COLOR_NEVER});
    words.ascii = false;
    words.skips_maps = true;
    slide->marks.count = 0;
    if (batch->allocated + batch->failed + batch->freed + batch->null_frees > 1) {
        BATCH_VIEW.text(&words, batch);
        if (batch->allocated + batch->freed <= MOST_MARKS)
            slide->marks = batch->marks;
    } else {
        STEP_VIEW.text(&words, &step);
        describe_step(&slide->outcome, &step, &slide->marks);
    }
    slide->outcome.length = 0;
    buffer_text(&slide->outcome, buffer_string(&words.text));
    canvas_close(&words);
}

static bool has_account(const struct op *op)
{
    return op->kind <= OP_FILL;
}

static bool redo_step(struct rerun *rerun, size_t first, size_t end, struct error *error)
{
    const struct journal *journal = rerun->journal;
    struct slide *slide = &rerun->slide;
    struct explanation *explanation = &slide->explanation;
    size_t left = 0; /* operations that have an account; only the last few are told */
    for (size_t i = first; i < end; i++)
        left += has_account(&journal->ops[i]);
    explanation->earlier = left - min_size(left, MOST_ACCOUNTS);
    explanation->count = 0;
    rerun->batch = (struct batch){.model = &rerun->model};

    for (size_t i = first; i < end; i++) {
        struct account *account = NULL;
        if (has_account(&journal->ops[i]) && left-- <= MOST_ACCOUNTS) {
            struct buffer *command = &explanation->commands[explanation->count];
            command->length = 0;
            script_op(command, journal, &journal->ops[i]);
            account = &explanation->accounts[explanation->count++];
        }
        if (!redo(rerun, i, account, error))
            return false;
    }
    slide->narration = script_notes(journal, first);
    slide->command.length = 0;
    if (first != 0)
        script_step(&slide->command, journal, first);
    describe_outcome(rerun);
    return true;
}

static void rerun_free(struct rerun *rerun)
{
    model_close(&rerun->model);
    buffer_free(&rerun->slide.command);
    buffer_free(&rerun->slide.outcome);
    for (size_t i = 0; i < MOST_ACCOUNTS; i++)
        buffer_free(&rerun->slide.explanation.commands[i]);
    free(rerun);
}

/* The heap that the shell began with is no part of a demo that at once starts its own. */
static size_t demo_start(const struct session *session)
{
    return session->position > 1 && session->journal.ops[1].kind == OP_START ? 1 : 0;
}

static bool count_steps(const struct session *session, size_t *steps, struct error *error)
{
    for (size_t i = demo_start(session); i < session->position; i++)
        *steps += session->journal.ops[i].starts_step;
    return *steps <= STEP_LIMIT ||
           fail_with(error, ERROR_LIMIT,
                     "a page holds at most %d steps, and this demo has %zu; undo some, or export "
                     "the heap as FILE.svg",
                     STEP_LIMIT, *steps);
}

static bool export_page(struct session *session, const char *path, const char *title,
                        struct error *error)
{
    struct replacement file;
    if (!replacement_open(&file, path, error))
        return false;
    struct rerun *rerun = must_calloc(1, sizeof *rerun);
    struct buffer text = {0};
    bool going = true;
    rerun->journal = &session->journal;
    rerun->slide.explanation.model = &rerun->model;
    html_start(&text, title);
    for (size_t first = demo_start(session), end; going && first < session->position; first = end) {
        end = min_size(journal_step_end(rerun->journal, first), session->position);
        if (!redo_step(rerun, first, end, error)) {
            replacement_abandon(&file);
            going = false;
            break;
        }
        bool is_last = end == session->position;
        rerun->slide.closing = is_last ? buffer_string(&session->notes) : NULL;
        html_slide(&text, &rerun->slide);
        if (is_last)
            html_end(&text);
        going = replacement_write(&file, text.data, text.length, error);
        text.length = 0;
    }
    rerun_free(rerun);
    buffer_free(&text);
    return going && replacement_commit(&file, error);
}

static bool export_to(struct shell *shell, const char *path)
{
    struct session *session = &shell->session;
    struct error *error = &shell->error;
    const char *slash = strrchr(path, '/');
    const char *name = slash != NULL ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    const char *ending = dot != NULL ? dot : "";
    bool is_page = strcasecmp(ending, ".html") == 0 || strcasecmp(ending, ".htm") == 0;
    if (!is_page && strcasecmp(ending, ".svg") != 0)
        return fail_with(error, ERROR_SYNTAX,
                         "export writes FILE.svg, a picture of the heap, or FILE.html, a page of "
                         "the whole demo; '%.60s' is neither",
                         name);

    struct buffer text = {0};
    size_t steps = 0;
    buffer_printf(&text, "%.*s", (int)(strlen(name) - strlen(ending)), name);
    bool written = is_page ? count_steps(session, &steps, error) &&
                                 export_page(session, path, buffer_string(&text), error)
                           : export_picture(session, path, error);
    text.length = 0;
    if (is_page)
        buffer_printf(&text, "exported %zu step%s to %s", steps, plural(steps), path);
    else
        buffer_printf(&text, "exported the heap to %s", path);
    if (written)
        present(&shell->output, &REPORT_VIEW,
                &(struct report){.text = buffer_string(&text),
                                 .figures = {{"path", 0, path},
                                             {"format", 0, is_page ? "html" : "svg"},
                                             {is_page ? "steps" : NULL, steps, NULL}}});
    buffer_free(&text);
    return written;
}

static bool run_export(struct shell *shell, struct call *call)
{
    struct buffer path = {0};
    bool exported =
        take_path(&call->args, &path) && args_end(&call->args) && export_to(shell, path.data);
    buffer_free(&path);
    return exported;
}

const struct command EXPORT_COMMANDS[] = {
    {.name = "export",
     .usage = "export FILE.svg | FILE.html",
     .summary = "draw the heap for a slide, or the demo as a page",
     .details =
         "FILE.svg is the present heap, with the free list as arrows and the last step's block "
         "marked. Beyond three rows of boxes, runs of blocks are folded; the bar always shows "
         "all.\n"
         "FILE.html holds every step up to the present one, across init and design, at most 2000: "
         "the narration, the command, the picture, the explanation and a plot of fragmentation. "
         "Arrow keys and a slider step through it, and pointing at a block gives its details. It "
         "needs no network, has a light and a dark theme, and prints as a handout.\n"
         "The old file stays whole until the new one is complete.",
     .example = "alloc 100; export heap.svg",
     .json = "path, format (svg or html); for a page also steps",
     .topic = TOPIC_TEACH,
     .completion = COMPLETE_FILE,
     .flags = COMMAND_UNSAFE,
     .run = run_export},
    {0},
};
