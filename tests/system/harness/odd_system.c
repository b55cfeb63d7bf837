/*
 * Preloaded into the agent, as a system that is not as it should be. The file `clock-offset` in the working
 * directory holds seconds to add to the time of day. REFUSE_SHA1 is `signatures` or `everything`.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static struct timespec odd_time(void)
{
    char text[32] = "";
    struct timespec now;
    const int file = open("clock-offset", O_RDONLY | O_CLOEXEC);
    clock_gettime(CLOCK_REALTIME, &now);
    if (file < 0)
        return now;
    if (read(file, text, sizeof(text) - 1) > 0)
        now.tv_sec += strtol(text, NULL, 10);
    close(file);
    return now;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the headers use reserved names */
time_t time(time_t *out)
{
    const time_t now = odd_time().tv_sec;
    if (out)
        *out = now;
    return now;
}

int gettimeofday(struct timeval *out, void *zone)
{
    (void)zone;
    const struct timespec now = odd_time();
    *out = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

int EVP_PKEY_CTX_set_signature_md(EVP_PKEY_CTX *ctx, const EVP_MD *md)
{
    int (*next)(EVP_PKEY_CTX *, const EVP_MD *) = dlsym(RTLD_NEXT, __func__);
    return getenv("REFUSE_SHA1") && EVP_MD_is_a(md, "SHA1") ? 0 : next(ctx, md);
}

EVP_MD *EVP_MD_fetch(OSSL_LIB_CTX *ctx, const char *algorithm, const char *properties)
{
    EVP_MD *(*next)(OSSL_LIB_CTX *, const char *, const char *) = dlsym(RTLD_NEXT, __func__);
    const char *refused = getenv("REFUSE_SHA1");
    return refused && strcmp(refused, "everything") == 0 && strcmp(algorithm, "SHA1") == 0
               ? NULL
               : next(ctx, algorithm, properties);
}
