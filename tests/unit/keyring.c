#include "tests/unit/keyring.h"

#include "dns/crypto.h"
#include "tests/unit/oracle.h"
#include "tests/unit/support.h"

enum {
    KSK = 257,
    ZSK = 256,
    REVOKED = 385,
    NOT_ZONE = 1,
    RSA_BITS = 1024,
    TWIN_CANDIDATES = 4096, /* the odds that so many tags all differ are below 1 in 10^50 */
};

static struct pair {
    const char *name;
    uint16_t flags;
    uint8_t protocol, algorithm;
    ldns_key *secret;
    struct rdata public;
    uint16_t tag;
} pairs[] = {
    {"twin1", KSK, 3, 15},     {"twin2", KSK, 3, 15},       {"old", KSK, 3, 13},
    {"new", KSK, 3, 13},       {"spare", KSK, 3, 13},       {"zsk", ZSK, 3, 13},
    {"zsk2", ZSK, 3, 13},      {"revoked", REVOKED, 3, 13}, {"nonzone", NOT_ZONE, 3, 13},
    {"protocol2", KSK, 2, 13}, {"alg5", KSK, 3, 5},         {"alg7", KSK, 3, 7},
    {"alg8", KSK, 3, 8},       {"alg10", KSK, 3, 10},       {"alg13", KSK, 3, 13},
    {"alg14", KSK, 3, 14},     {"alg15", KSK, 3, 15},       {"alg16", KSK, 3, 16},
};

static void generate(struct pair *pair)
{
    pair->secret =
        memory_require(ldns_key_new_frm_algorithm((ldns_signing_algorithm)pair->algorithm, RSA_BITS));
    ldns_key_set_pubkey_owner(pair->secret, oracle_name(NAME_ROOT));
    ldns_rr *record = memory_require(ldns_key2rr(pair->secret));
    const ldns_rdf *material = ldns_rr_dnskey_key(record);
    struct buffer data = {0};
    buffer_add_u16(&data, pair->flags);
    buffer_add_u16(&data, (uint16_t)(pair->protocol << 8 | pair->algorithm));
    buffer_add(&data, ldns_rdf_data(material), ldns_rdf_size(material));
    ldns_rr_free(record);
    pair->public = test_take(&data);
    pair->tag = ldns_calc_keytag_raw(pair->public.data, pair->public.size);
    ldns_key_set_keytag(pair->secret, pair->tag);
}

static const struct pair *find_tag(const struct pair *among, size_t count, uint16_t tag)
{
    for (size_t i = 0; i < count; i++)
        if (among[i].tag == tag)
            return &among[i];
    return NULL;
}

static void generate_twins(struct pair twins[2])
{
    struct pair *candidates = memory_new(TWIN_CANDIDATES * sizeof(*candidates));
    const struct pair *match = NULL;
    size_t count = 0;
    for (generate(&twins[1]); !(match = find_tag(candidates, count, twins[1].tag)); generate(&twins[1])) {
        ck_assert_uint_lt(count, TWIN_CANDIDATES);
        candidates[count] = twins[1];
        candidates[count++].name = twins[0].name;
    }
    twins[0] = *match;
    for (size_t i = 0; i < count; i++)
        if (&candidates[i] != match)
            ldns_key_deep_free(candidates[i].secret);
    free(candidates);
}

void keyring_create(void)
{
    if (pairs[0].secret)
        return;
    generate_twins(pairs);
    for (size_t i = 2; i < COUNT_OF(pairs); i++)
        for (generate(&pairs[i]); find_tag(pairs, i, pairs[i].tag); generate(&pairs[i]))
            ldns_key_deep_free(pairs[i].secret);

    /* The first digest sets up OpenSSL, which each forked test would otherwise do again. */
    uint8_t digest[CRYPTO_DIGEST_MAX];
    crypto_digest(CRYPTO_SHA256, pairs[0].public, pairs[1].public, digest);
}

static const struct pair *find_name(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        if (strcmp(pairs[i].name, name) == 0)
            return &pairs[i];
    ck_abort_msg("there is no key named \"%s\"", name);
    abort();
}

struct rdata keyring_public(const char *name)
{
    return find_name(name)->public;
}

struct rdata keyring_sign(const struct signed_rrset *set, struct signing signing)
{
    ldns_key *secret = find_name(signing.key)->secret;
    ldns_rdf_deep_free(ldns_key_pubkey_owner(secret));
    ldns_key_set_pubkey_owner(secret, oracle_name(signing.signer));
    ldns_key_set_inception(secret, (uint32_t)signing.inception);
    ldns_key_set_expiration(secret, (uint32_t)signing.expiration);

    /* On the stack, because ldns_key_list_free would free the key too. */
    ldns_key_list keys = {._key_count = 1, ._keys = &secret};
    ldns_rr_list *records = oracle_records(set->owner, set->type, set->records);
    ldns_rr_list *signatures = ldns_sign_public(records, &keys);
    if (ldns_rr_list_rr_count(signatures) != 1)
        ck_abort_msg("ldns cannot sign with \"%s\"", signing.key);
    struct rdata rrsig = oracle_rdata(ldns_rr_list_rr(signatures, 0));
    ldns_rr_list_deep_free(signatures);
    ldns_rr_list_deep_free(records);
    return rrsig;
}
