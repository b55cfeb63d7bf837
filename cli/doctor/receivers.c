#include "cli/doctor/doctor.h"
#include "notify/hook.h"
#include "notify/mail/mail.h"
#include "notify/webhook.h"
#include "registry/epp_client/client.h"

enum {
    TIMEOUTS_WAITED = 5
};

static void check_hook(struct checkup *checkup)
{
    struct error error;
    if (hook_check(checkup->settings->hook, &error))
        checkup_ok(checkup, "hook", "its program can be run");
    else
        checkup_fail(checkup, "hook", "name a program that this user may run", "%s", error.text);
}

static void check_smtp(struct checkup *checkup)
{
    const struct settings *settings = checkup->settings;
    struct error error;
    struct mailer *mailer = mailer_new(settings, &error);
    if (mailer && mailer_probe(mailer, TIMEOUTS_WAITED * settings->timeout_ms, &error))
        checkup_ok(checkup, "smtp", "the mail server opens a session");
    else
        checkup_fail(checkup, "smtp", "check the mail server, and smtp, smtp-tls, ca-file and the login",
                     "%s", error.text);
    mailer_free(mailer);
}

static void check_webhook(struct checkup *checkup)
{
    const struct settings *settings = checkup->settings;
    struct error error;
    struct webhook *webhook = webhook_new(settings, &error);
    if (webhook && webhook_probe(webhook, TIMEOUTS_WAITED * settings->timeout_ms, &error))
        checkup_ok(checkup, "webhook", "its server takes a connection");
    else
        checkup_fail(checkup, "webhook", "check its server, and webhook, webhook-secret-file and ca-file",
                     "%s", error.text);
    webhook_free(webhook);
}

static void check_registry(struct checkup *checkup, const struct registry_settings *registry)
{
    struct error error;
    struct epp_client *client = epp_client_new(registry, &error);
    if (client && epp_client_probe(client, &error))
        checkup_ok(checkup, "registry", "%s: it offers secDNS, and accepts the login", registry->name);
    else
        checkup_fail(checkup, "registry", "check its server, certificates, client-id and password-file",
                     "%s: %s", registry->name, error.text);
    epp_client_free(client);
}

void checkup_receivers(struct checkup *checkup)
{
    const struct settings *settings = checkup->settings;
    if (settings->hook)
        check_hook(checkup);
    if (settings->smtp)
        check_smtp(checkup);
    if (settings->webhook)
        check_webhook(checkup);
    for (size_t i = 0; i < settings->registry_count; i++)
        check_registry(checkup, &settings->registries[i]);
}
