#include "tests/fuzz/rows.h"

#include "dns/ds.h"
#include "tests/fuzz/fuzz.h"

static void require_sound(const struct delegation *delegation, const uint8_t *parent)
{
    struct error error;
    uint8_t again[NAME_SIZE_MAX];
    REQUIRE(!parent || name_within(delegation->name, parent));
    REQUIRE(name_parse(name_text(delegation->name).text, NULL, again, &error));
    REQUIRE(name_equal(again, delegation->name));
    for (size_t i = 0; i < delegation->host_count; i++)
        REQUIRE(name_size(delegation->hosts[i].name) <= NAME_SIZE_MAX);
    for (size_t i = 0; i < delegation->ds.count; i++)
        REQUIRE(ds_check(delegation->ds.records[i], &error));
}

bool fuzz_rows(const char *path, enum source_format format, const uint8_t *origin, struct arena *arena)
{
    struct error error;
    struct import_row row;
    struct source *source = source_open(path, format, origin, &error);
    enum source_read result = SOURCE_FAILED;
    size_t count = 0;
    for (; source && (result = source_next(source, &row, arena, &error)) == SOURCE_ROW; count++)
        require_sound(&row.delegation, source_parent(source));
    source_close(source);
    return result == SOURCE_END && count;
}
