#ifndef BASE_STRING_LIST_H
#define BASE_STRING_LIST_H

#include "base/macros.h"

/* A list of strings that it owns. Once it has one, `items` ends in NULL, as an argv does. */
struct string_list {
    char **items;
    size_t count, capacity;
};

/* Returns the string added. */
const char *strings_add(struct string_list *strings, const char *format, ...) PRINTF_LIKE(2);
void strings_add_all(struct string_list *strings, const char *const *items, size_t count);
void strings_free(struct string_list *strings);

#endif
