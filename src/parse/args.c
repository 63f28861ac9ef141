#include "parse/args.h"

#include "base/text.h"
#include "parse/number.h"

#include <strings.h>

static void skip_word(struct args *args)
{
    args->next++;
    args->left--;
}

bool take_word(struct args *args, const char *what, const struct word **word)
{
    if (args->left == 0)
        return fail_with(args->error, ERROR_SYNTAX, "%s needs %s: %s", args->command, what,
                         args->usage);
    *word = args->next;
    skip_word(args);
    return true;
}

bool take_text(struct args *args, const char *what, const char **text)
{
    const struct word *word;
    if (!take_word(args, what, &word))
        return false;
    *text = word->text;
    return true;
}

/*
 * "4 096" is one number to some and two to others. Three digits that begin with 0 are taken for a
 * group of thousands wherever they stand; args_end catches the other groups.
 */
static bool is_digit_group(const char *before, const char *word)
{
    size_t digits = strspn(before, "0123456789");
    return word != NULL && digits >= 1 && digits <= 3 && before[digits] == '\0' &&
           strspn(word, "0123456789") == 3 && (word[3] == '\0' || is_unit(word + 3));
}

static bool spaced_number(struct args *args)
{
    const char *first = args->next[-1].text;
    const char *second = args->next->text;
    return fail_with(args->error, ERROR_SYNTAX,
                     "'%s %.20s' is ambiguous: for one number, write %s%.20s without a space",
                     first, second, first, second);
}

static bool stands_alone(struct args *args, const char *number)
{
    const char *next = peek_word(args);
    return next == NULL || next[0] != '0' || !is_digit_group(number, next) || spaced_number(args);
}

bool take_number(struct args *args, const char *what, uint64_t *value)
{
    const char *text;
    return take_text(args, what, &text) && stands_alone(args, text) &&
           parse_number(text, value, args->error);
}

bool take_count(struct args *args, const char *what, size_t limit, size_t *count)
{
    uint64_t value;
    if (!take_number(args, what, &value))
        return false;
    *count = (size_t)value;
    return value <= limit || fail_with(args->error, ERROR_LIMIT, "%s takes %s of at most %zu",
                                       args->command, what, limit);
}

bool take_size(struct args *args, const char *what, size_t *size)
{
    const char *number;
    if (!take_text(args, what, &number) || !stands_alone(args, number))
        return false;
    const char *unit = peek_word(args);
    if (unit == NULL || !is_unit(unit))
        return parse_size(number, size, args->error);
    skip_word(args);
    return parse_size_and_unit(number, unit, size, args->error);
}

bool take_keyword(struct args *args, const char *keyword)
{
    const char *word = peek_word(args);
    if (word == NULL || (word[0] | 0x20) != (keyword[0] | 0x20) || strcasecmp(word, keyword) != 0)
        return false;
    skip_word(args);
    return true;
}

bool take_choice(struct args *args, const char *const *keywords, size_t *choice)
{
    for (*choice = 0; keywords[*choice] != NULL; ++*choice)
        if (take_keyword(args, keywords[*choice]))
            return true;

    struct suggestion near = {.typed = args->left != 0 ? args->next->text : ""};
    for (size_t i = 0; keywords[i] != NULL; i++)
        suggestion_offer(&near, keywords[i]);
    if (near.best != NULL)
        return fail_with(args->error, ERROR_SYNTAX, "%s does not know '%s'; did you mean '%s'?",
                         args->command, near.typed, near.best);
    if (args->left != 0)
        return args_end(args);
    return fail_with(args->error, ERROR_SYNTAX, "%s needs more: %s", args->command, args->usage);
}

/* The word before the first argument is the command itself, so next[-1] always exists. */
bool args_end(struct args *args)
{
    if (args->left == 0)
        return true;
    if (is_digit_group(args->next[-1].text, args->next->text))
        return spaced_number(args);
    return fail_with(args->error, ERROR_SYNTAX, "%s does not expect '%.40s': %s", args->command,
                     args->next->text, args->usage);
}
