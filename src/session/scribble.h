/* Writes into a block, which may run past its end and onto bookkeeping. */
#ifndef SESSION_SCRIBBLE_H
#define SESSION_SCRIBBLE_H

#include "session/model.h"

/* The bytes that an OP_WRITE or OP_FILL covers. */
size_t scribble_length(const struct journal *journal, const struct op *op);

/* Does the write, and brings the model's record of damage up to date. */
void scribble(struct model *model, const struct op *op);

#endif
