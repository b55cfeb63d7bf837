#include "registry/lgr/points.h"

#include <idn2.h>
#include <string.h>

bool point_is_scalar(uint32_t point)
{
    return point <= POINT_LAST && (point < 0xD800 || point > 0xDFFF);
}

int points_compare(struct points a, struct points b)
{
    if (a.count != b.count)
        return a.count < b.count ? -1 : 1;
    for (size_t i = 0; i < a.count; i++)
        if (a.at[i] != b.at[i])
            return a.at[i] < b.at[i] ? -1 : 1;
    return 0;
}

struct points points_copy(struct arena *arena, struct points points)
{
    return (struct points){arena_copy(arena, points.at, points.count * sizeof(*points.at)), points.count};
}

const char *points_name(struct arena *arena, struct points points)
{
    const char *name = "nothing";
    for (size_t i = 0; i < points.count; i++)
        name = arena_printf(arena, "%s%sU+%04X", i ? name : "", i ? " " : "", points.at[i]);
    return name;
}

/* Punycode that gives only ASCII is no A-label (RFC 5890 §2.3.2.1), and must not pass for that ASCII. */
static bool decode_a_label(const char *label, uint32_t *storage, size_t *count)
{
    uint32_t *decoded = NULL;
    if (idn2_to_unicode_8z4z(label, &decoded, 0) != IDN2_OK)
        return false;
    bool beyond_ascii = false;
    size_t size = 0;
    for (; size < LABEL_MOST_POINTS && decoded[size] && point_is_scalar(decoded[size]); size++) {
        storage[size] = decoded[size];
        beyond_ascii |= decoded[size] > 0x7F;
    }
    const bool whole = !decoded[size];
    idn2_free(decoded);
    *count = size;
    return whole && beyond_ascii;
}

bool points_of_label(const char *label, uint32_t storage[LABEL_MOST_POINTS], struct points *points)
{
    size_t count = 0;
    for (; label[count]; count++) {
        const uint8_t octet = (uint8_t)label[count];
        if (count == LABEL_MOST_POINTS || octet <= ' ' || octet > '~' || octet == '.')
            return false;
        storage[count] = octet;
    }
    *points = (struct points){storage, count};
    return strncmp(label, "xn--", 4) == 0 ? decode_a_label(label, storage, &points->count) : count > 0;
}

void **point_table_slot(struct point_table *table, uint32_t point, struct arena *arena)
{
    void ***page = &table->pages[point / POINT_PAGE];
    if (!*page)
        *page = ARENA_ARRAY(arena, void *, POINT_PAGE);
    return &(*page)[point % POINT_PAGE];
}
