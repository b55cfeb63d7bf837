#include "cli/doctor/doctor.h"

#include "cli/commands.h"
#include "cli/output.h"
#include "daemon/config_check.h"
#include "dns/crypto.h"
#include "notify/hook.h"
#include "notify/mail/mail.h"
#include "notify/webhook.h"
#include "registry/epp_client/client.h"

#include <errno.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <string.h>
#include <unistd.h>

enum {
    TIMEOUTS_WAITED = 5,
};

/* It may quote what a server said. */
static void keep_to_one_line(char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || (unsigned char)*text > '~')
            *text = '?';
}

void doctor_report(struct doctor *doctor, const char *check, enum health health, const char *fix,
                   const char *format, ...)
{
    static const char *const words[] = {"ok", "warning", "failed"};
    va_list values;
    va_start(values, format);
    char *detail = arena_vprintf(&doctor->arena, format, values);
    va_end(values);
    keep_to_one_line(detail);
    doctor->failures += health == HEALTH_FAILED;
    if (doctor->json) {
        json_t *line = json_pack("{ss ss ss ss?}", "check", check, "result", words[health], "detail", detail,
                                 "fix", fix);
        output_json(line);
        json_decref(line);
    } else {
        printf("%-8s %-16s %s%s%s\n", words[health], check, detail, fix ? ". To fix: " : "", fix ? fix : "");
    }
    fflush(stdout);
}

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

/* False if OpenSSL lacks so much that nothing else can be tried. */
static bool check_algorithms(struct doctor *doctor)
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

/* Connecting a datagram socket only looks up the route. Returns an errno value. */
static int find_source(union socket_address *source)
{
    struct endpoint anywhere;
    union socket_address target;
    endpoint_parse("2000::1", 53, &anywhere);
    const socklen_t target_size = endpoint_to_socket(&anywhere, &target);
    socklen_t size = sizeof(*source);
    const int probe = socket(AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (probe < 0)
        return errno;
    const bool routed =
        connect(probe, &target.any, target_size) == 0 && getsockname(probe, &source->any, &size) == 0;
    const int problem = routed ? 0 : errno;
    close(probe);
    return problem;
}

static void check_ipv6(struct doctor *doctor)
{
    static const char fix[] = "give this machine IPv6, or set address-families = ipv4";
    if (!(doctor->settings->address_families & ADDRESS_IPV6))
        return;
    union socket_address source = {0};
    const int problem = find_source(&source);
    const struct address own = endpoint_from_socket(&source).address;
    if (problem)
        doctor_fail(doctor, "ipv6", fix, "there is no route to the Internet (%s)", strerror(problem));
    else if (IN6_IS_ADDR_LINKLOCAL(&source.v6.sin6_addr) || IN6_IS_ADDR_LOOPBACK(&source.v6.sin6_addr))
        doctor_fail(doctor, "ipv6", fix, "there is a route, but no address better than %s",
                    address_text(&own).text);
    else
        doctor_ok(doctor, "ipv6", "there is a route to the Internet, from %s", address_text(&own).text);
}

static void check_hook(struct doctor *doctor)
{
    struct error error;
    if (hook_check(doctor->settings->hook, &error))
        doctor_ok(doctor, "hook", "its program can be run");
    else
        doctor_fail(doctor, "hook", "name a program that this user may run", "%s", error.text);
}

static void check_smtp(struct doctor *doctor)
{
    const struct settings *settings = doctor->settings;
    struct error error;
    struct mailer *mailer = mailer_new(settings, &error);
    if (mailer && mailer_probe(mailer, TIMEOUTS_WAITED * settings->timeout_ms, &error))
        doctor_ok(doctor, "smtp", "the mail server opens a session");
    else
        doctor_fail(doctor, "smtp", "check the mail server, and smtp, smtp-tls, ca-file and the login", "%s",
                    error.text);
    mailer_free(mailer);
}

static void check_webhook(struct doctor *doctor)
{
    const struct settings *settings = doctor->settings;
    struct error error;
    struct webhook *webhook = webhook_new(settings, &error);
    if (webhook && webhook_probe(webhook, TIMEOUTS_WAITED * settings->timeout_ms, &error))
        doctor_ok(doctor, "webhook", "its server takes a connection");
    else
        doctor_fail(doctor, "webhook", "check its server, and webhook, webhook-secret-file and ca-file", "%s",
                    error.text);
    webhook_free(webhook);
}

static void check_registry(struct doctor *doctor, const struct registry_settings *registry)
{
    struct error error;
    struct epp_client *client = epp_client_new(registry, &error);
    if (client && epp_client_probe(client, &error))
        doctor_ok(doctor, "registry", "%s: it offers secDNS, and accepts the login", registry->name);
    else
        doctor_fail(doctor, "registry", "check its server, certificates, client-id and password-file",
                    "%s: %s", registry->name, error.text);
    epp_client_free(client);
}

static void check_receivers(struct doctor *doctor)
{
    const struct settings *settings = doctor->settings;
    if (settings->hook)
        check_hook(doctor);
    if (settings->smtp)
        check_smtp(doctor);
    if (settings->webhook)
        check_webhook(doctor);
    for (size_t i = 0; i < settings->registry_count; i++)
        check_registry(doctor, &settings->registries[i]);
}

/* Root can read keys that the daemon cannot, and a database would see another user log in. */
static bool check_user(struct doctor *doctor, struct call *call)
{
    const bool changes = geteuid() == 0 && call->settings->user;
    if (!call_drop_privileges(call)) {
        doctor_fail(doctor, "user", "create that user, or correct the setting user", "%s", call->error.text);
        return false;
    }
    if (changes)
        doctor_ok(doctor, "user", "all else is tried as %s", call->settings->user);
    return true;
}

static void check_settings(struct doctor *doctor)
{
    struct error error;
    if (config_check(doctor->settings, &error))
        doctor_ok(doctor, "settings", "they and the files that they name can be loaded");
    else
        doctor_fail(doctor, "settings", "correct that, or the daemon will not start", "%s", error.text);
}

bool command_doctor(struct call *call)
{
    struct doctor doctor = {.settings = call->settings, .json = call->json};
    doctor_locate_database(&doctor);
    if (check_user(&doctor, call) && check_algorithms(&doctor)) {
        check_settings(&doctor);
        doctor_database(&doctor);
        doctor_resolver(&doctor);
        check_ipv6(&doctor);
        doctor_primaries(&doctor);
        check_receivers(&doctor);
    }
    json_decref(doctor.members);
    arena_clear(&doctor.arena);
    return !doctor.failures || error_set(&call->error, "%zu %s failed", doctor.failures,
                                         doctor.failures == 1 ? "check" : "checks");
}
