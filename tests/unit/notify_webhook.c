#include "notify/webhook.h"
#include "tests/unit/support.h"

#include <stdlib.h>

/* printf '1.{}' | openssl dgst -sha256 -hmac key */
START_TEST(signature_covers_time_and_body)
{
    struct buffer signature = {0};
    webhook_sign("key", 1, "{}", &signature);
    ck_assert_str_eq(signature.data, "1ba6b8171186efc613e8bcc0cbdab2748f24984d7c5a84faa2637afa0e40d224");
    buffer_free(&signature);
}
END_TEST

START_TEST(text_has_no_markup)
{
    json_t *event = json_pack("{ss ss sn}", "event", "problem", "domain", "<!here>\n@all", "reason");
    char *body = webhook_body(event);
    ASSERT_CONTAINS(body, "\"text\":\"??here???all has a DNSSEC problem: unknown.\"");
    ck_assert_ptr_null(json_object_get(event, "text"));
    free(body);
    json_decref(event);
}
END_TEST

static const char *const bad_urls[] = {"ftp://a.test/TOKEN", "a.test/TOKEN", "https://a b/TOKEN"};

START_TEST(bad_url_is_refused_and_not_shown)
{
    struct error error;
    const struct settings settings = {.webhook = bad_urls[_i]};
    ck_assert_ptr_null(webhook_new(&settings, &error));
    ck_assert_str_eq(error.text, "webhook: expected an http:// or https:// URL");
}
END_TEST

SUITE(webhook)
{
    tcase_add_test(tests, signature_covers_time_and_body);
    tcase_add_test(tests, text_has_no_markup);
    ADD_TABLE(tests, bad_url_is_refused_and_not_shown, bad_urls);
}
