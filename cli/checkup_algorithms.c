#include "base/memory.h"
#include "base/parse.h"
#include "cli/checkup.h"
#include "dns/crypto.h"
#include "dns/key.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>

static const char fix_openssl[] =
    "check OpenSSL's providers and policy, in openssl.cnf or the file in OPENSSL_CONF";

static const char rsa_key[] =
    "03010001c741cce229919d4c796f6d4d026845a2ad31b530c435c6828069e6766a8bac889e4dc99d7f4af501f6f9eb17"
    "b68b6194e7e2ee49d70a430a231d61f40c7a695f915ce532334c954792a248f6479321029290f39b0bb71340c34ef3dc"
    "93a0b6d7d771296beef4b682f6d1337bcc2ab77a8f0dd3ecae8f6939950b0e26f8289b8c418c44dc382e29b65cbdaabc"
    "1814c1e113926900e0815fd91ae35de6ba3b2e7d9f9f9133ec2f4003493979f9f9026d6e3ab2a710c732d43f138ed0ff"
    "67977fb375f6f95be73c120db0d6468cc3165ef1eb0d6f4d2ebe06d2ad1e715870194399a8dc419ef548109c70d6e61e"
    "b06c45a5bd1fd7c54772ba33dbc623002f6e1c07";

/* Public keys, and their signatures of the text "cdsagent", in hex and in DNSSEC's formats. */
static const struct sample {
    uint8_t algorithm;
    const char *key, *signature;
} samples[] = {
    {ALGORITHM_RSASHA256, rsa_key,
     "116c3c08a6291ff01b256124e7eec7938a21e9df539678339b63d558172887b3e515b7b5672cd4307e9a0e99602dfe56"
     "192a9e5a2ce3d9e15377eccd8a9f589ae6d2befe956c4d8e2de14b41b99fddd2374c5961caec3f0ca86f632d8eede264"
     "1685748e33ed10f81c248f7a5d81ede1a6be75380942907b5931b09d638de4fb1df13cbd780d31ce9fa0294c64dcb36a"
     "51b08579f234c0b66cfcbd06519b3eb4b31f42c80967a85ca55bcdf438f84bc89a04c61ac35d014b6bd367793b690c30"
     "44852cb46c3bd86cfd55966ea47d48ebeadd0e3c2b4fc21a327819c582bfb6ec77a4e360daf8b3f50a08c41d9560b39e"
     "45d90efc63530c20d7f64b6fb341987e"},
    {ALGORITHM_RSASHA512, rsa_key,
     "14f9cd63b1c636616244fef6e56f3a13a60ed0642baf2989d336dfdf6df10ba0fe5792dc4a4cb741af598a8bdb8db140"
     "193d0803a8ba3146863aa0d7aaaf93d5564262f63c24be8bbfbdeb30d5eb0d3d7e78a0e7dc5e98f3c9bab877e0d0411c"
     "bb9e53449a1c29d1b24fca7a87035786135ed012aff4342e66895068835ab1ffc833c8f9507070d74af9faedd347da47"
     "586fcf208327aab74e9cd2b06d3a734365162253cc64b7343e6033488fee853218b47b74dc39b34a20555c97277fdeed"
     "abaaee47c4cbdb32f036ebbcf156563a0ab80d078ed562eb7a7e2bc17c8fcfc6e58fb33f8473cb1edb7b54eebd905449"
     "eb09054a20e3b5500adfba7a625b587d"},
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

/* dns/crypto.c ends the process without these. */
static const char *missing_essential(void)
{
    static const char *const hashes[] = {"SHA1", "SHA256", "SHA384", "SHA512"};
    for (size_t i = 0; i < COUNT_OF(hashes); i++) {
        EVP_MD *hash = EVP_MD_fetch(NULL, hashes[i], NULL);
        if (!hash)
            return hashes[i];
        EVP_MD_free(hash);
    }
    EVP_PKEY_CTX *curves = EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL);
    const char *missing = curves ? NULL : "elliptic curves";
    EVP_PKEY_CTX_free(curves);
    return missing;
}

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

static bool algorithm_works(unsigned algorithm)
{
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        if (samples[i].algorithm == algorithm)
            return verifies(&samples[i]);
    return false;
}

bool checkup_algorithms(struct checkup *checkup)
{
    const char *library = OpenSSL_version(OPENSSL_VERSION);
    const char *missing = missing_essential();
    if (missing) {
        checkup_fail(checkup, "algorithms", fix_openssl, "%s offers no %s, so nothing else is tried", library,
                     missing);
        return false;
    }
    const char *good = "";
    const char *bad = "";
    for (unsigned algorithm = 0; algorithm <= UINT8_MAX; algorithm++) {
        if (!checkup->settings->algorithms[algorithm])
            continue;
        const char **list = algorithm_works(algorithm) ? &good : &bad;
        *list = arena_printf(&checkup->arena, "%s%s%u", *list, **list ? ", " : "", algorithm);
    }
    if (*bad)
        checkup_fail(checkup, "algorithms", fix_openssl, "%s does not verify %s, which algorithms accepts",
                     library, bad);
    else
        checkup_ok(checkup, "algorithms", "%s verifies %s", library, good);
    return true;
}
