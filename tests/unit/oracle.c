#include "tests/unit/oracle.h"

#include "tests/unit/support.h"

enum {
    TTL = 3600
};

ldns_rdf *oracle_name(const uint8_t *name)
{
    return memory_require(ldns_dname_new_frm_data((uint16_t)name_size(name), name));
}

ldns_rr *oracle_record(const uint8_t *owner, uint16_t type, struct rdata rdata)
{
    struct buffer wire = {0};
    buffer_add(&wire, owner, name_size(owner));
    buffer_add_u16(&wire, type);
    buffer_add_u16(&wire, DNS_CLASS_IN);
    buffer_add_u32(&wire, TTL);
    buffer_add_u16(&wire, (uint16_t)rdata.size);
    buffer_add(&wire, rdata.data, rdata.size);
    ldns_rr *record = NULL;
    size_t at = 0;
    if (ldns_wire2rr(&record, (const uint8_t *)wire.data, wire.size, &at, LDNS_SECTION_ANSWER) !=
        LDNS_STATUS_OK)
        ck_abort_msg("ldns cannot read type %u: %s", type, test_hex_text(rdata));
    buffer_free(&wire);
    return record;
}

ldns_rr_list *oracle_records(const uint8_t *owner, uint16_t type, struct rrset records)
{
    ldns_rr_list *list = memory_require(ldns_rr_list_new());
    for (size_t i = 0; i < records.count; i++)
        ldns_rr_list_push_rr(list, oracle_record(owner, type, records.records[i]));
    return list;
}

struct rdata oracle_rdata(const ldns_rr *record)
{
    ldns_rr *canonical = memory_require(ldns_rr_clone(record));
    ldns_rr2canonical(canonical);
    struct buffer data = {0};
    for (size_t i = 0; i < ldns_rr_rd_count(canonical); i++) {
        const ldns_rdf *field = ldns_rr_rdf(canonical, i);
        buffer_add(&data, ldns_rdf_data(field), ldns_rdf_size(field));
    }
    ldns_rr_free(canonical);
    return test_take(&data);
}

struct rdata oracle_parse(const char *text)
{
    ldns_rr *record = NULL;
    if (ldns_rr_new_frm_str(&record, arena_printf(&test_arena, ". 0 IN %s", text), 0, NULL, NULL) !=
        LDNS_STATUS_OK)
        ck_abort_msg("ldns cannot read \"%s\"", text);
    struct rdata rdata = oracle_rdata(record);
    ldns_rr_free(record);
    return rdata;
}

struct rdata oracle_ds(const uint8_t *owner, struct rdata key, uint8_t digest_type)
{
    ldns_rr *record = oracle_record(owner, DNS_TYPE_DNSKEY, key);
    ldns_rr *ds = memory_require(ldns_key_rr2ds(record, (ldns_hash)digest_type));
    struct rdata rdata = oracle_rdata(ds);
    ldns_rr_free(ds);
    ldns_rr_free(record);
    return rdata;
}

const uint8_t *oracle_nsec3_owner(const uint8_t *name, const uint8_t *zone, struct rdata salt,
                                  uint16_t iterations)
{
    ldns_rdf *plain = oracle_name(name);
    ldns_rdf *label = ldns_nsec3_hash_name(plain, LDNS_SHA1, iterations, (uint8_t)salt.size, salt.data);
    uint8_t owner[NAME_SIZE_MAX];
    ck_assert(name_join(ldns_rdf_data(label), zone, owner));
    ldns_rdf_deep_free(label);
    ldns_rdf_deep_free(plain);
    return name_copy(&test_arena, owner);
}

bool oracle_validates(const struct signed_rrset *set, struct rdata key, int64_t now)
{
    ldns_rr_list *records = oracle_records(set->owner, set->type, set->records);
    ldns_rr_list *signatures = oracle_records(set->owner, DNS_TYPE_RRSIG, set->signatures);
    ldns_rr_list *keys = oracle_records(set->owner, DNS_TYPE_DNSKEY, test_set_of(key));
    ldns_rdf *zone = oracle_name(set->owner);
    bool valid = false;
    for (size_t i = 0; !valid && i < ldns_rr_list_rr_count(signatures); i++) {
        const ldns_rr *signature = ldns_rr_list_rr(signatures, i);
        /* ldns leaves the signer's name to its caller. */
        valid = ldns_dname_compare(ldns_rr_rrsig_signame(signature), zone) == 0 &&
                ldns_verify_rrsig_keylist_time(records, signature, keys, (time_t)now, NULL) == LDNS_STATUS_OK;
    }
    ldns_rdf_deep_free(zone);
    ldns_rr_list_deep_free(keys);
    ldns_rr_list_deep_free(signatures);
    ldns_rr_list_deep_free(records);
    return valid;
}
