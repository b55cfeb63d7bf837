#include "cli/doctor/doctor.h"
#include "notify/hook.h"
#include "notify/mail/mail.h"
#include "notify/webhook.h"
#include "registry/epp_client/client.h"

enum {
    TIMEOUTS_WAITED = 5
};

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

void doctor_receivers(struct doctor *doctor)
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
