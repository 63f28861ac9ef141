/* One run of the book's simulator, a turn at a time, on a heap of its own. */
#ifndef OSTEP_EXERCISE_H
#define OSTEP_EXERCISE_H

#include "ostep/paper.h"
#include "ostep/twister.h"
#include "session/session.h"

/* Each turn goes over the whole heap, so the blocks that all turns meet have a limit too. */
#define OSTEP_WORK_LIMIT 200000000

enum turn_kind {
    TURN_ALLOC,
    TURN_FREE,
    TURN_SKIP,  /* a free of the list, whose index is too high */
    TURN_BROKEN /* a free that was begun, and is an error */
};

struct turn {
    enum turn_kind kind;
    uint64_t pointer; /* the n of ptr[n] */
    int64_t request;
    struct placement placement;
    int64_t returned; /* as malloc.py prints it */
    bool is_slip;     /* which is not the right value */
};

/* An exercise must not be moved once it is open. */
struct exercise {
    const struct ostep_flags *flags;
    struct turn turn;         /* the last */
    struct extents free_list; /* after it */

    bool on_paper;
    struct paper paper;
    struct session session; /* unless it is on paper; a step for each turn that changed the heap */

    struct twister twister;
    const char *rest;        /* of the list */
    int64_t turns;           /* so far */
    struct extents pointers; /* by n */
    size_t successes;
    uint32_t *live; /* of random operations: each n, in order */
    size_t live_count, live_capacity;
    size_t work;
};

/* Whether the flags describe a heap that can be drawn. */
bool ostep_is_a_heap(const struct ostep_flags *flags);

/* Close it even if this fails. */
bool exercise_open(struct exercise *exercise, const struct ostep_flags *flags, bool on_paper,
                   struct error *error);
void exercise_close(struct exercise *exercise);

bool exercise_is_over(const struct exercise *exercise);

/* Takes the next turn. Fails where malloc.py would crash, and at a limit. */
bool exercise_advance(struct exercise *exercise, struct error *error);

/* Repeats the exercise in another session, a step for each operation. Not for one on paper. */
bool exercise_hand_over(const struct exercise *exercise, struct session *session,
                        struct error *error);

#endif
