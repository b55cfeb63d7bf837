#include "registry/epp/secdns.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/parse.h"
#include "dns/ds.h"
#include "dns/key.h"
#include "dns/wire.h"
#include "sql/database.h"

#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>

#define BASE64 "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

/* Both kinds of record start with a number of two octets, and two of one. */
static bool read_numbers(const xmlNode *data, const char *const names[3], struct buffer *octets,
                         struct arena *arena, struct epp_fault *fault)
{
    for (size_t i = 0; i < 3; i++) {
        const xmlNode *node = xml_child(data, names[i]);
        const char *text = node ? xml_text(node, arena) : "";
        const unsigned most = i ? UINT8_MAX : UINT16_MAX;
        uint64_t number = 0;
        bool is_number = parse_number(text + (*text == '+'), UINT64_MAX, &number);
        if (!is_number || number > most)
            return epp_refuse(fault, is_number ? EPP_OUT_OF_RANGE : EPP_BAD_VALUE, node,
                              "%s must be a number from 0 to %u", names[i], most);
        if (i)
            buffer_add_char(octets, (char)number);
        else
            buffer_add_u16(octets, (uint16_t)number);
    }
    return true;
}

static bool read_base64(const char *text, struct buffer *octets, struct arena *arena)
{
    char *packed = arena_new(arena, strlen(text) + 1);
    size_t size = 0;
    for (; *text; text++)
        if (*text != ' ')
            packed[size++] = *text;
    size_t padding = size - strspn(packed, BASE64);
    if (!size || size % 4 || padding > 2 || strspn(packed + size - padding, "=") != padding)
        return false;
    uint8_t *decoded = arena_new(arena, size);
    buffer_add(octets, decoded,
               (size_t)EVP_DecodeBlock(decoded, (const uint8_t *)packed, (int)size) - padding);
    return true;
}

static bool read_key(const xmlNode *data, struct rdata *key, struct arena *arena, struct epp_fault *fault)
{
    const xmlNode *material = xml_child(data, "pubKey");
    struct buffer octets = {0};
    bool ok = read_numbers(data, (const char *const[]){"flags", "protocol", "alg"}, &octets, arena, fault) &&
              ((material && read_base64(xml_text(material, arena), &octets, arena)) ||
               epp_refuse(fault, EPP_BAD_VALUE, material, "pubKey must be base64"));
    if (ok)
        *key = rdata_copy(arena, octets.data, octets.size);
    buffer_free(&octets);
    return ok &&
           ((key_is_usable(*key) && key_algorithm(*key) != ALGORITHM_DELETE &&
             key->size <= LIMIT_EPP_KEY_BYTES) ||
            epp_refuse(fault, EPP_AGAINST_POLICY, data,
                       "a key must be a zone key of protocol 3 that is not revoked, with an algorithm other "
                       "than 0 and at most %d octets",
                       LIMIT_EPP_KEY_BYTES));
}

static bool read_ds(const xmlNode *data, const uint8_t *owner, struct rdata *ds, struct arena *arena,
                    struct epp_fault *fault)
{
    const xmlNode *digest = xml_child(data, "digest");
    struct buffer octets = {0};
    bool ok =
        read_numbers(data, (const char *const[]){"keyTag", "alg", "digestType"}, &octets, arena, fault) &&
        ((digest && parse_hex(xml_text(digest, arena), &octets)) ||
         epp_refuse(fault, EPP_BAD_VALUE, digest, "digest must be hexadecimal"));
    if (ok)
        *ds = rdata_copy(arena, octets.data, octets.size);
    buffer_free(&octets);
    if (!ok)
        return false;
    if (!ds_check(*ds, &fault->error))
        return epp_refuse(fault, EPP_AGAINST_POLICY, data, "%s", fault->error.text);
    const xmlNode *key_data = xml_child(data, "keyData");
    struct rdata key;
    return !key_data || (read_key(key_data, &key, arena, fault) &&
                         (!ds_digest_size(ds_digest_type(*ds)) || ds_names_key(*ds, owner, key) ||
                          epp_refuse(fault, EPP_AGAINST_POLICY, data,
                                     "DS %u is not a digest of its key under this name", ds_key_tag(*ds))));
}

static struct rrset digests_of(const uint8_t *owner, struct rrset keys, struct arena *arena)
{
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, keys.count);
    for (size_t i = 0; i < keys.count; i++)
        records[i] = ds_from_key(arena, owner, keys.records[i], DIGEST_SHA256);
    return rrset_from(records, keys.count);
}

bool secdns_read(const xmlNode *parent, const uint8_t *owner, struct secdns *data, struct arena *arena,
                 struct epp_fault *fault)
{
    const bool as_keys = !xml_child(parent, "dsData");
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, LIMIT_SIGNAL_RECORDS);
    size_t count = 0;
    for (const xmlNode *node = xml_child(parent, as_keys ? "keyData" : "dsData"); node;
         node = xml_sibling(node)) {
        if (count == LIMIT_SIGNAL_RECORDS)
            return epp_refuse(fault, EPP_AGAINST_POLICY, node, "there may be %d records at most",
                              LIMIT_SIGNAL_RECORDS);
        if (!(as_keys ? read_key(node, &records[count], arena, fault)
                      : read_ds(node, owner, &records[count], arena, fault)))
            return false;
        count++;
    }
    struct rrset set = rrset_from(records, count);
    *data = as_keys ? (struct secdns){digests_of(owner, set, arena), set} : (struct secdns){.ds = set};
    return true;
}

void secdns_add_ds(xmlNode *parent, struct rrset ds)
{
    for (size_t i = 0; i < ds.count; i++) {
        const struct rdata record = ds.records[i];
        struct buffer digest = {0};
        buffer_add_hex(&digest, record.data + DS_FIXED_SIZE, record.size - DS_FIXED_SIZE);
        xmlNode *data = xml_add(parent, "dsData", NULL);
        xml_add(data, "keyTag", sql_number(ds_key_tag(record)).text);
        xml_add(data, "alg", sql_number(ds_algorithm(record)).text);
        xml_add(data, "digestType", sql_number(ds_digest_type(record)).text);
        xml_add(data, "digest", buffer_text(&digest));
        buffer_free(&digest);
    }
}

void secdns_add_keys(xmlNode *parent, struct rrset keys)
{
    for (size_t i = 0; i < keys.count; i++) {
        const struct rdata key = keys.records[i];
        const struct rdata material = key_material(key);
        char *encoded = memory_new(2 * material.size + 4);
        EVP_EncodeBlock((uint8_t *)encoded, material.data, (int)material.size);
        xmlNode *data = xml_add(parent, "keyData", NULL);
        xml_add(data, "flags", sql_number(wire_u16(key.data)).text);
        xml_add(data, "protocol", sql_number(key.data[2]).text);
        xml_add(data, "alg", sql_number(key_algorithm(key)).text);
        xml_add(data, "pubKey", encoded);
        free(encoded);
    }
}

struct rrset secdns_keys_named(const uint8_t *owner, struct rrset ds, struct rrset keys, struct arena *arena)
{
    struct rdata *named = ARENA_ARRAY(arena, struct rdata, keys.count);
    size_t count = 0;
    for (size_t i = 0; i < keys.count; i++)
        if (ds_set_names_key(ds, owner, keys.records[i]))
            named[count++] = keys.records[i];
    return rrset_from(named, count);
}

struct rrset secdns_ds_beyond(const uint8_t *owner, struct rrset ds, struct rrset keys, struct arena *arena)
{
    struct rdata *beyond = ARENA_ARRAY(arena, struct rdata, ds.count);
    size_t count = 0;
    for (size_t i = 0; i < ds.count; i++)
        if (!secdns_keys_named(owner, (struct rrset){&ds.records[i], 1}, keys, arena).count)
            beyond[count++] = ds.records[i];
    return rrset_from(beyond, count);
}

bool secdns_names_just(const uint8_t *owner, struct rrset ds, struct rrset keys, struct arena *arena)
{
    return secdns_keys_named(owner, ds, keys, arena).count == keys.count &&
           !secdns_ds_beyond(owner, ds, keys, arena).count;
}
