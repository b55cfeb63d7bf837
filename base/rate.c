#include "base/rate.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/random.h"

#include <openssl/evp.h>
#include <stdlib.h>

enum {
    WAYS = 8,
    SECRET_WORDS = 8,
};

struct entry {
    uint64_t hash;
    uint64_t rested_us; /* when its whole burst is there again */
};

struct rate_table {
    uint64_t interval_us, burst_us;
    uint16_t secret[SECRET_WORDS];
    EVP_MD *sha256;
    EVP_MD_CTX *context;
    struct entry entries[LIMIT_RATE_ENTRIES];
};

struct rate_table *rate_table_new(uint64_t interval_us, uint64_t burst)
{
    struct rate_table *table = memory_new(sizeof(*table));
    table->interval_us = interval_us;
    table->burst_us = (burst - 1) * interval_us;
    for (size_t i = 0; i < SECRET_WORDS; i++)
        table->secret[i] = random_u16();
    table->sha256 = memory_require(EVP_MD_fetch(NULL, "SHA256", NULL));
    table->context = memory_require(EVP_MD_CTX_new());
    return table;
}

void rate_table_free(struct rate_table *table)
{
    EVP_MD_CTX_free(table->context);
    EVP_MD_free(table->sha256);
    free(table);
}

/* Keyed, so that nobody can pick keys that push another's entry out. */
static uint64_t hash_key(struct rate_table *table, const void *key, size_t size)
{
    uint64_t digest[EVP_MAX_MD_SIZE / sizeof(uint64_t)] = {0};
    EVP_DigestInit_ex2(table->context, table->sha256, NULL);
    EVP_DigestUpdate(table->context, table->secret, sizeof(table->secret));
    EVP_DigestUpdate(table->context, key, size);
    EVP_DigestFinal_ex(table->context, (unsigned char *)digest, NULL);
    return digest[0];
}

/* A new key takes the place of the most rested one, so those that are over their limit stay known. */
static struct entry *find_entry(struct rate_table *table, uint64_t hash)
{
    struct entry *set = &table->entries[hash % (LIMIT_RATE_ENTRIES / WAYS) * WAYS];
    struct entry *idlest = set;
    for (struct entry *entry = set; entry < set + WAYS; entry++) {
        if (entry->hash == hash)
            return entry;
        if (entry->rested_us < idlest->rested_us)
            idlest = entry;
    }
    *idlest = (struct entry){.hash = hash};
    return idlest;
}

uint64_t rate_book(struct rate_table *table, const void *key, size_t size, uint64_t now_us,
                   uint64_t longest_wait_us)
{
    struct entry *entry = find_entry(table, hash_key(table, key, size));
    uint64_t owed_us = entry->rested_us > now_us ? entry->rested_us - now_us : 0;
    uint64_t wait_us = owed_us > table->burst_us ? owed_us - table->burst_us : 0;
    if (wait_us > longest_wait_us)
        return RATE_REFUSED;
    entry->rested_us = now_us + owed_us + table->interval_us;
    return wait_us;
}

bool rate_has_room(struct rate_table *table, const void *key, size_t size, uint64_t now_us)
{
    return find_entry(table, hash_key(table, key, size))->rested_us <= now_us + table->burst_us;
}
