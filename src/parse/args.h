/* Taking a command's arguments in turn. A function that fails sets `error` and gives false. */
#ifndef PARSE_ARGS_H
#define PARSE_ARGS_H

#include "parse/words.h"

#include <stdint.h>

struct args {
    const struct word *next;
    size_t left;
    const char *command; /* these two are for messages */
    const char *usage;
    struct error *error;
};

/* The next word, without taking it; NULL if there is none. */
static inline const char *peek_word(const struct args *args)
{
    return args->left != 0 ? args->next->text : NULL;
}

/* `what` completes "alloc needs ...": "a size". */
bool take_word(struct args *args, const char *what, const struct word **word);
bool take_text(struct args *args, const char *what, const char **text);
bool take_number(struct args *args, const char *what, uint64_t *value);

/* A number from 0 to `limit`; a larger one is a `limit` error. */
bool take_count(struct args *args, const char *what, size_t limit, size_t *count);

/* A size, with its unit if that follows as a word. */
bool take_size(struct args *args, const char *what, size_t *size);

/* Takes the next word only if it is this keyword, in any case. */
bool take_keyword(struct args *args, const char *keyword);

/* Takes one of a NULL-ended list of keywords, and gives its index. */
bool take_choice(struct args *args, const char *const *keywords, size_t *choice);

/* Fails if any word is left. */
bool args_end(struct args *args);

#endif
