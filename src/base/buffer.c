#include "base/buffer.h"

#include <stdio.h>
#include <stdlib.h>

size_t write_decimal(char *text, uint64_t value)
{
    enum { GROUP = 8, GROUP_END = 100000000 };
    if (value >= GROUP_END) {
        size_t length = write_decimal(text, value / GROUP_END);
        for (size_t i = GROUP; i-- > 0; value /= 10)
            text[length + i] = (char)('0' + value % 10);
        return length + GROUP;
    }
    /* A map holds dozens of numbers of all lengths, so this has no branch that depends on one. */
    char digits[2 * GROUP] = "";
    size_t length = 1;
    uint32_t rest = (uint32_t)value;
#pragma GCC unroll 8
    for (size_t i = GROUP; i-- > 0; length += (rest /= 10) != 0)
        digits[i] = (char)('0' + rest % 10);
    memcpy(text, digits + GROUP - length, GROUP);
    return length;
}

void buffer_repeat(struct buffer *buffer, const char *text, size_t count)
{
    size_t length = strlen(text);
    char *end = buffer_room(buffer, length * count);
    buffer->length += length * count;
    if (length == 1) {
        memset(end, text[0], count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < length; j++)
            *end++ = text[j];
}

void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    char *end = buffer_room(buffer, 0);
    size_t room = buffer->capacity - buffer->length;
    int result = vsnprintf(end, room, format, arguments);
    size_t length = result > 0 ? (size_t)result : 0;
    if (length >= room)
        (void)vsnprintf(buffer_room(buffer, length), length + 1, format, again);
    va_end(again);
    buffer->length += length;
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
