#include "base/secret.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/parse.h"
#include "base/random.h"
#include "base/text_file.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SALT_DIGITS = 32,
    HASH_BYTES = 32,
    SCRYPT_N = 1 << 15,
    SCRYPT_R = 8,
    SCRYPT_MEMORY = 64 << 20,
};

static const char *const methods[] = {[SECRET_SLOW] = "scrypt-15-8-1$", [SECRET_QUICK] = "sha256$"};

static bool read_only_line(struct text_file *file, char **secret, struct error *error)
{
    char *line = NULL;
    enum text_read result;
    while ((result = text_file_read(file, &line, error)) == TEXT_LINE) {
        if (text_file_line(file) > LIMIT_SECRET_LINES)
            return error_set(error, "%s: over %d lines; the file must hold only the secret",
                             text_file_name(file), LIMIT_SECRET_LINES);
        line = parse_trim(line);
        if (!text_is_utf8(line))
            return error_set(error, "%s:%zu: the text is not UTF-8; save the file as UTF-8",
                             text_file_name(file), text_file_line(file));
        if (*line && *secret)
            return error_set(error, "%s:%zu: a second line; the file must hold only the secret",
                             text_file_name(file), text_file_line(file));
        if (*line)
            *secret = memory_copy_text(line);
    }
    if (result == TEXT_FAILED)
        return false;
    return *secret || error_set(error, "%s: the file is empty", text_file_name(file));
}

char *secret_read(const char *path, struct error *error)
{
    struct text_file *file = text_file_open(path, error);
    if (!file)
        return NULL;
    char *secret = NULL;
    bool good = read_only_line(file, &secret, error);
    text_file_close(file);
    if (good)
        return secret;
    secret_free(secret);
    return NULL;
}

void secret_free(char *secret)
{
    if (secret)
        explicit_bzero(secret, strlen(secret));
    free(secret);
}

static struct secret_hash hash_with(const char *secret, const char *salt, enum secret_cost cost)
{
    struct buffer text = {0};
    uint8_t digest[HASH_BYTES];
    buffer_printf(&text, "%s%s", salt, secret);
    /* With these parameters, only memory can be lacking. */
    bool made = cost == SECRET_SLOW
                    ? EVP_PBE_scrypt(secret, strlen(secret), (const uint8_t *)salt, SALT_DIGITS, SCRYPT_N,
                                     SCRYPT_R, 1, SCRYPT_MEMORY, digest, sizeof(digest))
                    : EVP_Digest(text.data, text.size, digest, NULL, EVP_sha256(), NULL);
    memory_require(made ? digest : NULL);
    explicit_bzero(text.data, text.size);
    buffer_truncate(&text, 0);
    buffer_add_hex(&text, digest, sizeof(digest));
    struct secret_hash hash;
    snprintf(hash.text, sizeof(hash.text), "%s%s$%s", methods[cost], salt, text.data);
    buffer_free(&text);
    return hash;
}

struct secret_hash secret_hash(const char *secret, enum secret_cost cost)
{
    char salt[SALT_DIGITS + 1];
    for (size_t at = 0; at < SALT_DIGITS; at += 4)
        snprintf(salt + at, sizeof(salt) - at, "%04X", random_u16());
    return hash_with(secret, salt, cost);
}

bool secret_matches(const char *secret, const char *hash, enum secret_cost cost)
{
    char salt[SALT_DIGITS + 1] = "";
    size_t size = hash ? strlen(hash) : 0;
    size_t salt_at = strlen(methods[cost]);
    if (size > salt_at + SALT_DIGITS)
        memcpy(salt, hash + salt_at, SALT_DIGITS);
    struct secret_hash made = hash_with(secret, salt, cost);
    return hash && size == strlen(made.text) && CRYPTO_memcmp(hash, made.text, size) == 0;
}
