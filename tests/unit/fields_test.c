#include "registry/fields.h"
#include "tests/unit/support.h"

#define TIMES_8(text) text text text text text text text text
#define TIMES_64(text) TIMES_8(TIMES_8(text))

static const struct {
    const char *(*read)(const char *text, struct arena *arena, struct error *error);
    const char *text, *stored;
} values[] = {
    {field_status, "CLIENTHOLD", "clientHold"},
    {field_status, "server update_prohibited", "serverUpdateProhibited"},
    {field_status, "Court-Order_2", "Court-Order_2"},
    {field_status, TIMES_64("a"), TIMES_64("a")},
    {field_status, TIMES_64("a") "a", NULL},
    {field_status, "court order", NULL},
    {field_status, "", NULL},
    {field_registrar, TIMES_64("ü"), TIMES_64("ü")},
    {field_registrar, TIMES_64("a") "a", NULL},
    {field_registrar, "a ", NULL},
    {field_registrar, "a\nb", NULL},
    {field_registrar, "a\xC2\x85", NULL},
    {field_registrar, "\xFC", NULL},
    {field_registrar, "\xC0\xAF", NULL},
    {field_registrar, "\xED\xA0\x80", NULL},
    {field_registrar, "", NULL},
    {field_mail, "o'neil+dns@bücher.example", "o'neil+dns@bücher.example"},
    {field_mail, "a@x.test,b@x.test", NULL},
    {field_mail, "a@x.test\r\nBcc: b", NULL},
    {field_mail, "Ann <a@x.test>", NULL},
    {field_mail, "a..b@x.test", NULL},
    {field_mail, "@x.test", NULL},
    {field_mail, "a@", NULL},
    {field_mail, TIMES_64("abcd") "@x.test", NULL},
};

START_TEST(value_is_stored_or_refused_with_a_reason)
{
    struct error error = {.text = ""};
    ck_assert_pstr_eq(values[_i].read(values[_i].text, &test_arena, &error), values[_i].stored);
    ck_assert_int_eq(*error.text != '\0', values[_i].stored == NULL);
}

SUITE(fields)
{
    ADD_TABLE(tests, value_is_stored_or_refused_with_a_reason, values);
}
