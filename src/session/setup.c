#include "session/setup.h"

#include "base/text.h"

#include <inttypes.h>
#include <strings.h>

static const struct {
    const char *name;
    mem_fit_function_t *function;
} FITS[FIT_COUNT] = {
    [FIT_OWN] = {"own", NULL},
    [FIT_FIRST] = {"first", mem_fit_first},
    [FIT_NEXT] = {"next", mem_fit_next},
    [FIT_BEST] = {"best", mem_fit_best},
    [FIT_WORST] = {"worst", mem_fit_worst},
};

const char *fit_name(enum fit fit)
{
    return FITS[fit].name;
}

mem_fit_function_t *fit_function(enum fit fit)
{
    return FITS[fit].function;
}

bool fit_find(const char *name, enum fit *fit, struct error *error)
{
    struct suggestion near = {.typed = name};
    for (enum fit each = FIT_OWN; each < FIT_COUNT; each++) {
        if (strcasecmp(name, FITS[each].name) == 0) {
            *fit = each;
            return true;
        }
        suggestion_offer(&near, FITS[each].name);
    }
    if (near.best != NULL)
        return fail_with(error, ERROR_SYNTAX, "there is no fit '%.40s'; did you mean '%s'?", name,
                         near.best);
    return fail_with(error, ERROR_SYNTAX,
                     "there is no fit '%.40s'; the fits are first, next, best and worst", name);
}

enum fit fit_in_effect(const struct mem_design *design, enum fit chosen)
{
    if (design->fit == NULL)
        return FIT_OWN;
    for (enum fit each = FIT_FIRST; each < FIT_COUNT && chosen == FIT_OWN; each++)
        if (FITS[each].function == design->fit)
            chosen = each;
    return chosen;
}

struct setup setup_default(void)
{
    return (struct setup){.config = mem_config_of(mem_design_at(0)),
                          .size = DEFAULT_HEAP_SIZE,
                          .settings = DEFAULT_SETTINGS};
}

bool setup_check(const struct setup *setup, struct error *error)
{
    const struct mem_design *design = setup->config.design;
    struct mem_geometry geometry = mem_config_geometry(&setup->config);
    uint64_t largest = geometry.max_heap;
    if (design->needs_memory && largest > HEAP_SIZE_LIMIT)
        largest = HEAP_SIZE_LIMIT;

    if (setup->size < geometry.min_heap)
        return fail_with(error, ERROR_LIMIT,
                         "a heap of %zu byte%s is too small: %s needs at least %zu", setup->size,
                         plural(setup->size), design->name, geometry.min_heap);
    if (setup->size > largest)
        return fail_with(error, ERROR_LIMIT,
                         "a heap of %zu bytes is too large: %s takes at most %" PRIu64 "%s",
                         setup->size, design->name, largest,
                         design->needs_memory ? " (design ideal takes more)" : "");
    return true;
}

size_t setup_hole_at(const struct setup *setup, size_t offset)
{
    for (size_t i = 0, start = 0; i < setup->hole_count; start += setup->holes[i++] + setup->wall)
        if (offset >= start && offset - start < setup->holes[i])
            return i + 1;
    return 0;
}
