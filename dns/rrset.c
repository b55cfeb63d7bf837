#include "dns/rrset.h"

#include "base/parse.h"
#include "dns/wire.h"

#include <ldns/ldns.h>
#include <stdlib.h>
#include <string.h>

int rdata_compare(struct rdata a, struct rdata b)
{
    int order = memcmp(a.data, b.data, a.size < b.size ? a.size : b.size);
    return order ? order : (a.size > b.size) - (a.size < b.size);
}

bool rdata_equal(struct rdata a, struct rdata b)
{
    return a.size == b.size && memcmp(a.data, b.data, a.size) == 0;
}

struct rdata rdata_copy(struct arena *arena, const void *data, size_t size)
{
    return (struct rdata){arena_copy(arena, data, size), size};
}

/* The fields as ldns reads them; NULL unless it reads all of the data, and finds every field. */
static ldns_rr *read_fields(uint16_t type, struct rdata rdata)
{
    struct buffer wire = {0};
    buffer_add_u16(&wire, (uint16_t)rdata.size);
    buffer_add(&wire, rdata.data, rdata.size);
    ldns_rr *record = ldns_rr_new();
    size_t at = 0;
    if (record)
        ldns_rr_set_type(record, (ldns_rr_type)type);
    if (record &&
        (ldns_wire2rdf(record, (const uint8_t *)wire.data, wire.size, &at) != LDNS_STATUS_OK ||
         at != wire.size || ldns_rr_rd_count(record) < ldns_rr_descriptor_minimum(ldns_rr_descript(type)))) {
        ldns_rr_free(record);
        record = NULL;
    }
    buffer_free(&wire);
    return record;
}

static bool print_with_ldns(struct buffer *out, uint16_t type, struct rdata rdata)
{
    size_t start = out->size;
    ldns_rr *record = read_fields(type, rdata);
    bool ok = record != NULL;
    for (size_t i = 0; ok && i < ldns_rr_rd_count(record); i++) {
        char *field = ldns_rdf2str(ldns_rr_rdf(record, i));
        ok = field != NULL;
        buffer_printf(out, "%s%s", i ? " " : "", ok ? field : "");
        while (out->size > start && out->data[out->size - 1] == ' ')
            buffer_truncate(out, out->size - 1);
        free(field);
    }
    if (!ok)
        buffer_truncate(out, start);
    ldns_rr_free(record);
    return ok;
}

static void print_generic(struct buffer *out, struct rdata rdata)
{
    buffer_printf(out, "\\# %zu ", rdata.size);
    buffer_add_hex(out, rdata.data, rdata.size);
}

static void print_rdata(struct buffer *out, uint16_t type, struct rdata rdata)
{
    if ((type == DNS_TYPE_DS || type == DNS_TYPE_CDS) && rdata.size > 4) {
        buffer_printf(out, "%u %u %u ", wire_u16(rdata.data), rdata.data[2], rdata.data[3]);
        buffer_add_hex(out, rdata.data + 4, rdata.size - 4);
    } else if (!print_with_ldns(out, type, rdata)) {
        print_generic(out, rdata);
    }
}

const char *rdata_text(struct arena *arena, uint16_t type, struct rdata rdata)
{
    struct buffer out = {0};
    print_rdata(&out, type, rdata);
    const char *text = arena_copy_text(arena, buffer_text(&out));
    buffer_free(&out);
    return text;
}

static bool parse_with_ldns(struct arena *arena, uint16_t type, const char *text, struct buffer *out)
{
    ldns_rr *record = NULL;
    if (ldns_rr_new_frm_str(&record, arena_printf(arena, ". 0 IN TYPE%u %s", type, text), 0, NULL, NULL) !=
        LDNS_STATUS_OK)
        return false;
    for (size_t i = 0; i < ldns_rr_rd_count(record); i++)
        buffer_add(out, ldns_rdf_data(ldns_rr_rdf(record, i)), ldns_rdf_size(ldns_rr_rdf(record, i)));
    ldns_rr_free(record);
    return true;
}

bool rdata_parse(struct arena *arena, uint16_t type, const char *text, struct rdata *rdata)
{
    struct buffer wire = {0};
    bool ok = strncmp(text, "\\# ", 3) == 0 ? parse_hex(strrchr(text, ' ') + 1, &wire)
                                            : parse_with_ldns(arena, type, text, &wire);
    *rdata = rdata_copy(arena, buffer_text(&wire), wire.size);
    buffer_free(&wire);
    return ok;
}

const char *rdata_exact_text(struct arena *arena, uint16_t type, struct rdata rdata)
{
    const char *text = rdata_text(arena, type, rdata);
    struct rdata again;
    if (rdata_parse(arena, type, text, &again) && rdata_equal(again, rdata))
        return text;
    struct buffer out = {0};
    print_generic(&out, rdata);
    text = arena_copy_text(arena, buffer_text(&out));
    buffer_free(&out);
    return text;
}

static int compare_records(const void *a, const void *b)
{
    return rdata_compare(*(const struct rdata *)a, *(const struct rdata *)b);
}

struct rrset rrset_from(struct rdata *records, size_t count)
{
    if (count > 1)
        qsort(records, count, sizeof(*records), compare_records);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!kept || !rdata_equal(records[kept - 1], records[i]))
            records[kept++] = records[i];
    return (struct rrset){records, kept};
}

struct rrset rrset_union(struct arena *arena, struct rrset a, struct rrset b)
{
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, a.count + b.count);
    for (size_t i = 0; i < a.count + b.count; i++)
        records[i] = i < a.count ? a.records[i] : b.records[i - a.count];
    return rrset_from(records, a.count + b.count);
}

struct rrset rrset_difference(struct arena *arena, struct rrset a, struct rrset b)
{
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, a.count);
    size_t count = 0;
    for (size_t i = 0; i < a.count; i++)
        if (!rrset_contains(b, a.records[i]))
            records[count++] = a.records[i];
    return (struct rrset){records, count};
}

bool rrset_equal(struct rrset a, struct rrset b)
{
    if (a.count != b.count)
        return false;
    for (size_t i = 0; i < a.count; i++)
        if (!rdata_equal(a.records[i], b.records[i]))
            return false;
    return true;
}

bool rrset_contains(struct rrset set, struct rdata rdata)
{
    return set.count && bsearch(&rdata, set.records, set.count, sizeof(rdata), compare_records);
}

struct rrset rrset_copy(struct arena *arena, struct rrset set)
{
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, set.count);
    for (size_t i = 0; i < set.count; i++)
        records[i] = rdata_copy(arena, set.records[i].data, set.records[i].size);
    return (struct rrset){records, set.count};
}
