/*
 * The traces of the CS:APP malloc lab.
 *
 *     20000       heap size    \
 *     2           ids           |  the header: these four lines,
 *     4           operations    |  the middle two, or none
 *     1           weight       /
 *     a 0 512     allocate 512 bytes as id 0
 *     r 0 640     reallocate
 *     f 0         free
 */
#include "trace/format.h"

#include <ctype.h>
#include <inttypes.h>

enum { LONG_HEADER = 4, SHORT_HEADER = 2 };

struct rep {
    uint64_t header[LONG_HEADER];
    size_t header_lines;
    uint64_t body_lines;
};

static bool at_end(const char *at)
{
    at = skip_blanks(at);
    return *at == '\0' || *at == '#';
}

static bool is_number(const char *line, uint64_t *value)
{
    return scan_decimal(&line, value) && at_end(line);
}

static bool recognises(const char *line)
{
    uint64_t number;
    const char *rest = line + 1;
    return is_number(line, &number) ||
           (strchr("afrAFR", *line) != NULL && scan_decimal(&rest, &number));
}

static bool read_operation(struct loader *loader, const char *line)
{
    int letter = tolower((unsigned char)*line++);
    uint64_t id;
    uint64_t size;
    if (letter == 'f' && scan_text(&line, "-1"))
        return at_end(line); /* free(NULL), in later editions of the lab */
    if (!scan_decimal(&line, &id) || (letter != 'f' && !scan_decimal(&line, &size)) ||
        !at_end(line))
        return false;
    if (letter == 'a')
        load_alloc(loader, id, size);
    else if (letter == 'r')
        load_realloc(loader, id, id, size);
    else if (letter == 'f')
        load_free(loader, id);
    return letter == 'a' || letter == 'r' || letter == 'f';
}

static void read_line(struct loader *loader, const char *line)
{
    struct rep *rep = loader->state;
    if (rep->body_lines == 0 && rep->header_lines < LONG_HEADER &&
        is_number(line, &rep->header[rep->header_lines])) {
        rep->header_lines++;
        return;
    }
    if (rep->body_lines++ == 0 && rep->header_lines % 2 != 0)
        load_flaw(loader, "the header above has %zu line%s, but should have 4, 2 or none",
                  rep->header_lines, plural(rep->header_lines));
    if (!read_operation(loader, line))
        load_bad_line(loader, line, "\"a ID SIZE\", \"r ID SIZE\" or \"f ID\" in plain digits");
}

static void finish(struct loader *loader)
{
    const struct rep *rep = loader->state;
    if (rep->header_lines % 2 != 0) {
        if (rep->body_lines == 0)
            load_flaw(loader, "the file is truncated: it ends within its header");
        return;
    }
    uint64_t promised = rep->header[rep->header_lines == SHORT_HEADER ? 1 : 2];
    if (rep->body_lines < promised)
        load_flaw(loader,
                  "the file is truncated: it ends after %" PRIu64 " of the %" PRIu64
                  " operations that its header promises",
                  rep->body_lines, promised);
}

const struct trace_format format_rep = {
    .name = "rep",
    .state_size = sizeof(struct rep),
    .recognises = recognises,
    .read_line = read_line,
    .finish = finish,
};
