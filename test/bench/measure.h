/* What the benchmarks share. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static inline double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Noise only ever adds time, so the least of many runs is kept. 0 stands for no run yet. */
static inline void keep_least(double *least, double value)
{
    if (*least == 0 || value < *least)
        *least = value;
}

static inline _Noreturn void give_up(const char *subject, const char *problem)
{
    (void)fprintf(stderr, "bench: %s: %s\n", subject, problem);
    exit(EXIT_FAILURE);
}

#endif
