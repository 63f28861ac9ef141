/*
 * The trail makes undo quick. While it is recording, each operation leaves a frame: a mark in the
 * heap's undo log, and the old value of all that it changed in the model. It is bounded, and only a
 * short cut: what it cannot take back is rebuilt from the journal.
 */
#ifndef SESSION_TRAIL_H
#define SESSION_TRAIL_H

#include "session/model.h"

enum { TRAIL_LIMIT = 1 << 16 }; /* frames */

enum change_kind { CHANGED_BLOCK, CHANGED_SLOT, CHANGED_ADDRESS, CHANGED_NAME };

struct change {
    enum change_kind kind;
    uint64_t key; /* a block's number, a slot, an address or a name */
    union {
        struct block block;
        block_id id;
    } old;
};

/* Opens the frame of an operation that is about to be applied. */
void trail_begin(struct model *model);
void trail_record(struct trail *trail, const struct change *change);

/* Takes back the last `count` operations. Returns false, and changes nothing, if it cannot. */
bool trail_rewind(struct model *model, size_t count);

void trail_free(struct trail *trail);

/* Every change to a model's tables goes through one of these. */

static inline struct block *edit_block(struct model *model, block_id id)
{
    struct block *block = &model->blocks[id - 1];
    if (model->trail.recording)
        trail_record(&model->trail, &(struct change){CHANGED_BLOCK, id, {.block = *block}});
    return block;
}

static inline void note_id(struct model *model, enum change_kind kind, uint64_t key, block_id old)
{
    if (model->trail.recording)
        trail_record(&model->trail, &(struct change){kind, key, {.id = old}});
}

#endif
