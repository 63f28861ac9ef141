#include "parse/dialect.h"

#include "parse/words.h"

#include <strings.h>

/* The argument is appended to `command`, so "free @" turns "l 24" into "free @24". */
static const struct short_form {
    const char *word;
    const char *command;
    bool joined; /* its number may follow without a space */
} FORMS[] = {
    {"a", "alloc ", true},       {"f", "free ", true},       {"l", "free @", true},
    {"i", "show free ", false},  {"o", "show used ", false}, {"h", "help ", false},
    {"q", "quit ", false},       {"rl", "free ", false},     {"c", "compact ", false},
    {"stat", "show ", false},    {"x", "quit ", false},      {"exit", "quit ", false},
    {"malloc", "alloc ", false},
};

/* RQ NAME SIZE [F|B|W]. A last word of one letter is the fit; a unit may come before it. */
static enum rewrite rewrite_request(const char *text, struct buffer *out, struct error *error)
{
    static const char LETTERS[] = "fbwn";
    static const char *const FITS[] = {"first", "best", "worst", "next"};
    size_t name = strcspn(text, " \t");
    const char *size = text + name + blanks_at(text + name);
    size_t length = strlen(size);
    if (length == 0) {
        buffer_text(out, "alloc");
        error_set(error, ERROR_SYNTAX, "RQ needs a name and a size: RQ P0 40000 F|B|W");
        return REWRITE_FAILED;
    }
    bool has_letter = length > 2 && is_blank(size[length - 2]) && is_letter(size[length - 1]);
    const char *letter = has_letter ? strchr(LETTERS, size[length - 1] | 0x20) : NULL;
    buffer_printf(out, "%.*s = alloc %.*s", (int)name, text, (int)length - (letter != NULL), size);
    if (letter != NULL)
        buffer_printf(out, "fit %s", FITS[letter - LETTERS]);
    return REWRITE_DONE;
}

enum rewrite rewrite_short_form(const char *statement, struct buffer *out, struct error *error)
{
    size_t length = statement[0] == '?' ? 1 : 0;
    while (is_letter(statement[length]))
        length++;
    const char *after = statement + length;
    const char *rest = after + blanks_at(after);
    bool apart = *after == '\0' || is_blank(*after);
    if (length == 0 || strpbrk(statement, "=(") != NULL)
        return REWRITE_NONE;

    if (apart && length == 2 && strncasecmp(statement, "rq", length) == 0)
        return rewrite_request(rest, out, error);

    const char *command = NULL;
    if (apart && length == 1) /* the only two that differ by case */
        command = *statement == 'M'   ? "show "
                  : *statement == 'm' ? "dump "
                  : *statement == '?' ? "help "
                                      : NULL;
    for (size_t i = 0; i < COUNT_OF(FORMS) && command == NULL; i++)
        if (strlen(FORMS[i].word) == length && strncasecmp(statement, FORMS[i].word, length) == 0 &&
            (apart || (FORMS[i].joined && is_digit(*after))))
            command = FORMS[i].command;
    if (command == NULL)
        return REWRITE_NONE;
    buffer_text(out, command);
    buffer_text(out, rest);
    return REWRITE_DONE;
}
