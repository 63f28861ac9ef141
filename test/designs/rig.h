/*
 * A heap under test. The rig numbers blocks as the shell does, fills each payload with bytes of its
 * own, and after every operation checks the heap's invariants and all payloads.
 */
#ifndef TEST_RIG_H
#define TEST_RIG_H

#include "mem_heap.h"
#include "support/support.h"

enum { RIG_BLOCKS = 1024, RIG_LARGEST = 1 << 20 };

/* Whether the figures stated for 64-bit machines hold for `twolists`, whose fields are words. */
#define WIDE_WORDS (SIZE_MAX > UINT32_MAX)

struct rig {
    struct mem_heap *heap;
    const struct mem_design *design;
    unsigned char *memory; /* exactly the heap's size, so that a sanitizer sees a step outside */
    struct mem_stats when_new;
    size_t count; /* the last number given out */
    struct {
        size_t address; /* MEM_NONE if freed or failed */
        size_t size;
    } blocks[RIG_BLOCKS];
};

/* Each of these closes the rig before. `config` is as mem_config_parse reads it. */
struct rig *rig_open(const char *config, size_t size);
struct rig *rig_open_with(const struct mem_config *config, size_t size);
struct mem_config config_of(const char *text);

/* These return the address, or MEM_NONE. An alloc takes the next number even if it fails. */
size_t rig_alloc(struct rig *rig, size_t size);
size_t rig_realloc(struct rig *rig, size_t number, size_t size);
void rig_free(struct rig *rig, size_t number);
bool rig_compact(struct rig *rig);

/* Runs steps such as "a100 a200 f1 r2:50", and returns the addresses: "24 136 136". */
const char *rig_play(struct rig *rig, const char *steps);

/* Random allocs, frees and reallocs of up to `largest` bytes. */
void rig_churn(struct rig *rig, uint64_t *seed, size_t steps, size_t largest);

void rig_check(const struct rig *rig);

/* Frees what is left, and checks that the heap is one free block again. */
void rig_drain(struct rig *rig);

/* "(168, 168) (400, 3696)": the free blocks by address. */
const char *rig_holes(const struct rig *rig);

/* "400 168": the starts in the free list, in its order. */
const char *rig_list(const struct rig *rig);

/* One number for the places, sizes and states of all the blocks that a walk finds. */
uint64_t layout_of(const struct mem_heap *heap);

/* Every design, then some with other options; NULL past the last. */
const char *variant_at(size_t index);

#define FOR_EACH_VARIANT(name) \
    for (const char *(name) = variant_at(0); (name) != NULL; (name) = variant_after(name))
const char *variant_after(const char *variant);

/* First, next, best and worst. */
extern mem_fit_function_t *const FITS[4];

/* Runs a test on a new heap of every variant, with every fit that it takes. */
void with_every_design_and_fit(size_t size, void (*test)(struct rig *rig));

/* As assert_true, but a failure names the design and the fit. */
#define EXPECT(condition) rig_expect(condition, #condition, __FILE__, __LINE__)
void rig_expect(bool holds, const char *text, const char *file, int line);

#endif
