/* The text decoder: whatever the bytes, lines come out as UTF-8, and can be shown safely. */
#include "base/reader.h"
#include "base/text.h"

#undef NDEBUG
#include <assert.h>

static void check_line(const char *line)
{
    uint32_t code;
    for (const char *at = line; *at != '\0';) {
        size_t length = utf8_decode(at, &code);
        assert(length != 0 && code != '\n' && code != '\r' && code != 0xfeff);
        at += length;
    }
    struct buffer again = {0};
    text_plain(&again, line, strlen(line));
    const char *cleaned = buffer_string(&again);
    assert(strcmp(cleaned, line) == 0);
    buffer_free(&again);
}

static void check_printable(const char *text, bool ascii)
{
    struct buffer shown = {0};
    text_printable(&shown, text, ascii);
    for (const char *at = buffer_string(&shown); *at != '\0';) {
        uint32_t code = utf8_next(&at);
        assert(!is_control(code) && (!ascii || code < 0x80));
    }
    buffer_free(&shown);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader reader;
    struct error error;
    reader_open_memory(&reader, "input", data, size);
    size_t lines = 0;
    for (char *line; reader_next(&reader, &line, &error) == READ_LINE;) {
        lines++;
        assert(reader.line == lines && lines <= size);
        check_line(line);
    }
    reader_close(&reader);

    struct buffer raw = {0};
    buffer_add(&raw, data, size);
    check_printable(buffer_string(&raw), size % 2 == 0);
    buffer_free(&raw);
    return 0;
}
