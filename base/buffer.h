/* A growing run of bytes or text. A zeroed buffer is an empty one. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct buffer {
    char *data; /* followed by a NUL once anything was added */
    size_t size, capacity;
};

void buffer_add(struct buffer *buffer, const void *data, size_t size);
void buffer_add_char(struct buffer *buffer, char character);
void buffer_add_text(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* In upper case. */
void buffer_add_hex(struct buffer *buffer, const uint8_t *data, size_t size);

/* In network byte order. */
void buffer_add_u16(struct buffer *buffer, uint16_t value);
void buffer_add_u32(struct buffer *buffer, uint32_t value);

/* The content as a string; "" for an empty buffer. */
const char *buffer_text(const struct buffer *buffer);
void buffer_truncate(struct buffer *buffer, size_t size);
void buffer_free(struct buffer *buffer);
