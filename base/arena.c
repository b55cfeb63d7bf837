#include "base/arena.h"

#include "base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#if defined(__SANITIZE_ADDRESS__)
#define ADDRESSES_ARE_CHECKED
#elif defined(__has_feature) /* Clang's way to tell */
#if __has_feature(address_sanitizer)
#define ADDRESSES_ARE_CHECKED
#endif
#endif

/* Under AddressSanitizer each allocation is a block of its own, so that overruns are seen. */
#ifdef ADDRESSES_ARE_CHECKED
enum {
    BLOCK_BYTES = 0,
    ALIGNMENT = 1
};
#else
enum {
    BLOCK_BYTES = 1000,
    ALIGNMENT = 8
};
#endif

struct arena_block {
    struct arena_block *next;
    size_t used, size;
    uint8_t data[];
};

static struct arena_block *add_block(struct arena *arena, size_t needed)
{
    size_t size = needed > BLOCK_BYTES ? needed : BLOCK_BYTES;
    struct arena_block *block = memory_require(malloc(sizeof(*block) + size));
    /* A block that is full from the start goes second, so that the room in the first is still used. */
    struct arena_block **place = needed >= size && arena->blocks ? &arena->blocks->next : &arena->blocks;
    *block = (struct arena_block){.next = *place, .size = size};
    *place = block;
    return block;
}

static void *take(struct arena *arena, size_t size)
{
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    struct arena_block *block = arena->blocks;
    if (!block || block->size - block->used < size)
        block = add_block(arena, size);
    block->used += size;
    arena->bytes += size;
    return block->data + block->used - size;
}

void *arena_new(struct arena *arena, size_t size)
{
    return memset(take(arena, size), 0, size);
}

void *arena_copy(struct arena *arena, const void *data, size_t size)
{
    void *copy = take(arena, size);
    return size ? memcpy(copy, data, size) : copy;
}

char *arena_copy_text(struct arena *arena, const char *text)
{
    return arena_copy(arena, text, strlen(text) + 1);
}

char *arena_vprintf(struct arena *arena, const char *format, va_list values)
{
    char *text = NULL;
    if (vasprintf(&text, format, values) < 0)
        text = NULL;
    char *copy = arena_copy_text(arena, memory_require(text));
    free(text);
    return copy;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    char *text = arena_vprintf(arena, format, values);
    va_end(values);
    return text;
}

void arena_clear(struct arena *arena)
{
    while (arena->blocks) {
        struct arena_block *block = arena->blocks;
        arena->blocks = block->next;
        free(block);
    }
    arena->bytes = 0;
}
