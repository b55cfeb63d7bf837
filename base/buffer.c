#include "base/buffer.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Lengthens the buffer by `size` bytes for the caller to fill. */
static char *extend(struct buffer *buffer, size_t size)
{
    if (buffer->capacity - buffer->size <= size) {
        buffer->capacity = 2 * buffer->capacity + size + 256;
        buffer->data = memory_resize(buffer->data, buffer->capacity, 1);
    }
    buffer->size += size;
    buffer->data[buffer->size] = '\0';
    return buffer->data + buffer->size - size;
}

void buffer_add(struct buffer *buffer, const void *data, size_t size)
{
    char *place = extend(buffer, size);
    if (size)
        memcpy(place, data, size);
}

void buffer_add_char(struct buffer *buffer, char character)
{
    *extend(buffer, 1) = character;
}

void buffer_add_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    char *text = NULL;
    va_list values;
    va_start(values, format);
    int size = vasprintf(&text, format, values);
    va_end(values);
    buffer_add_text(buffer, memory_require(size < 0 ? NULL : text));
    free(text);
}

void buffer_add_hex(struct buffer *buffer, const uint8_t *data, size_t size)
{
    static const char digits[] = "0123456789ABCDEF";
    char *place = extend(buffer, 2 * size);
    for (size_t i = 0; i < size; i++) {
        place[2 * i] = digits[data[i] >> 4];
        place[2 * i + 1] = digits[data[i] & 15];
    }
}

void buffer_add_u16(struct buffer *buffer, uint16_t value)
{
    const uint8_t octets[] = {(uint8_t)(value >> 8), (uint8_t)value};
    buffer_add(buffer, octets, sizeof(octets));
}

void buffer_add_u32(struct buffer *buffer, uint32_t value)
{
    buffer_add_u16(buffer, (uint16_t)(value >> 16));
    buffer_add_u16(buffer, (uint16_t)value);
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->data ? buffer->data : "";
}

void buffer_truncate(struct buffer *buffer, size_t size)
{
    if (size < buffer->size) {
        buffer->size = size;
        buffer->data[size] = '\0';
    }
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
