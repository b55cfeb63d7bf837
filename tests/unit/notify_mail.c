#include "base/secret.h"
#include "notify/curl_client.h"
#include "notify/mail/mail.h"
#include "notify/mail/message.h"
#include "tests/unit/zone_folder.h"

static struct buffer subject, body;
static struct error error;

static size_t occurrences(const char *text, const char *part)
{
    size_t count = 0, size = strlen(part);
    for (; *text; text++)
        count += *text == *part && strncmp(text, part, size) == 0;
    return count;
}

static json_t *event_of(const char *kind, const char *what, const char *domain)
{
    return json_pack("{ss ss ss ss ss ss ss}", "event", kind, "change", what, "reason", what, "domain",
                     domain, "detail", "DETAIL", "time", "2026-02-03T04:05:06Z", "since",
                     "2026-01-31T12:00:00.5+00:00");
}

static bool write_mail(const char *audience, json_t *events)
{
    buffer_free(&subject);
    buffer_free(&body);
    json_t *mail = json_pack("{ss ss so}", "to", "a@b.test", "audience", audience, "events", events);
    struct templates *templates = templates_load(".", &error);
    bool good = templates && mail_text_write(templates, mail, "c@d.test", &subject, &body, &error);
    templates_free(templates);
    json_decref(mail);
    return good;
}

static bool write_one(const char *audience, const char *kind, const char *what, const char *domain)
{
    return write_mail(audience, json_pack("[o]", event_of(kind, what, domain)));
}

static const struct {
    const char *audience, *kind, *what, *subject;
} mails[] = {
    {"operator", "problem", "would-break", "problem with x.test: would-break"},
    {"tech", "escalation", "locked", "problem with x.test: locked"},
    {"tech", "resolved", "", "is resolved"},
    {"tech", "change", "delete", "changed: delete"},
    {"registrant", "change", "bootstrap", "now on"},
    {"registrant", "change", "update", "has changed"},
    {"registrant", "change", "delete", "now off"},
    {"registrant", "escalation", "would-break", "needs attention"},
    {"registrant", "escalation", "ds-broken", "Urgent"},
    {"registrant", "resolved", "", "is over"},
};

START_TEST(mail_suits_its_reader)
{
    ck_assert(write_one(mails[_i].audience, mails[_i].kind, mails[_i].what, "x.test"));
    ASSERT_CONTAINS(subject.data, mails[_i].subject);
    ASSERT_CONTAINS(body.data, "because a@b.test");
    ASSERT_CONTAINS(body.data, "opt out");
    if (strcmp(mails[_i].audience, "registrant") == 0)
        ck_assert(!strstr(body.data, "DNS") && !strstr(body.data, "DS") && !strstr(body.data, "DETAIL"));
}
END_TEST

START_TEST(unknown_mails_are_refused)
{
    ck_assert(!write_one("tech", "other", "", "x.test"));
    ck_assert(!write_one("other", "resolved", "", "x.test"));
    ck_assert(!write_mail("tech", json_array()));
}
END_TEST

START_TEST(values_are_inert)
{
    ck_assert(write_one("tech", "problem", "{to}", "x\r\nBcc: e@f.test\xE2\x80\xA8\xC2\x85"));
    ck_assert_str_eq(subject.data, "DNSSEC problem with x??Bcc: e@f.test??: {to}");
}
END_TEST

START_TEST(digest_counts_merges_and_ends)
{
    json_t *events = json_array();
    for (int i = 0; i < 20010; i++) {
        char domain[32];
        snprintf(domain, sizeof(domain), "d%d.test", i % 20002);
        json_t *event = event_of("problem", i % 2 ? "replay" : "locked", domain);
        json_object_set_new(event, "id", json_integer(i));
        json_array_append_new(events, event);
    }
    ck_assert(write_mail("operator", events));
    ASSERT_CONTAINS(subject.data, "20002 notices");
    ck_assert(strstr(body.data, "  10001  locked\n  10001  replay\n"));
    ck_assert(strstr(body.data, "and 2 more"));
    ck_assert_uint_eq(occurrences(body.data, ", since 2026-01-31 12:00 UTC (DETAIL)"), 20000);
}
END_TEST

START_TEST(template_is_overridden)
{
    static const char text[] = "\xEF\xBB\xBFsubject: f\xC3\xBCr {domain} \r\n\r\n{{{registrar}}}\r\n";
    folder_write("resolved.txt", text, strlen(text));
    folder_write("notes.md", "{", 1);
    ck_assert_msg(write_one("tech", "resolved", "", "x.test"), "%s", error.text);
    ck_assert_str_eq(subject.data, "f\xC3\xBCr x.test");
    ASSERT_CONTAINS(body.data, "{unknown}\n\n-- \nYou get this mail");
}
END_TEST

START_TEST(builtin_template_is_a_valid_file)
{
    const struct template_text *builtin = &template_builtin[_i];
    struct buffer text = {0};
    if (builtin->kind != TEMPLATE_OF_FOOTER)
        buffer_printf(&text, "Subject: %s\n\n", builtin->subject);
    buffer_add_text(&text, builtin->body);
    folder_write(builtin->file, text.data, text.size);
    buffer_free(&text);
    ck_assert_msg(write_one("tech", "resolved", "", "x.test"), "%s", error.text);
}
END_TEST

static const struct {
    const char *file, *text, *complaint;
} bad_templates[] = {
    {"problme.txt", "", "problme.txt: no template has this name"},
    {"problem.txt", "Hello\n", "problem.txt:1: expected a line"},
    {"problem.txt", "Subject: a\nBcc: e@f.test\n\nb\n", "problem.txt:2: expected a blank line"},
    {"problem.txt", "Subject: a\n\n{list}\n", "problem.txt:3: unknown placeholder {list}"},
    {"problem.txt", "Subject: a\n\n{domain\n", "problem.txt:3: a { is not closed"},
    {"problem.txt", "Subject: f\xFCr\n\nb\n", "problem.txt:1: the text is not UTF-8"},
    {"digest.txt", "Subject: {list}\n\nb\n", "too long for a subject"},
    {"footer-tech.txt", "\n", "has no body"},
};

START_TEST(bad_template_is_refused)
{
    folder_write(bad_templates[_i].file, bad_templates[_i].text, strlen(bad_templates[_i].text));
    ck_assert_ptr_null(templates_load(".", &error));
    ASSERT_CONTAINS(error.text, bad_templates[_i].complaint);
}
END_TEST

START_TEST(long_template_is_refused)
{
    const char *text =
        arena_printf(&test_arena, _i ? "Subject: a%900000s\n\nb\n" : "Subject: a\n\n%900000s\n", "c");
    folder_write("problem.txt", text, strlen(text));
    ck_assert_ptr_null(templates_load(".", &error));
    ASSERT_CONTAINS(error.text, "longer than 65536 bytes");
}
END_TEST

static const char *const bad_addresses[] = {
    NULL,
    "",
    "a",
    "a@",
    "@b.test",
    "a..b@c.test",
    "a@b.test.",
    "a@b.test,c@d.test",
    "a b@c.test",
    "<a@b.test>",
    "a@b.test>\r\nRCPT TO:<c@d.test",
    "a@b.test\n",
    "a%c.test@b.test",
    "=?x?q?a?=@b.test",
    "a@[127.0.0.1]",
    "\xC3\xBC@b.test",
    "a@b\xEF\xBC\xA0x.test",
};

START_TEST(bad_address_is_refused)
{
    struct mail_address address;
    ck_assert(!mail_address_read(bad_addresses[_i], &address));
}
END_TEST

START_TEST(message_is_encoded)
{
    struct mail_sender from;
    struct mail_address to;
    ck_assert(!mail_sender_read("A\r\nBcc: e@f.test <c@d.test>", &from));
    ck_assert(mail_sender_read("Registry, Inc. <c+x@d.test>", &from));
    ck_assert(mail_address_read("a@b\xC3\xBC"
                                "cher.test",
                                &to));
    struct mail_message message = {&from, &to, 7, "", 0, "a\r\nBcc: e@f.test", ".\n\xC3\xBC= \n"};
    buffer_free(&body);
    mail_message_write(&message, &body);
    ASSERT_CONTAINS(body.data, "Date: Thu, 01 Jan 1970 00:00:00 +0000\r\n");
    ASSERT_CONTAINS(body.data, "From: \"Registry, Inc.\" <c+x@d.test>\r\nTo: a@xn--bcher-kva.test\r\n");
    ASSERT_CONTAINS(body.data, "<mailto:c%2Bx@d.test?");
    ASSERT_CONTAINS(body.data, "\r\n\r\n=2E\r\n=C3=BC=3D=20\r\n");
    ck_assert_uint_eq(occurrences(body.data, "Bcc"), 0);
}
END_TEST

static const struct {
    struct settings settings;
    const char *complaint;
} bad_settings[] = {
    {{.smtp = "http://mail.test"}, "smtp: expected"},
    {{.smtp = "smtp://a:b@mail.test"}, "credentials belong"},
    {{.smtp = "mail.test:25", .smtp_tls = "maybe"}, "smtp-tls: expected"},
    {{.smtp = "smtps://mail.test", .smtp_tls = "off"}, "contradicts"},
    {{.smtp = "127.0.0.1.test:25", .smtp_tls = "off", .smtp_user = "a"}, "in the clear"},
    {{.smtp = "mail.test:25", .smtp_user = "a"}, "set together"},
    {{.smtp = "mail.test:25", .ca_file = "missing"}, "ca-file: missing"},
};

START_TEST(bad_setting_is_refused)
{
    struct settings settings = bad_settings[_i].settings;
    settings.mail_from = "c@d.test";
    ck_assert_ptr_null(mailer_new(&settings, &error));
    ASSERT_CONTAINS(error.text, bad_settings[_i].complaint);
}
END_TEST

START_TEST(secret_is_one_line)
{
    folder_write("secret", "\n a b \r\n\n", 9);
    char *secret = secret_read("secret", &error);
    ck_assert_str_eq(secret, "a b");
    secret_free(secret);
    folder_write("secret", "a\nb\n", 4);
    ck_assert_ptr_null(secret_read("secret", &error));
    ASSERT_CONTAINS(error.text, "secret:2: a second line");
    folder_write("secret", "\xE9t\n", 3);
    ck_assert_ptr_null(secret_read("secret", &error));
    ASSERT_CONTAINS(error.text, "secret:1: the text is not UTF-8");
}
END_TEST

SUITE(mail)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    ADD_TABLE(tests, mail_suits_its_reader, mails);
    tcase_add_test(tests, unknown_mails_are_refused);
    tcase_add_test(tests, values_are_inert);
    tcase_add_test(tests, digest_counts_merges_and_ends);
    tcase_add_test(tests, template_is_overridden);
    ADD_TABLE(tests, builtin_template_is_a_valid_file, template_builtin);
    ADD_TABLE(tests, bad_template_is_refused, bad_templates);
    tcase_add_loop_test(tests, long_template_is_refused, 0, 2);
    ADD_TABLE(tests, bad_address_is_refused, bad_addresses);
    tcase_add_test(tests, message_is_encoded);
    ADD_TABLE(tests, bad_setting_is_refused, bad_settings);
    tcase_add_test(tests, secret_is_one_line);
}
