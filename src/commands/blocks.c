/* Commands that make, resize, name and free blocks. */
#include "commands/common.h"

#include "base/random.h"
#include "parse/number.h"
#include "view/amount.h"
#include "view/steps.h"

#include <inttypes.h>
#include <stdlib.h>

enum { RANDOM_LIMIT = 1000000 };

static bool keep_name(struct shell *shell, const char *name, text_id *id)
{
    return name == NULL || session_keep(&shell->session, name, strlen(name), id, &shell->error);
}

/* The end of an alloc or a calloc: [fit NAME]. */
static bool run_request(struct shell *shell, struct call *call, struct op op)
{
    const struct mem_design *design = model_design(shell->session.model);
    enum fit fit = FIT_OWN;
    const char *word;
    if (take_keyword(&call->args, "fit") &&
        !(take_text(&call->args, "a fit", &word) && fit_find(word, &fit, &shell->error)))
        return false;
    if (fit != FIT_OWN && design->fit == NULL)
        return fail_with(&shell->error, ERROR_UNSUPPORTED, "%s takes no fit: it chooses %s",
                         design->name, design->search);
    op.fit = fit & 7U;
    return args_end(&call->args) && keep_name(shell, call->name, &op.text) && run_op(shell, op);
}

static bool run_alloc(struct shell *shell, struct call *call)
{
    size_t size;
    return take_size(&call->args, "a size", &size) &&
           run_request(shell, call, (struct op){.kind = OP_ALLOC, .amount = size});
}

static bool run_calloc(struct shell *shell, struct call *call)
{
    size_t count;
    size_t size;
    if (!take_size(&call->args, "a count", &count) || !take_size(&call->args, "a size", &size))
        return false;
    if (count > UINT32_MAX) { /* the journal has no room for it; the product is what matters */
        size = __builtin_mul_overflow(count, size, &size) ? SIZE_MAX : size;
        count = 1;
    }
    return run_request(shell, call,
                       (struct op){.kind = OP_CALLOC, .block = (block_id)count, .amount = size});
}

static bool run_realloc(struct shell *shell, struct call *call)
{
    struct op op = {.kind = OP_REALLOC};
    size_t size;
    if (!take_block(shell, &call->args, TO_RESIZE, &op.block) ||
        !take_size(&call->args, "a size", &size) || !args_end(&call->args) ||
        !keep_name(shell, call->name, &op.text))
        return false;
    op.amount = size;
    if (op.block == NULL_BLOCK) {
        op.kind = OP_ALLOC;
        op.block = NO_BLOCK;
    }
    return run_op(shell, op);
}

/* Every block is looked up before the first is freed, so that an error changes nothing. */
static bool take_blocks_to_free(struct shell *shell, struct args *args, block_id *ids)
{
    struct index seen = {0};
    size_t count = args->left;
    bool taken = true;
    if (!index_grow(&seen, count))
        out_of_memory();
    for (size_t i = 0; i < count && taken; i++) {
        taken = take_block(shell, args, TO_FREE, &ids[i]);
        if (taken && ids[i] != NULL_BLOCK && index_put(&seen, ids[i], 1) != 0 &&
            !block_failed(model_block(shell->session.model, ids[i])))
            taken = fail_with(&shell->error, ERROR_DOUBLE_FREE, "#%" PRIu32 " would be freed twice",
                              ids[i]);
    }
    index_free(&seen);
    return taken;
}

static bool free_several(struct shell *shell, struct args *args)
{
    size_t count = args->left;
    block_id *ids = must_calloc(count, sizeof *ids);
    struct batch batch = {.model = shell->session.model};
    struct buffer label = {0};
    bool freed = take_blocks_to_free(shell, args, ids);
    buffer_text(&label, "free");
    for (size_t i = 0; i < count && freed; i++)
        if (ids[i] != NULL_BLOCK)
            buffer_printf(&label, " %" PRIu32, ids[i]);
    session_begin_step(&shell->session, buffer_string(&label));

    for (size_t i = 0; i < count && freed; i++) {
        struct op op = {.kind = OP_FREE, .block = ids[i]};
        struct effect effect = {0};
        freed = ids[i] == NULL_BLOCK || apply_op(shell, op, &effect);
        batch_add(&batch, &op, &effect);
    }
    free(ids);
    buffer_free(&label);
    if (freed)
        present(&shell->output, &BATCH_VIEW, &batch);
    return freed && finish_step(shell);
}

static bool run_free(struct shell *shell, struct call *call)
{
    static const char *const SETS[] = {[SET_ALL] = "all", [SET_EVEN] = "even", [SET_ODD] = "odd"};
    struct args *args = &call->args;
    for (size_t set = 0; set < COUNT_OF(SETS) && args->left != 0 && is_letter(peek_word(args)[0]);
         set++)
        if (take_keyword(args, SETS[set]))
            return args_end(args) && run_op(shell, (struct op){.kind = OP_FREE_SET, .amount = set});
    if (args->left > 1)
        return free_several(shell, args);

    block_id id;
    if (!take_block(shell, args, TO_FREE, &id))
        return false;
    if (id != NULL_BLOCK)
        return run_op(shell, (struct op){.kind = OP_FREE, .block = id});
    present(&shell->output, &REPORT_VIEW,
            &(struct report){.text = "free(NULL) does nothing", .figures = {{"freed", 0, NULL}}});
    return true;
}

static bool run_size(struct shell *shell, struct call *call)
{
    struct model *model = shell->session.model;
    block_id id;
    if (!take_block(shell, &call->args, TO_USE, &id) || !args_end(&call->args) ||
        !model_is_sound(model, &shell->error))
        return false;
    const struct block *block = model_block(model, id);
    size_t usable = mem_heap_get_size_offset(model->heap, block->address);
    struct buffer text = {0};
    buffer_printf(&text, "#%" PRIu32 " has %zu usable byte%s: %zu asked for, in a block of %zu", id,
                  usable, plural(usable), block->requested, model_extent(model, id).size);
    present(&shell->output, &ANSWER_VIEW,
            &(struct report){.text = buffer_string(&text),
                             .figures = {{"id", id, NULL},
                                         {"address", block->address, NULL},
                                         {"requested", block->requested, NULL},
                                         {"usable", usable, NULL}}});
    buffer_free(&text);
    return true;
}

static bool run_name(struct shell *shell, struct call *call)
{
    struct op op = {.kind = OP_NAME};
    const char *name;
    return take_text(&call->args, "a name", &name) && check_name(name, &shell->error) &&
           take_block(shell, &call->args, TO_MENTION, &op.block) && args_end(&call->args) &&
           keep_name(shell, name, &op.text) && run_op(shell, op);
}

struct workload {
    bool allocates, frees;
    size_t count, smallest, largest;
};

static bool take_range(struct args *args, struct workload *work)
{
    const char *range;
    if (!take_text(args, "a range", &range))
        return false;
    const char *dots = strstr(range, "..");
    if (dots == NULL)
        return fail_with(args->error, ERROR_SYNTAX, "'%.40s' is not a range: write 16..200", range);
    struct buffer low = {0};
    buffer_add(&low, range, (size_t)(dots - range));
    bool parsed = parse_size(buffer_string(&low), &work->smallest, args->error) &&
                  parse_size(dots + 2, &work->largest, args->error);
    buffer_free(&low);
    return parsed &&
           (work->smallest <= work->largest ||
            fail_with(args->error, ERROR_SYNTAX, "the range %.80s runs backwards", range));
}

static struct op random_op(const struct model *model, const struct workload *work, uint64_t *random)
{
    size_t live = model->tally.live_count;
    bool frees =
        work->frees && live != 0 && (!work->allocates || random_between(random, 1, 5) <= 2);
    if (frees)
        return (struct op){.kind = OP_FREE,
                           .block = model->live[random_between(random, 0, live - 1)]};
    return (struct op){.kind = OP_ALLOC,
                       .amount = random_between(random, work->smallest, work->largest)};
}

static bool run_random(struct shell *shell, struct call *call)
{
    struct model *model = shell->session.model;
    struct args *args = &call->args;
    struct workload work = {.smallest = 1,
                            .largest = min_size(max_size(model->setup.size / 16, 1), 256)};
    work.frees = !take_keyword(args, "alloc");
    work.allocates = !work.frees || !take_keyword(args, "free");
    if (!take_count(args, "a count", RANDOM_LIMIT, &work.count) ||
        (args->left != 0 && work.allocates && !take_range(args, &work)) || !args_end(args) ||
        !model_is_sound(model, &shell->error))
        return false;

    uint64_t random = model->tally.settings.random;
    struct batch batch = {.model = model};
    struct effect effect;
    for (size_t i = 0; i < work.count && (work.allocates || model->tally.live_count != 0); i++) {
        batch.interrupted = interrupted();
        if (batch.interrupted)
            break;
        struct op op = random_op(model, &work, &random);
        if (!apply_op(shell, op, &effect))
            return false;
        batch_add(&batch, &op, &effect);
    }
    if (shell->session.in_step &&
        !apply_op(shell, (struct op){.kind = OP_SEED, .amount = random}, &effect))
        return false;
    present(&shell->output, &BATCH_VIEW, &batch);
    return batch.interrupted || !shell->session.in_step || finish_step(shell);
}

static bool run_seed(struct shell *shell, struct call *call)
{
    struct op op = {.kind = OP_SEED};
    return take_number(&call->args, "a number", &op.amount) && args_end(&call->args) &&
           run_op(shell, op);
}

const struct command BLOCK_COMMANDS[] = {
    {.name = "alloc",
     .usage = "[NAME =] alloc SIZE [fit FIT]",
     .summary = "allocate a block",
     .details =
         "The block takes the next number even if there is no room for it, so a script means "
         "the same under every design. No room is a result, not an error. A size of 0 is "
         "served as 1. A fit given here applies to this request only.",
     .example = "alloc 100; buf = alloc 1.5K; alloc 40 fit best",
     .json = "id, size, address (null if there is no room), usable, examined; name, hole and "
             "leaked where they apply",
     .keywords = "fit",
     .topic = TOPIC_BLOCKS,
     .flags = COMMAND_NAMES,
     .run = run_alloc},
    {.name = "free",
     .usage = "free BLOCK...|all|even|odd",
     .summary = "free blocks",
     .details =
         "even and odd go by the blocks' numbers. Freeing an allocation that failed is "
         "free(NULL): nothing happens. A double free or a bad address is an error, and never "
         "reaches the allocator.",
     .example = "alloc 10; p = alloc 20; alloc 30; free @24; free p 3",
     .json = "freed (a count), and id if one block was named",
     .keywords = "all even odd",
     .topic = TOPIC_BLOCKS,
     .completion = COMPLETE_BLOCK,
     .run = run_free},
    {.name = "calloc",
     .usage = "calloc N SIZE",
     .summary = "allocate N times SIZE zeroed bytes",
     .details = "As alloc, and it takes a name and a fit likewise. A product that overflows finds "
                "no room.",
     .example = "calloc 10 4",
     .json = "as alloc",
     .topic = TOPIC_BLOCKS,
     .flags = COMMAND_NAMES,
     .run = run_calloc},
    {.name = "realloc",
     .usage = "realloc BLOCK SIZE",
     .summary = "resize a block",
     .details = "It shrinks in place, grows in place if the next block allows, and otherwise moves "
                "the data. The block keeps its number and name. Without room, nothing changes.",
     .example = "alloc 100; alloc 8; realloc 1 300",
     .json = "as alloc, and moved",
     .topic = TOPIC_BLOCKS,
     .completion = COMPLETE_BLOCK,
     .flags = COMMAND_NAMES,
     .run = run_realloc},
    {.name = "name",
     .usage = "name NAME BLOCK",
     .summary = "give a block a name",
     .details = "NAME = BLOCK says the same. BLOCK may be NULL. Taking the name from a live block "
                "is remarked on as a leak.",
     .example = "alloc 100; name buf 1; free buf; buf = NULL",
     .json = "id, name",
     .topic = TOPIC_BLOCKS,
     .completion = COMPLETE_BLOCK,
     .run = run_name},
    {.name = "random",
     .usage = "random [alloc|free] N [MIN..MAX]",
     .summary = "allocate and free at random",
     .details = "N operations, at most 1000000, as one step. With neither keyword, two in five are "
                "frees. Sizes are from 1 to 256 unless given, or to a sixteenth of a smaller heap. "
                "A seed gives "
                "the same work on every platform.",
     .example = "random alloc 12 16..200; random free 5",
     .json = "allocated, failed, freed, examined",
     .keywords = "alloc free",
     .topic = TOPIC_BLOCKS,
     .flags = COMMAND_LABELLED,
     .run = run_random},
    {.name = "seed",
     .usage = "seed N",
     .summary = "seed random and quiz",
     .details = "A shell starts with seed 1.",
     .example = "seed 42; random 10",
     .json = "seed",
     .topic = TOPIC_BLOCKS,
     .run = run_seed},
    {.name = "size",
     .usage = "size BLOCK",
     .summary = "tell a block's usable size",
     .details = "This is what mem_get_size returns: what was asked for, and any padding.",
     .example = "alloc 100; size 1",
     .json = "id, address, requested, usable",
     .topic = TOPIC_LOOK,
     .completion = COMPLETE_BLOCK,
     .run = run_size},
    {0},
};
