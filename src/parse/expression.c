#include "parse/expression.h"

#include "parse/number.h"
#include "parse/words.h"

#include <stdio.h>
#include <string.h>

enum { POINTER_SIZE = 8, MOST_NESTING = 32 };

/* A size of 0 marks a word that only qualifies another. */
static const struct type_word {
    const char *word;
    size_t size;
} TYPE_WORDS[] = {
    {"char", 1},     {"bool", 1},     {"_Bool", 1},     {"void", 1},     {"short", 2},
    {"int", 4},      {"float", 4},    {"long", 8},      {"double", 8},   {"size_t", 8},
    {"ssize_t", 8},  {"intptr_t", 8}, {"uintptr_t", 8}, {"int8_t", 1},   {"uint8_t", 1},
    {"int16_t", 2},  {"uint16_t", 2}, {"int32_t", 4},   {"uint32_t", 4}, {"int64_t", 8},
    {"uint64_t", 8}, {"unsigned", 0}, {"signed", 0},    {"const", 0},    {"static", 0},
};

static bool word_is(const char *text, const char *word)
{
    size_t length = name_length(text);
    return length == strlen(word) && strncmp(text, word, length) == 0;
}

static const struct type_word *type_word_at(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(TYPE_WORDS); i++)
        if (word_is(text, TYPE_WORDS[i].word))
            return &TYPE_WORDS[i];
    return NULL;
}

bool starts_type(const char *text)
{
    return type_word_at(text) != NULL || word_is(text, "struct");
}

struct parser {
    const char *at;
    const struct pointee *pointee;
    struct error *error;
    size_t depth;
};

static void advance(struct parser *parser, size_t length)
{
    parser->at += length;
    parser->at += blanks_at(parser->at);
}

static bool accept(struct parser *parser, const char *token)
{
    size_t length = strlen(token);
    bool found = strncmp(parser->at, token, length) == 0;
    if (found)
        advance(parser, length);
    return found;
}

static bool expected(const struct parser *parser, const char *what)
{
    if (*parser->at == '\0')
        return fail_with(parser->error, ERROR_SYNTAX, "expected %s at the end", what);
    return fail_with(parser->error, ERROR_SYNTAX, "expected %s at '%.20s'", what, parser->at);
}

static bool read_type(struct parser *parser, size_t *size)
{
    if (!accept(parser, "("))
        return expected(parser, "a type in brackets");
    const char *type = parser->at;
    int length = (int)strcspn(type, ")");
    *size = 0;
    for (const struct type_word *word; (word = type_word_at(parser->at)) != NULL;) {
        if (*size == 8 && word_is(parser->at, "double"))
            *size = 16; /* long double */
        else if (*size == 0)
            *size = word->size; /* "long int" and "short int" go by their first word */
        advance(parser, strlen(word->word));
    }
    bool known = parser->at != type;
    while (name_length(parser->at) != 0) { /* a type of the program's own */
        advance(parser, name_length(parser->at));
        known = false;
    }
    for (bool named = parser->at != type; named && accept(parser, "*"); known = true)
        *size = POINTER_SIZE;
    *size = *size != 0 ? *size : 4; /* a bare "unsigned" */
    if (!known)
        return fail_with(parser->error, ERROR_SYNTAX,
                         "the size of '%.*s' is not known here: write it as a number",
                         length < 40 ? length : 40, type);
    return accept(parser, ")") || expected(parser, "')'");
}

static bool read_sizeof(struct parser *parser, size_t *size)
{
    struct parser ahead = *parser;
    const char *name = parser->pointee->name;
    bool bracketed = accept(&ahead, "(");
    if (!accept(&ahead, "*") || name == NULL || name_length(ahead.at) != name_length(name) ||
        strncmp(ahead.at, name, name_length(name)) != 0)
        return read_type(parser, size);
    advance(&ahead, name_length(name));
    *parser = ahead;
    ahead.at = parser->pointee->type;
    return read_type(&ahead, size) &&
           (!bracketed || accept(parser, ")") || expected(parser, "')'"));
}

static bool read_strlen(struct parser *parser, size_t *length)
{
    if (!accept(parser, "(") || *parser->at != '"')
        return expected(parser, "a text in quotes");
    *length = strcspn(++parser->at, "\"\\");
    advance(parser, *length);
    return (accept(parser, "\"") && accept(parser, ")")) ||
           expected(parser, "a text without escapes, and ')'");
}

static bool read_number(struct parser *parser, size_t *value)
{
    char text[48];
    size_t length = 0;
    while (is_digit(parser->at[length]) || is_letter(parser->at[length]) ||
           parser->at[length] == '.')
        length++;
    size_t digits = length;
    while (strchr("uUlL", parser->at[digits - 1]) != NULL)
        digits--;
    if (digits >= sizeof text)
        return expected(parser, "a shorter number");
    (void)snprintf(text, sizeof text, "%.*s", (int)digits, parser->at);
    advance(parser, length);
    return parse_size(text, value, parser->error);
}

static bool read_level(struct parser *parser, int level, size_t *value);

static bool read_operand(struct parser *parser, size_t *value)
{
    if (is_digit(*parser->at))
        return read_number(parser, value);
    if (word_is(parser->at, "sizeof") && accept(parser, "sizeof"))
        return read_sizeof(parser, value);
    if (word_is(parser->at, "strlen") && accept(parser, "strlen"))
        return read_strlen(parser, value);
    if (name_length(parser->at) != 0)
        return fail_with(parser->error, ERROR_SYNTAX,
                         "the value of '%.*s' is not known here: write it as a number",
                         (int)min_size(name_length(parser->at), 40), parser->at);
    if (!accept(parser, "("))
        return expected(parser, "a size");
    if (++parser->depth > MOST_NESTING)
        return fail_with(parser->error, ERROR_LIMIT, "brackets nest at most %d deep", MOST_NESTING);
    bool read = read_level(parser, 0, value) && (accept(parser, ")") || expected(parser, "')'"));
    parser->depth--;
    return read;
}

static bool combine(char sign, size_t *left, size_t right, struct error *error)
{
    if ((sign == '/' && right == 0) || (sign == '-' && right > *left))
        return fail_with(error, ERROR_SYNTAX, "the size %s",
                         sign == '/' ? "divides by zero" : "is negative");
    bool overflow = false;
    if (sign == '+')
        overflow = __builtin_add_overflow(*left, right, left);
    else if (sign == '*')
        overflow = __builtin_mul_overflow(*left, right, left);
    else if (sign == '<')
        overflow =
            right >= 8 * sizeof *left || __builtin_mul_overflow(*left, (size_t)1 << right, left);
    else if (sign == '/')
        *left /= right;
    else
        *left -= right;
    return !overflow || fail_with(error, ERROR_LIMIT, "the size overflows a size_t");
}

/* Operators by rising precedence. */
static bool read_level(struct parser *parser, int level, size_t *value)
{
    static const char *const OPERATORS[][2] = {{"<<", "<<"}, {"+", "-"}, {"*", "/"}};
    if (level == (int)COUNT_OF(OPERATORS))
        return read_operand(parser, value);
    if (!read_level(parser, level + 1, value))
        return false;
    for (;;) {
        char sign = *parser->at;
        size_t right = 0;
        if (OPERATORS[level][0][0] == '*' && accept(parser, "×"))
            sign = '*';
        else if (!accept(parser, OPERATORS[level][0]) && !accept(parser, OPERATORS[level][1]))
            return true;
        if (!read_level(parser, level + 1, &right) || !combine(sign, value, right, parser->error))
            return false;
    }
}

bool evaluate(const char **text, const struct pointee *pointee, size_t *value, struct error *error)
{
    struct parser parser = {*text + blanks_at(*text), pointee, error, 0};
    *value = 0;
    bool read = read_level(&parser, 0, value);
    *text = parser.at;
    return read;
}
