/* The journal as commands again: for history, and for scripts that rebuild a heap. */
#ifndef SESSION_SCRIPT_H
#define SESSION_SCRIPT_H

#include "session/session.h"

/* Appends bytes in double quotes, as the parser reads them back. */
void script_quote(struct buffer *out, const void *bytes, size_t length);

/* Appends the command for an operation other than OP_START, OP_NOTE and OP_LABEL. */
void script_op(struct buffer *out, const struct journal *journal, const struct op *op);

/* Appends the command of the step that begins at operation `first`. */
void script_step(struct buffer *out, const struct journal *journal, size_t first);

/* The narration before that step, each line ending in \n; NULL if there is none. */
const char *script_notes(const struct journal *journal, size_t first);

/* Appends the lines that repeat any one operation, after its step's narration if it begins one. */
void script_line(struct buffer *out, const struct journal *journal, size_t index);

#endif
