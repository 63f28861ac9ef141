/*
 * Every list design and fit against a model that shares no code with them: an array of holes and a
 * table of costs. The two must agree on each address, each size and each count of blocks examined.
 */
#include "designs/rig.h"

#include "base/random.h"

#include <string.h>

enum { HEAP = 8192, WORD = sizeof(size_t) };
enum fit { FIRST, NEXT, BEST, WORST };

struct costs {
    const char *config;
    size_t front, back; /* fixed bookkeeping at each end */
    size_t header, footer, align, min_split;
    bool cuts_right, newest_first, passes_used;
};

static const struct costs COSTS[] = {
    {"freelist", 16, 0, 8, 0, 8, 16, false, false, false},
    {"twolists", 0, 0, WORD + WORD, 0, WORD + WORD, (size_t)4 * WORD, false, false, false},
    {"doubly", 0, 0, 20, 0, 1, 21, false, false, true},
    {"rightcut", 0, 0, 16, 0, 1, 17, true, false, true},
    {"rightcut header=12", 0, 0, 12, 0, 1, 13, true, false, true},
    {"implicit", 12, 4, 4, 4, 8, 16, false, false, true},
    {"explicit", 12, 4, 4, 4, 8, 16, false, true, false},
    {"ideal", 0, 0, 0, 0, 1, 1, false, false, false},
    {"ideal header=3 align=5", 0, 0, 3, 0, 5, 1, false, false, false},
};

struct span {
    size_t start, size;
};

struct model {
    const struct costs *costs;
    enum fit fit;
    struct span holes[RIG_BLOCKS]; /* in search order */
    size_t count;
    size_t last_chosen;
    uint64_t examined;
};

static struct span remove_hole(struct model *model, size_t index)
{
    struct span hole = model->holes[index];
    memmove(&model->holes[index], &model->holes[index + 1], (--model->count - index) * sizeof hole);
    return hole;
}

static void add_hole(struct model *model, struct span hole)
{
    size_t index = 0;
    while (!model->costs->newest_first && index < model->count &&
           model->holes[index].start < hole.start)
        index++;
    memmove(&model->holes[index + 1], &model->holes[index], (model->count++ - index) * sizeof hole);
    model->holes[index] = hole;
}

static size_t choose(struct model *model, size_t need)
{
    const struct span *holes = model->holes;
    size_t origin = 0;
    while (model->fit == NEXT && origin < model->count &&
           holes[origin].start + holes[origin].size <= model->last_chosen)
        origin++;
    size_t chosen = MEM_NONE;
    for (size_t step = 0; step < model->count && (chosen == MEM_NONE || model->fit >= BEST);
         step++) {
        size_t i = (origin + step) % model->count;
        model->examined++;
        if (holes[i].size >= need &&
            (chosen == MEM_NONE || (model->fit == BEST ? holes[i].size < holes[chosen].size
                                                       : holes[i].size > holes[chosen].size)))
            chosen = i;
    }
    return chosen;
}

static struct span model_alloc(struct model *model, size_t size)
{
    const struct costs *costs = model->costs;
    size_t units = (max_size(size, 1) + costs->align - 1) / costs->align;
    size_t need = costs->header + units * costs->align + costs->footer;
    size_t chosen = choose(model, need);
    if (chosen == MEM_NONE)
        return (struct span){MEM_NONE, 0};
    struct span hole = remove_hole(model, chosen);
    size_t rest = hole.size - need;
    model->last_chosen = hole.start;
    if (rest < costs->min_split)
        return hole;
    add_hole(model, (struct span){hole.start + (costs->cuts_right ? 0 : need), rest});
    return (struct span){hole.start + (costs->cuts_right ? rest : 0), need};
}

static void model_free(struct model *model, struct span block)
{
    for (size_t i = model->count; i-- > 0;) {
        struct span hole = model->holes[i];
        if (hole.start + hole.size == block.start || block.start + block.size == hole.start)
            block = (struct span){min_size(hole.start, block.start),
                                  block.size + remove_hole(model, i).size};
    }
    add_hole(model, block);
}

static void race(const struct costs *costs, enum fit fit, uint64_t seed)
{
    struct rig *rig = rig_open(costs->config, HEAP);
    mem_heap_set_fit(rig->heap, FITS[fit]);
    struct model model = {.costs = costs, .fit = fit};
    add_hole(&model, (struct span){costs->front, HEAP - costs->front - costs->back});

    struct span blocks[RIG_BLOCKS] = {{MEM_NONE, 0}};
    while (rig->count < 400) {
        size_t number = (size_t)random_between(&seed, 0, rig->count);
        if (blocks[number].start != MEM_NONE) {
            model_free(&model, blocks[number]);
            blocks[number].start = MEM_NONE;
            rig_free(rig, number);
            continue;
        }
        /* Few sizes, so that equal holes are common. */
        size_t size = (size_t)(random_between(&seed, 0, 8) * 37);
        struct span block = blocks[rig->count + 1] = model_alloc(&model, size);
        size_t address = rig_alloc(rig, size);
        EXPECT(address == (block.start == MEM_NONE ? MEM_NONE : block.start + costs->header));
        EXPECT(address == MEM_NONE || mem_heap_block_of(rig->heap, address).size == block.size);
        EXPECT(mem_heap_stats(rig->heap).free_blocks == model.count);
        EXPECT(costs->passes_used ? mem_heap_examined(rig->heap) >= model.examined
                                  : mem_heap_examined(rig->heap) == model.examined);
    }
}

TEST(every_list_design_and_fit_agrees_with_the_model)
{
    for (size_t i = 0; i < COUNT_OF(COSTS); i++)
        for (enum fit fit = FIRST; fit <= WORST; fit++)
            for (uint64_t seed = 1; seed <= 3; seed++)
                race(&COSTS[i], fit, seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_list_design_and_fit_agrees_with_the_model),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
