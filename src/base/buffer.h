/* The one growable run of bytes. A zeroed struct is an empty buffer. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include "base/macros.h"
#include "base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <string.h>

struct buffer {
    char *data;
    size_t length;
    size_t capacity;
};

/* Makes room for `extra` more bytes and a terminator, and returns where they go. */
static inline char *buffer_room(struct buffer *buffer, size_t extra)
{
    RESERVE(buffer->data, buffer->capacity, buffer->length + extra + 1);
    return buffer->data + buffer->length;
}

static inline void buffer_add(struct buffer *buffer, const void *bytes, size_t length)
{
    if (length != 0)
        memcpy(buffer_room(buffer, length), bytes, length);
    buffer->length += length;
}

static inline void buffer_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

static inline void buffer_char(struct buffer *buffer, char c)
{
    *buffer_room(buffer, 1) = c;
    buffer->length++;
}

/* The contents as a string, good until the buffer next changes. */
static inline char *buffer_string(struct buffer *buffer)
{
    *buffer_room(buffer, 0) = '\0';
    return buffer->data;
}

enum { DECIMAL_SIZE = 21 };

/* Writes a number, without a terminator, into DECIMAL_SIZE bytes of room. Returns its length. */
size_t write_decimal(char *text, uint64_t value);

static inline void buffer_number(struct buffer *buffer, uint64_t value)
{
    char *end = buffer_room(buffer, DECIMAL_SIZE);
    buffer->length += write_decimal(end, value);
}

void buffer_repeat(struct buffer *buffer, const char *text, size_t count);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
void buffer_free(struct buffer *buffer);

#endif
