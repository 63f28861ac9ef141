/* Sizes as C writes them: whole numbers, + - * / <<, sizeof and strlen, for a 64-bit machine. */
#ifndef PARSE_EXPRESSION_H
#define PARSE_EXPRESSION_H

#include "base/error.h"

/* In `int *p = ...`, the name is p and the type "(int )": what `sizeof *p` means. */
struct pointee {
    const char *name; /* not terminated; NULL if the statement declares no pointer */
    char type[64];
};

/* Evaluates the expression at *text, and steps past it and any blanks. */
bool evaluate(const char **text, const struct pointee *pointee, size_t *value, struct error *error);

/* Whether the word at the start of the text can begin a C type. */
bool starts_type(const char *text);

#endif
