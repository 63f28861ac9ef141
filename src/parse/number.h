/* Numbers and sizes as people write them. What could mean two things is an error, never a guess. */
#ifndef PARSE_NUMBER_H
#define PARSE_NUMBER_H

#include "base/error.h"

#include <stdint.h>

/* Decimal or 0x hexadecimal. A leading 0 is not octal. */
bool parse_number(const char *text, uint64_t *value, struct error *error);

/* A number with an optional unit: 4096, 0x1000, 4K, 4KiB, 4ko, 1.5M, 1,5K, 100bytes. */
bool parse_size(const char *text, size_t *size, struct error *error);

/* The same, with the unit as a word of its own. */
bool parse_size_and_unit(const char *number, const char *unit, size_t *size, struct error *error);

/* Whether the word is a unit. */
bool is_unit(const char *word);

#endif
