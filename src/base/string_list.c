#include "base/string_list.h"

#include "base/buffer.h"

#include <stdlib.h>

const char *strings_add(struct string_list *strings, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    RESERVE(strings->items, strings->capacity, strings->count + 2);
    strings->items[strings->count++] = buffer_string(&text);
    strings->items[strings->count] = NULL;
    return text.data;
}

void strings_add_all(struct string_list *strings, const char *const *items, size_t count)
{
    for (size_t i = 0; i < count; i++)
        strings_add(strings, "%s", items[i]);
}

void strings_free(struct string_list *strings)
{
    for (size_t i = 0; i < strings->count; i++)
        free(strings->items[i]);
    free(strings->items);
    *strings = (struct string_list){0};
}
