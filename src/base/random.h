/*
 * SplitMix64: the same numbers for a seed on every platform. Its whole state is one number, and
 * seeding sets that number, so `seed N` in a saved script restores it exactly.
 */
#ifndef BASE_RANDOM_H
#define BASE_RANDOM_H

#include <stdint.h>

static inline uint64_t random_next(uint64_t *state)
{
    uint64_t z = *state += UINT64_C(0x9e3779b97f4a7c15);
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

/* From `low` to `high`, both included. */
static inline uint64_t random_between(uint64_t *state, uint64_t low, uint64_t high)
{
    uint64_t span = high - low + 1;
    uint64_t draw = random_next(state);
    return span == 0 ? draw : low + draw % span;
}

#endif
