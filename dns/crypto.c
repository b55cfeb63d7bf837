#include "dns/crypto.h"

#include "base/limits.h"
#include "base/memory.h"
#include "dns/key.h"
#include "dns/wire.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    P256_BYTES = 32,
    P384_BYTES = 48,
    RSA_LEAST_BITS = 512, /* RFC 5702 §2 */
    RSA_SHA512_LEAST_BITS = 1024,
};

/* What OpenSSL is slow to set up. A curve's key is given a new point for each check, so it is a
 * thread's own. */
struct workspace {
    EVP_MD *hashes[CRYPTO_HASH_COUNT];
    EVP_MD_CTX *hasher;
    EVP_PKEY *p256, *p384;
};

static pthread_key_t workspace_key;

static void free_workspace(void *pointer)
{
    struct workspace *workspace = pointer;
    for (size_t i = 0; i < CRYPTO_HASH_COUNT; i++)
        EVP_MD_free(workspace->hashes[i]);
    EVP_MD_CTX_free(workspace->hasher);
    EVP_PKEY_free(workspace->p256);
    EVP_PKEY_free(workspace->p384);
    free(workspace);
}

static void create_workspace_key(void)
{
    if (pthread_key_create(&workspace_key, free_workspace) != 0)
        memory_require(NULL);
}

static EVP_PKEY *key_from_parameters(const char *type, OSSL_PARAM_BLD *builder)
{
    OSSL_PARAM *parameters = OSSL_PARAM_BLD_to_param(builder);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, type, NULL);
    EVP_PKEY *key = NULL;
    if (parameters && context && EVP_PKEY_fromdata_init(context) == 1)
        EVP_PKEY_fromdata(context, &key, EVP_PKEY_PUBLIC_KEY, parameters);
    EVP_PKEY_CTX_free(context);
    OSSL_PARAM_free(parameters);
    OSSL_PARAM_BLD_free(builder);
    return key;
}

static EVP_PKEY *empty_key_on(const char *curve)
{
    OSSL_PARAM_BLD *builder = memory_require(OSSL_PARAM_BLD_new());
    OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME, curve, 0);
    return memory_require(key_from_parameters("EC", builder));
}

static struct workspace *own_workspace(void)
{
    static const char *const names[CRYPTO_HASH_COUNT] = {"SHA1", "SHA256", "SHA384", "SHA512"};
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_workspace_key);
    struct workspace *workspace = pthread_getspecific(workspace_key);
    if (workspace)
        return workspace;
    workspace = memory_new(sizeof(*workspace));
    for (size_t i = 0; i < CRYPTO_HASH_COUNT; i++)
        workspace->hashes[i] = EVP_MD_fetch(NULL, names[i], NULL);
    ERR_clear_error();
    memory_require(workspace->hashes[CRYPTO_SHA256]);
    workspace->hasher = memory_require(EVP_MD_CTX_new());
    workspace->p256 = empty_key_on("P-256");
    workspace->p384 = empty_key_on("P-384");
    pthread_setspecific(workspace_key, workspace);
    return workspace;
}

bool crypto_has_hash(enum crypto_hash hash)
{
    return own_workspace()->hashes[hash] != NULL;
}

size_t crypto_digest(enum crypto_hash hash, struct rdata head, struct rdata tail, uint8_t *digest)
{
    struct workspace *workspace = own_workspace();
    unsigned size = 0;
    if (!workspace->hashes[hash])
        return 0;
    /* With the algorithm in hand, only memory can be lacking; a made-up digest must never be published. */
    if (!EVP_DigestInit_ex2(workspace->hasher, workspace->hashes[hash], NULL) ||
        !EVP_DigestUpdate(workspace->hasher, head.data, head.size) ||
        !EVP_DigestUpdate(workspace->hasher, tail.data, tail.size) ||
        !EVP_DigestFinal_ex(workspace->hasher, digest, &size))
        memory_require(NULL);
    return size;
}

static bool verify_digest(EVP_PKEY *key, enum crypto_hash hash, struct rdata message, struct rdata signature)
{
    uint8_t digest[CRYPTO_DIGEST_MAX];
    size_t size = crypto_digest(hash, message, (struct rdata){0}, digest);
    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_pkey(NULL, key, NULL);
    /* An RSA signature names its hash; ECDSA takes any digest, and saying which costs time. */
    bool valid = size && context && EVP_PKEY_verify_init(context) == 1 &&
                 (EVP_PKEY_get_base_id(key) != EVP_PKEY_RSA ||
                  EVP_PKEY_CTX_set_signature_md(context, own_workspace()->hashes[hash]) == 1) &&
                 EVP_PKEY_verify(context, signature.data, signature.size, digest, size) == 1;
    EVP_PKEY_CTX_free(context);
    return valid;
}

/* RFC 3110 §2: the exponent's length in one octet or in three, the exponent, the modulus. */
static EVP_PKEY *rsa_key(struct rdata material)
{
    if (material.size < 3)
        return NULL;
    size_t start = material.data[0] ? 1 : 3;
    size_t exponent_size = material.data[0] ? material.data[0] : wire_u16(material.data + 1);
    if (exponent_size > LIMIT_RSA_EXPONENT_BYTES || start + exponent_size >= material.size ||
        material.size - start - exponent_size > LIMIT_RSA_MODULUS_BYTES)
        return NULL;
    BIGNUM *exponent = memory_require(BN_bin2bn(material.data + start, (int)exponent_size, NULL));
    start += exponent_size;
    BIGNUM *modulus = memory_require(BN_bin2bn(material.data + start, (int)(material.size - start), NULL));
    OSSL_PARAM_BLD *builder = memory_require(OSSL_PARAM_BLD_new());
    OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_RSA_N, modulus);
    OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_RSA_E, exponent);
    EVP_PKEY *key = key_from_parameters("RSA", builder);
    BN_free(exponent);
    BN_free(modulus);
    return key;
}

static bool verify_rsa(enum crypto_hash hash, struct rdata material, struct rdata message,
                       struct rdata signature)
{
    EVP_PKEY *key = rsa_key(material);
    const int least_bits = hash == CRYPTO_SHA512 ? RSA_SHA512_LEAST_BITS : RSA_LEAST_BITS;
    bool valid = key && EVP_PKEY_get_bits(key) >= least_bits && verify_digest(key, hash, message, signature);
    EVP_PKEY_free(key);
    return valid;
}

/* RFC 6605 §4: the key is x and y, the signature r and s, where OpenSSL wants a point and DER. */
static bool verify_ecdsa(size_t width, struct rdata material, struct rdata message, struct rdata signature)
{
    if (material.size != 2 * width || signature.size != 2 * width)
        return false;
    EVP_PKEY *key = width == P256_BYTES ? own_workspace()->p256 : own_workspace()->p384;
    uint8_t point[1 + 2 * P384_BYTES] = {POINT_CONVERSION_UNCOMPRESSED};
    memcpy(point + 1, material.data, material.size);
    if (EVP_PKEY_set1_encoded_public_key(key, point, 1 + material.size) != 1)
        return false;

    ECDSA_SIG *pair = memory_require(ECDSA_SIG_new());
    ECDSA_SIG_set0(pair, memory_require(BN_bin2bn(signature.data, (int)width, NULL)),
                   memory_require(BN_bin2bn(signature.data + width, (int)width, NULL)));
    uint8_t der[2 * P384_BYTES + 16];
    uint8_t *end = der;
    int size = i2d_ECDSA_SIG(pair, &end);
    ECDSA_SIG_free(pair);
    return size > 0 && verify_digest(key, width == P256_BYTES ? CRYPTO_SHA256 : CRYPTO_SHA384, message,
                                     (struct rdata){der, (size_t)size});
}

static bool verify_eddsa(int type, struct rdata material, struct rdata message, struct rdata signature)
{
    EVP_PKEY *key = EVP_PKEY_new_raw_public_key(type, NULL, material.data, material.size);
    EVP_MD_CTX *context = memory_require(EVP_MD_CTX_new());
    bool valid = key && EVP_DigestVerifyInit(context, NULL, NULL, NULL, key) == 1 &&
                 EVP_DigestVerify(context, signature.data, signature.size, message.data, message.size) == 1;
    EVP_MD_CTX_free(context);
    EVP_PKEY_free(key);
    return valid;
}

static bool verify(uint8_t algorithm, struct rdata material, struct rdata message, struct rdata signature)
{
    switch (algorithm) {
    case ALGORITHM_RSASHA1:
    case ALGORITHM_RSASHA1_NSEC3:
        return verify_rsa(CRYPTO_SHA1, material, message, signature);
    case ALGORITHM_RSASHA256:
        return verify_rsa(CRYPTO_SHA256, material, message, signature);
    case ALGORITHM_RSASHA512:
        return verify_rsa(CRYPTO_SHA512, material, message, signature);
    case ALGORITHM_ECDSA_P256:
        return verify_ecdsa(P256_BYTES, material, message, signature);
    case ALGORITHM_ECDSA_P384:
        return verify_ecdsa(P384_BYTES, material, message, signature);
    case ALGORITHM_ED25519:
        return verify_eddsa(EVP_PKEY_ED25519, material, message, signature);
    case ALGORITHM_ED448:
        return verify_eddsa(EVP_PKEY_ED448, material, message, signature);
    default:
        return false;
    }
}

bool crypto_verify(struct rdata key, struct rdata message, struct rdata signature)
{
    bool valid = verify(key_algorithm(key), key_material(key), message, signature);
    if (!valid)
        ERR_clear_error(); /* the queue is the thread's, and TLS code would take these errors for its own */
    return valid;
}
