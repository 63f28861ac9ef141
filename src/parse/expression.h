/* Sizes as C writes them: whole numbers, + - * / << and sizeof, for a 64-bit machine. */
#ifndef PARSE_EXPRESSION_H
#define PARSE_EXPRESSION_H

#include "base/error.h"

/* Evaluates the expression at *text, and steps past it and any blanks. */
bool evaluate(const char **text, size_t *value, struct error *error);

/* Whether the word at the start of the text can begin a C type. */
bool starts_type(const char *text);

#endif
