#include "dns/crypto.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/parse.h"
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

/* These are slow for OpenSSL to set up. Each thread has its own, since a curve's key is given a new point for
 * each check. */
struct cache {
    EVP_MD *hashes[CRYPTO_HASH_COUNT];
    EVP_MD_CTX *hasher;
    EVP_PKEY_CTX *p256, *p384;
};

static pthread_key_t cache_key;

static void free_cache(void *pointer)
{
    struct cache *cache = pointer;
    for (size_t i = 0; i < CRYPTO_HASH_COUNT; i++)
        EVP_MD_free(cache->hashes[i]);
    EVP_MD_CTX_free(cache->hasher);
    EVP_PKEY_CTX_free(cache->p256);
    EVP_PKEY_CTX_free(cache->p384);
    free(cache);
}

static void create_cache_key(void)
{
    if (pthread_key_create(&cache_key, free_cache) != 0)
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

/* With a key that has no point yet. */
static EVP_PKEY_CTX *context_for(const char *curve)
{
    OSSL_PARAM_BLD *builder = memory_require(OSSL_PARAM_BLD_new());
    OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME, curve, 0);
    EVP_PKEY *key = memory_require(key_from_parameters("EC", builder));
    EVP_PKEY_CTX *context = memory_require(EVP_PKEY_CTX_new_from_pkey(NULL, key, NULL));
    EVP_PKEY_free(key);
    return context;
}

static struct cache *thread_cache(void)
{
    static const char *const names[CRYPTO_HASH_COUNT] = {"SHA1", "SHA256", "SHA384", "SHA512"};
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_cache_key);
    struct cache *cache = pthread_getspecific(cache_key);
    if (cache)
        return cache;
    cache = memory_new(sizeof(*cache));
    for (size_t i = 0; i < CRYPTO_HASH_COUNT; i++)
        cache->hashes[i] = EVP_MD_fetch(NULL, names[i], NULL);
    ERR_clear_error();
    memory_require(cache->hashes[CRYPTO_SHA256]);
    cache->hasher = memory_require(EVP_MD_CTX_new());
    cache->p256 = context_for("P-256");
    cache->p384 = context_for("P-384");
    pthread_setspecific(cache_key, cache);
    return cache;
}

bool crypto_has_hash(enum crypto_hash hash)
{
    return thread_cache()->hashes[hash] != NULL;
}

size_t crypto_digest(enum crypto_hash hash, struct rdata head, struct rdata tail, uint8_t *digest)
{
    struct cache *cache = thread_cache();
    unsigned size = 0;
    if (!cache->hashes[hash])
        return 0;
    /* With the algorithm in hand, only memory can be lacking; a made-up digest must never be published. */
    if (!EVP_DigestInit_ex2(cache->hasher, cache->hashes[hash], NULL) ||
        !EVP_DigestUpdate(cache->hasher, head.data, head.size) ||
        !EVP_DigestUpdate(cache->hasher, tail.data, tail.size) ||
        !EVP_DigestFinal_ex(cache->hasher, digest, &size))
        memory_require(NULL);
    return size;
}

static bool verify_digest(EVP_PKEY_CTX *context, enum crypto_hash hash, struct rdata message,
                          struct rdata signature)
{
    uint8_t digest[CRYPTO_DIGEST_MAX];
    size_t size = crypto_digest(hash, message, (struct rdata){0}, digest);
    /* An RSA signature names its hash; ECDSA takes any digest, and saying which costs time. */
    return size && context && EVP_PKEY_verify_init(context) == 1 &&
           (EVP_PKEY_get_base_id(EVP_PKEY_CTX_get0_pkey(context)) != EVP_PKEY_RSA ||
            EVP_PKEY_CTX_set_signature_md(context, thread_cache()->hashes[hash]) == 1) &&
           EVP_PKEY_verify(context, signature.data, signature.size, digest, size) == 1;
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
    EVP_PKEY_CTX *context = key ? EVP_PKEY_CTX_new_from_pkey(NULL, key, NULL) : NULL;
    bool valid =
        key && EVP_PKEY_get_bits(key) >= least_bits && verify_digest(context, hash, message, signature);
    EVP_PKEY_CTX_free(context);
    EVP_PKEY_free(key);
    return valid;
}

/* RFC 6605 §4: the key is x and y, the signature r and s, where OpenSSL wants a point and DER. */
static bool verify_ecdsa(size_t width, struct rdata material, struct rdata message, struct rdata signature)
{
    if (material.size != 2 * width || signature.size != 2 * width)
        return false;
    EVP_PKEY_CTX *context = width == P256_BYTES ? thread_cache()->p256 : thread_cache()->p384;
    uint8_t point[1 + 2 * P384_BYTES] = {POINT_CONVERSION_UNCOMPRESSED};
    memcpy(point + 1, material.data, material.size);
    if (EVP_PKEY_set1_encoded_public_key(EVP_PKEY_CTX_get0_pkey(context), point, 1 + material.size) != 1)
        return false;

    ECDSA_SIG *pair = memory_require(ECDSA_SIG_new());
    ECDSA_SIG_set0(pair, memory_require(BN_bin2bn(signature.data, (int)width, NULL)),
                   memory_require(BN_bin2bn(signature.data + width, (int)width, NULL)));
    uint8_t der[2 * P384_BYTES + 16];
    uint8_t *end = der;
    int size = i2d_ECDSA_SIG(pair, &end);
    ECDSA_SIG_free(pair);
    return size > 0 && verify_digest(context, width == P256_BYTES ? CRYPTO_SHA256 : CRYPTO_SHA384, message,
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

static const char sample_rsa_key[] =
    "03010001ac597c8c19116a9cc008609dc2838d08c26feccb4b187db39a8a9c1de42732516c160430190951421f208bfc"
    "1cb1adc7dd2eca4e9115d31a951f7975f107c6726353d30cb9ac9fe15b7213d5373fe045b7dc468be92a74bf0602f9dd"
    "6de730e0369d296f6ffe9098c888e0fde2f26bfebead646bbf0584eb8ca01e6c7cc023b1c20464d30d2d80e7dd3d45ad"
    "f1bc7c1a5711dd13978f1b6b58e52a71d7d8d7d60c3ed372e3938f78afeb13a9628fd2552a17e97302a0fc202d5d07fa"
    "c16e3cce61cee2227c96bc0781c9634a3e89c0d0d884afbfb564a15b822e7c4ed77c8a3601a7b0f5ac34f72a171f872e"
    "062a0aae18a279784d139bfba8a3d0bbbce6069f";

static const char sha1_signature[] =
    "84999371b05af40d2ddacd6016cb44dbdbddf3b9f4f705b5e4cfa6f198da4bd8d43bb0e069071cf7594b03c0aa950aae"
    "52157531ce4b77b4142b200fca40a1ead1be8b7491d9f82a952900189aadc8b1a476618e3f8d2b184ec3052516c457f5"
    "fd7d04b67a7eea50e6398ddfb59243bf7e2d0e0326af0f61e368c535679442e151c3ec5fbf1a728e721cb164efcd8c59"
    "387ced3dd3834b3cd7221a93bde121970ba8595b00cec7f845c3ab7ef06b9e000b43b1d224921d634bffd320c8cc5f2d"
    "6ee6e31f7b8d65884ce39f40025af358aebe26ac07416a1784e6c38c78861c795b8dee0dc64af271e22465d7403526cf"
    "6c724003eda22024ead9a8a8a6d26c05";

/* Public keys, and their signatures of the text "cdsagent", in hex and in DNSSEC's formats. */
static const struct sample {
    uint8_t algorithm;
    const char *key, *signature;
} samples[] = {
    {ALGORITHM_RSASHA1, sample_rsa_key, sha1_signature},
    {ALGORITHM_RSASHA1_NSEC3, sample_rsa_key, sha1_signature},
    {ALGORITHM_RSASHA256, sample_rsa_key,
     "586c43cee8c204e560433d41de493ff49f8d379ac1d150ac5b32cd7b3281f0f30a5ee3d3745b5c4e334d2f23f2083036"
     "1a5ba639c82e0f6d6ee75a1585294e586f3e98f102485901e6a3e10a103675aaeafe6fa8223d8b963900480437d58e9d"
     "f653980984fb095c27929fce2dc8c01d97f8ca183b87c9ec3c50144d5b62c2a27ace68bd8fd0afac3c394f5205eec81a"
     "f161b074973fc16f4000ab35689dd165e8d6a1af08683c4857705d0d267d7411259a8a72e9b9f1db64404d1b317682a9"
     "184ceb356511d70447d2ccc7aea6ac57842f2b725f816f131bce44f519f832694477028647bb669a06be84ef6e879d31"
     "797033f0448fcc162a8e0a4370986967"},
    {ALGORITHM_RSASHA512, sample_rsa_key,
     "2373d5b91ab77e00ae63f20241334298a89da5310d4bbd6bd72c9534fbc9a8e375b508c375a4ae63fc2622a59de137c8"
     "fad5ddecf68ff1dec52d886220615bee3b107b6835b4e9b30be0bac2053f1cfaa5c64b2821b25e6246812059965fa069"
     "95ee2dffa0c6b8d44ae3a436265a0c89480b0c28b5fb6f5cb48ffe8c92a8782a3388660e55d888472cdf9f6bac86edfc"
     "3231b75d8d73a0b228b0680113b65595193c0dade6cd04cad48bd0bd77dfe236386cf35402f76dbf251a24bf00731d35"
     "acbf6a2f06dcca42126553a6c5f5261f4be368aa0c3b251c6ba43ede523d4fbe98eb29f49ee09607479adb97205f9e42"
     "3b8f7362a838f7a7ad57db3ac463372d"},
    {ALGORITHM_ECDSA_P256,
     "ca0df9bf67043f559e3a43fd949ca2b708b229776ea8341ced19c0bc13e8a8be94beced34dd1e1a8cdf7c19bbf2e98fb"
     "92ccf8fae5ab9a4f19e30980c4f19d12",
     "1abd6dc136a938977c1558d2aea39c8a7d3d39c922444ebd5de265ab8f263cf7f5413cb0a53fa73a98286843ecfe14d8"
     "a1191d388fc48f46bec65814d902ce23"},
    {ALGORITHM_ECDSA_P384,
     "50d7e742a4fc2a638b920fd6f868ae9b5d184925e561343546d9e1908673f91b586f36e98cdd1ff207a08adcf204a448"
     "659784612d24ddf997727a0e64543b9d2a4e7c41be74036621798e72157da895088257b740ced4bdd46048e01ccbad66",
     "d866487301aeaaa38e42e2137e7f373be4e1f1b511985be3a4aa508e6283ab9892dd14bd1cb57096da6a0019f9ce4204"
     "a21e45a2f829a9fc95fd5289869b20ec1493373a8560d10c360189278a6bf45a424dddbc255d8dbeaa7224cd525fcd3f"},
    {ALGORITHM_ED25519, "1686ea75e9052113fa0b9baa0a0e8fc6975991d378f07e59f53dd7fa3d4d1584",
     "831bd568f0c157186280d5e6c46feb0df3837faad10a294415d2f210aa633e7b157828fcf8fdd98e2a995ae3334944f5"
     "555f3f905d638d9b0dd0638c702e4100"},
    {ALGORITHM_ED448,
     "feb74e7b15b2ecd7ef24601cd5b69ae653002fba13940a2b4178b121c3997896e9250ce47c88548fe08a2c94c8504ae5"
     "4b623056a150689d80",
     "3f39a4f7cf9e2dd42a540870645140a17322813a05aef94ab8c14d9f550b944d3e8c8cff991d939b668ee1acc8506127"
     "95aab70aa2287c44001d6d4cb42c39b817272c89a8db5dade9eba4786a5aeb37ecef95877e8e5662f7bdd0a117a57d5e"
     "5e8146c880ba304b6a7f682dd108c4323b00"},
};

static struct rdata octets_of(const struct buffer *buffer)
{
    return (struct rdata){(const uint8_t *)buffer->data, buffer->size};
}

static bool verifies(const struct sample *sample)
{
    const struct rdata signed_text = {(const uint8_t *)"cdsagent", 8};
    const struct rdata other_text = {signed_text.data, signed_text.size - 1};
    struct buffer key = {0};
    struct buffer signature = {0};
    buffer_add(&key, (const uint8_t[]){1, 1, 3, sample->algorithm}, KEY_FIXED_SIZE);
    const bool good = parse_hex(sample->key, &key) && parse_hex(sample->signature, &signature) &&
                      crypto_verify(octets_of(&key), signed_text, octets_of(&signature)) &&
                      !crypto_verify(octets_of(&key), other_text, octets_of(&signature));
    buffer_free(&key);
    buffer_free(&signature);
    return good;
}

bool self_test_algorithm(uint8_t algorithm)
{
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        if (samples[i].algorithm == algorithm)
            return verifies(&samples[i]);
    return false;
}
