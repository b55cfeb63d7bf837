#include "dns/self_test.h"

#include "base/memory.h"
#include "base/parse.h"
#include "dns/crypto.h"
#include "dns/key.h"

static const char rsa_key[] =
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
    {ALGORITHM_RSASHA1, rsa_key, sha1_signature},
    {ALGORITHM_RSASHA1_NSEC3, rsa_key, sha1_signature},
    {ALGORITHM_RSASHA256, rsa_key,
     "586c43cee8c204e560433d41de493ff49f8d379ac1d150ac5b32cd7b3281f0f30a5ee3d3745b5c4e334d2f23f2083036"
     "1a5ba639c82e0f6d6ee75a1585294e586f3e98f102485901e6a3e10a103675aaeafe6fa8223d8b963900480437d58e9d"
     "f653980984fb095c27929fce2dc8c01d97f8ca183b87c9ec3c50144d5b62c2a27ace68bd8fd0afac3c394f5205eec81a"
     "f161b074973fc16f4000ab35689dd165e8d6a1af08683c4857705d0d267d7411259a8a72e9b9f1db64404d1b317682a9"
     "184ceb356511d70447d2ccc7aea6ac57842f2b725f816f131bce44f519f832694477028647bb669a06be84ef6e879d31"
     "797033f0448fcc162a8e0a4370986967"},
    {ALGORITHM_RSASHA512, rsa_key,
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
