#include "cli/doctor/doctor.h"
#include "dns/self_test.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>

static const char fix_openssl[] =
    "check OpenSSL's providers and policy, in openssl.cnf or the file in OPENSSL_CONF";

/* dns/crypto.c ends the process without these. */
static const char *missing_essential(void)
{
    EVP_MD *hash = EVP_MD_fetch(NULL, "SHA256", NULL);
    if (!hash)
        return "SHA256";
    EVP_MD_free(hash);
    EVP_PKEY_CTX *curves = EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL);
    const char *missing = curves ? NULL : "elliptic curves";
    EVP_PKEY_CTX_free(curves);
    return missing;
}

bool doctor_algorithms(struct doctor *doctor)
{
    const char *library = OpenSSL_version(OPENSSL_VERSION);
    const char *missing = missing_essential();
    if (missing) {
        doctor_fail(doctor, "algorithms", fix_openssl, "%s offers no %s, so nothing else is tried", library,
                    missing);
        return false;
    }
    const char *good = "";
    const char *bad = "";
    for (unsigned algorithm = 0; algorithm <= UINT8_MAX; algorithm++) {
        if (!doctor->settings->algorithms[algorithm])
            continue;
        const char **list = self_test_algorithm((uint8_t)algorithm) ? &good : &bad;
        *list = arena_printf(&doctor->arena, "%s%s%u", *list, **list ? ", " : "", algorithm);
    }
    if (*bad)
        doctor_fail(doctor, "algorithms", fix_openssl, "%s does not verify %s, which algorithms accepts",
                    library, bad);
    else
        doctor_ok(doctor, "algorithms", "%s verifies %s", library, good);
    return true;
}
