#include "dns/tsig/key.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/parse.h"
#include "base/text_file.h"

#include <openssl/crypto.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DEFAULT_ALGORITHM "hmac-sha256"
#define USABLE_ALGORITHMS "use hmac-sha256, hmac-sha384, hmac-sha512, hmac-sha224 or hmac-sha1"

enum field {
    FIELD_NONE,
    FIELD_NAME,
    FIELD_ALGORITHM,
    FIELD_SECRET,
};

/* Gets each key of a file that may hold several. The key lasts only for the call. */
typedef bool tsig_key_taker(void *context, const struct tsig_key *key, struct error *error);

/* BIND's form and Knot's are both keywords followed by values, once their punctuation is passed over. */
struct reader {
    struct tsig_key *key;
    enum field expected;
    bool named;
    bool in_comment;
    tsig_key_taker *take; /* NULL if the file may hold only one key */
    void *context;
};

static bool end_key(struct reader *reader, const char *how, struct error *error)
{
    if (!reader->named)
        return error_set(error, "%s without naming a key", how);
    if (!reader->key->algorithm)
        return error_set(error, "%s without the key's algorithm", how);
    if (!*reader->key->secret)
        return error_set(error, "%s without the key's secret", how);
    return !reader->take || reader->take(reader->context, reader->key, error);
}

static bool start_key(struct reader *reader, struct error *error)
{
    if (!reader->named)
        return true;
    if (!reader->take)
        return error_set(error, "a second key starts here, and the file may hold only one");
    if (!end_key(reader, "the entry before this one ends", error))
        return false;
    tsig_key_wipe(reader->key);
    reader->named = false;
    return true;
}

static bool set_name(struct reader *reader, const char *text, struct error *error)
{
    if (!start_key(reader, error))
        return false;
    reader->named = *text && name_parse(text, NAME_ROOT, reader->key->name, error);
    return reader->named || error_set(error, "the key's name is not a domain name");
}

static bool names_algorithm(const char *text, const char *algorithm)
{
    const size_t length = strlen(algorithm);
    return strncasecmp(text, algorithm, length) == 0 && (!text[length] || strcmp(text + length, ".") == 0);
}

static bool set_algorithm(struct tsig_key *key, const char *text, struct error *error)
{
    static const char *const algorithms[] = {"hmac-sha1", "hmac-sha224", "hmac-sha256", "hmac-sha384",
                                             "hmac-sha512"};
    if (key->algorithm)
        return error_set(error, "a second algorithm is here, and a key has only one");
    for (size_t i = 0; i < COUNT_OF(algorithms); i++) {
        if (names_algorithm(text, algorithms[i])) {
            key->algorithm = algorithms[i];
            return true;
        }
    }
    if (names_algorithm(text, "hmac-md5"))
        return error_set(
            error, "hmac-md5 is not supported, as RFC 8945 section 6 forbids its use; " USABLE_ALGORITHMS);
    return error_set(error, "the algorithm is unknown; " USABLE_ALGORITHMS);
}

static bool is_base64(const char *text)
{
    const size_t digits = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
    const size_t padding = strspn(text + digits, "=");
    if (!digits || padding > 2 || text[digits + padding] || (digits + padding) % 4)
        return false;
    /* The bits left over in the last digit are zero (RFC 4648 §3.5). */
    return !padding || strchr(padding == 1 ? "AEIMQUYcgkosw048" : "AQgw", text[digits - 1]);
}

static bool set_secret(struct tsig_key *key, const char *text, struct error *error)
{
    if (*key->secret)
        return error_set(error, "a second secret is here, and a key has only one");
    if (strlen(text) > TSIG_SECRET_TEXT_MAX)
        return error_set(error, "the secret is longer than %d characters", TSIG_SECRET_TEXT_MAX);
    if (!is_base64(text))
        return error_set(error, "the secret is not base64");
    memcpy(key->secret, text, strlen(text) + 1);
    return true;
}

static bool take_short_form(struct reader *reader, char *word, struct error *error)
{
    char *secret = strrchr(word, ':');
    if (!secret || !secret[1])
        return error_set(error, "expected a key as tsig-keygen or keymgr -t prints it, "
                                "or [ALGORITHM:]NAME:SECRET");
    *secret++ = '\0';
    char *name = strchr(word, ':');
    if (name)
        *name++ = '\0';
    return start_key(reader, error) && set_algorithm(reader->key, name ? word : DEFAULT_ALGORITHM, error) &&
           set_name(reader, name ? name : word, error) && set_secret(reader->key, secret, error);
}

static bool take_keyword(struct reader *reader, const char *word)
{
    static const struct {
        const char *word;
        enum field field;
    } keywords[] = {
        {"key", FIELD_NAME},       {"algorithm", FIELD_ALGORITHM},
        {"secret", FIELD_SECRET},  {"key:", FIELD_NONE},
        {"-", FIELD_NONE},         {"id:", FIELD_NAME},
        {"secret:", FIELD_SECRET}, {"algorithm:", FIELD_ALGORITHM},
    };
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (strcasecmp(word, keywords[i].word) == 0) {
            reader->expected = keywords[i].field;
            return true;
        }
    }
    return false;
}

static bool take_word(struct reader *reader, char *word, struct error *error)
{
    const enum field field = reader->expected;
    reader->expected = FIELD_NONE;
    if (field == FIELD_NAME)
        return set_name(reader, word, error);
    if (field == FIELD_ALGORITHM)
        return set_algorithm(reader->key, word, error);
    if (field == FIELD_SECRET)
        return set_secret(reader->key, word, error);
    return take_keyword(reader, word) || take_short_form(reader, word, error);
}

/* A secret may start with two slashes, so they start no comment where one is due. */
static bool take_line(struct reader *reader, char *line, struct error *error)
{
    for (char *word; (word = strtok_r(NULL, " \t{};\"", &line));) {
        if (reader->in_comment || strncmp(word, "/*", 2) == 0)
            reader->in_comment = !strstr(word, "*/");
        else if (*word == '#' || (strncmp(word, "//", 2) == 0 && reader->expected != FIELD_SECRET))
            break;
        else if (!take_word(reader, word, error))
            return false;
    }
    return true;
}

static bool read_lines(struct text_file *file, struct reader *reader, struct error *error)
{
    char *line = NULL;
    enum text_read status = TEXT_LINE;
    bool ok = true;
    while (ok && (status = text_file_read(file, &line, error)) == TEXT_LINE) {
        const size_t length = strlen(line);
        ok = take_line(reader, line, error);
        OPENSSL_cleanse(line, length);
    }
    if (status == TEXT_FAILED)
        return false;
    const size_t number = text_file_line(file);
    return (ok && end_key(reader, "the file ends", error)) ||
           error_wrap(error, "%s:%zu", text_file_name(file), number ? number : 1);
}

static bool read_file(const char *path, struct reader *reader, struct error *error)
{
    *reader->key = (struct tsig_key){0};
    struct text_file *file = text_file_open(path, error);
    const bool ok = file && read_lines(file, reader, error);
    text_file_close(file);
    return ok;
}

bool tsig_key_read(const char *path, struct tsig_key *key, struct error *error)
{
    const bool ok = read_file(path, &(struct reader){.key = key}, error);
    if (!ok)
        tsig_key_wipe(key);
    return ok;
}

static bool tsig_key_read_each(const char *path, tsig_key_taker *take, void *context, struct error *error)
{
    struct tsig_key key;
    const bool ok = read_file(path, &(struct reader){.key = &key, .take = take, .context = context}, error);
    tsig_key_wipe(&key);
    return ok;
}

void tsig_key_wipe(struct tsig_key *key)
{
    OPENSSL_cleanse(key, sizeof(*key));
}

/* A list, since an array would leave copies of the secrets behind as it grows. */
struct entry {
    struct entry *next;
    struct tsig_key key;
};

struct key_ring {
    struct entry *first;
    size_t count;
};

static bool add_key(void *context, const struct tsig_key *key, struct error *error)
{
    struct key_ring *ring = context;
    const struct tsig_key *known = key_ring_find(ring, key->name);
    if (known)
        return (strcmp(known->algorithm, key->algorithm) == 0 && strcmp(known->secret, key->secret) == 0) ||
               error_set(error, "the key that ends here has the name of an earlier one, and differs from it");
    if (++ring->count > LIMIT_TSIG_KEYS)
        return error_set(error, "tsig-keys may have %d keys at most", LIMIT_TSIG_KEYS);
    struct entry *entry = memory_new(sizeof(*entry));
    entry->next = ring->first;
    entry->key = *key;
    ring->first = entry;
    return true;
}

struct key_ring *key_ring_load(const char *paths, struct error *error)
{
    struct key_ring *ring = memory_new(sizeof(*ring));
    char *copy = memory_copy_text(paths ? paths : "");
    bool ok = true;
    for (char *rest = copy, *path; ok && (path = parse_take_path(&rest));)
        ok = tsig_key_read_each(path, add_key, ring, error);
    free(copy);
    if (ok)
        return ring;
    key_ring_free(ring);
    return NULL;
}

void key_ring_free(struct key_ring *ring)
{
    while (ring && ring->first) {
        struct entry *entry = ring->first;
        ring->first = entry->next;
        tsig_key_wipe(&entry->key);
        free(entry);
    }
    free(ring);
}

const struct tsig_key *key_ring_find(const struct key_ring *ring, const uint8_t *name)
{
    for (const struct entry *entry = ring ? ring->first : NULL; entry; entry = entry->next)
        if (name_equal(entry->key.name, name))
            return &entry->key;
    return NULL;
}

const struct tsig_key *key_ring_find_typed(const struct key_ring *ring, const char *typed)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error ignored;
    char *copy = memory_copy_text(typed ? typed : "");
    const bool is_name = name_parse(parse_trim(copy), NAME_ROOT, name, &ignored);
    free(copy);
    return is_name ? key_ring_find(ring, name) : NULL;
}
