#include "tests/unit/notation.h"

#include "dns/ds.h"
#include "tests/unit/keyring.h"
#include "tests/unit/oracle.h"
#include "tests/unit/support.h"

/* NAME/DIGEST_TYPE!QUIRK*COUNT */
struct word {
    const char *name, *quirk;
    uint8_t digest_type;
    size_t count;
};

/* Ends the text at the mark, and returns what followed it. */
static const char *cut(char *text, char mark, const char *otherwise)
{
    char *at = strchr(text, mark);
    if (!at)
        return otherwise;
    *at = '\0';
    return at + 1;
}

static struct word read_word(char *text)
{
    struct word word = {.name = text};
    word.count = strtoul(cut(text, '*', "1"), NULL, 10);
    word.quirk = cut(text, '!', "");
    word.digest_type = (uint8_t)strtoul(cut(text, '/', "2"), NULL, 10);
    return word;
}

static bool is(const char *text, const char *expected)
{
    return strcmp(text, expected) == 0;
}

static struct rdata digest_of(struct rdata key, uint8_t digest_type)
{
    if (digest_type == DIGEST_SHA1 || digest_type == DIGEST_SHA384)
        return oracle_ds(test_name(CHILD), key, digest_type);
    struct rdata sha256 = oracle_ds(test_name(CHILD), key, DIGEST_SHA256);
    uint8_t *relabelled = arena_copy(&test_arena, sha256.data, sha256.size);
    relabelled[3] = digest_type;
    return (struct rdata){relabelled, sha256.size};
}

static struct rdata sound_record(uint16_t type, struct word word, size_t index)
{
    bool digest = type == DNS_TYPE_DS || type == DNS_TYPE_CDS;
    if (word.name[0] == '#')
        return test_hex(word.name + 1);
    if (is(word.name, "delete"))
        return test_hex(digest ? "0000 00 00 00" : "0000 03 00 00");
    struct rdata key = is(word.name, "filler") ? test_hex(arena_printf(&test_arena, "0101030D%0128zX", index))
                                               : keyring_public(word.name);
    return digest ? digest_of(key, word.digest_type) : key;
}

static struct rdata make_record(const struct signed_rrset *set, struct word word, size_t index)
{
    struct rdata record = sound_record(set->type, word, index);
    if (is(word.quirk, "wrong"))
        return test_flipped(record, record.size - 1);
    if (is(word.quirk, "short"))
        return test_resized(record, record.size - 1);
    if (is(word.quirk, "long"))
        return test_resized(record, record.size + 1);
    if (*word.quirk)
        ck_abort_msg("a record cannot be \"%s\"", word.quirk);
    return record;
}

static struct rdata make_signature(const struct signed_rrset *set, struct word word, size_t index)
{
    static const struct {
        const char *quirk, *signer;
        int64_t from, until;
    } kinds[] = {
        {"", CHILD, -DAY, DAY},           {"older", CHILD, -2L * DAY, DAY},
        {"just-begun", CHILD, 0, DAY},    {"last-second", CHILD, -DAY, 0},
        {"expired", CHILD, -DAY, -1},     {"early", CHILD, 1, DAY},
        {"wrong", CHILD, -DAY + 1, DAY},  {"parent", "example.", -DAY, DAY},
        {"epoch", CHILD, -NOW, DAY},      {"last-minute", CHILD, -DAY + 2, 60},
        {"last-hour", CHILD, -DAY, 3600}, {"labels", CHILD, -DAY, DAY},
    };
    size_t kind = 0;
    while (!is(word.quirk, kinds[kind].quirk))
        if (++kind == COUNT_OF(kinds))
            ck_abort_msg("a signature cannot be \"%s\"", word.quirk);
    struct rdata rrsig =
        keyring_sign(set, (struct signing){word.name, test_name(kinds[kind].signer),
                                           NOW + kinds[kind].from + (int64_t)index, NOW + kinds[kind].until});
    if (is(word.quirk, "labels"))
        return test_flipped(rrsig, 3);
    return is(word.quirk, "wrong") ? test_flipped(rrsig, rrsig.size - 2) : rrsig;
}

typedef struct rdata maker(const struct signed_rrset *set, struct word word, size_t index);

static struct rrset make_set(maker *make, const struct signed_rrset *set, const char *words)
{
    struct buffer list = {0};
    char *rest = arena_copy_text(&test_arena, words);
    for (char *text; (text = strtok_r(NULL, " ", &rest));) {
        struct word word = read_word(text);
        for (size_t i = 0; i < word.count; i++) {
            struct rdata record = make(set, word, i);
            buffer_add(&list, &record, sizeof(record));
        }
    }
    struct rrset made =
        rrset_from(arena_copy(&test_arena, list.data, list.size), list.size / sizeof(struct rdata));
    buffer_free(&list);
    return made;
}

struct rrset notation_records(uint16_t type, const char *words)
{
    return make_set(make_record, &(struct signed_rrset){.type = type}, words);
}

struct rrset notation_signatures(const struct signed_rrset *set, const char *words)
{
    return make_set(make_signature, set, words);
}
