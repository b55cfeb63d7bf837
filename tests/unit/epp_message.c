#include "registry/epp/message.h"
#include "tests/unit/support.h"

#include <libxml/parser.h>
#include <libxml/xpathInternals.h>

static struct error error;

/* Of a usual record in which `member`, if any, has the JSON `value`. NULL if it is refused. */
static const char *response(const char *member, const char *value)
{
    json_t *record =
        json_pack("{si si ss ss ss ss ss s[] s[ss]}", "id", 17, "queued", 4, "registrar", "reg-a", "domain",
                  "child.test.", "roid", "D17-CDSAGENT", "time", "2030-01-02T03:04:05Z", "change", "update",
                  "statuses", "ds", "1 13 200 AB", "65535 8 201 cdef");
    if (member)
        ck_assert_int_eq(json_object_set_new(record, member, json_loads(value, JSON_DECODE_ANY, NULL)), 0);
    struct buffer out = {0};
    const bool written = message_print(&out, record, &error);
    ck_assert(written || !out.size);
    const char *text = written ? arena_copy_text(&test_arena, buffer_text(&out)) : NULL;
    buffer_free(&out);
    json_decref(record);
    return text;
}

static const char *evaluate(const char *text, const char *path)
{
    xmlDoc *document = xmlReadMemory(text, (int)strlen(text), NULL, NULL, XML_PARSE_NONET);
    ck_assert_ptr_nonnull(document);
    xmlXPathContext *context = xmlXPathNewContext(document);
    xmlXPathRegisterNs(context, BAD_CAST "e", BAD_CAST "urn:ietf:params:xml:ns:epp-1.0");
    xmlXPathRegisterNs(context, BAD_CAST "d", BAD_CAST "urn:ietf:params:xml:ns:domain-1.0");
    xmlXPathRegisterNs(context, BAD_CAST "s", BAD_CAST "urn:ietf:params:xml:ns:secDNS-1.1");
    xmlXPathRegisterNs(context, BAD_CAST "c", BAD_CAST "urn:ietf:params:xml:ns:changePoll-1.0");
    xmlXPathObject *result =
        xmlXPathEval(BAD_CAST arena_printf(&test_arena, "normalize-space(%s)", path), context);
    const char *value = arena_copy_text(&test_arena, (const char *)result->stringval);
    xmlXPathFreeObject(result);
    xmlXPathFreeContext(context);
    xmlFreeDoc(document);
    return value;
}

static const struct {
    const char *path, *expected, *member, *value;
} contents[] = {
    {"/e:epp/e:response/e:result/@code", "1301"},
    {"concat(//e:msgQ/@id, ' of ', //e:msgQ/@count)", "17 of 4"},
    {"//e:resData/d:infData", "child.test D17-CDSAGENT reg-a"},
    {"//d:status/@s", "ok"},
    {"//e:extension/s:infData", "1 13 200 AB 65535 8 201 CDEF"},
    {"//e:extension/c:changeData[@state='after']",
     "update 2030-01-02T03:04:05Z cdsagent-change-17 cdsagent DS set updated by CDS/CDNSKEY"},
    {"//e:trID/e:svTRID", "cdsagent-poll-17"},
    {"count(//s:infData)", "0", "ds", "[]"},
    {"count(//s:infData)", "0", "ds", "null"},
    {"//c:reason", "DS set removed by CDS/CDNSKEY", "change", "\"delete\""},
    {"//c:reason", "DS set added by CDS/CDNSKEY", "change", "\"bootstrap\""},
    {"//d:clID", "<a> &amp; \"b\"", "registrar", "\"<a> &amp; \\\"b\\\"\""},
    {"string-length(//d:clID)", "16", "registrar", "\"éééééééééééééééé\""},
    {"//e:msgQ/e:msg", "]]>&??é", "detail", "\"]]>&\\u0001\\uFFFFé\""},
    {"concat(count(//d:status), //d:status/@s)", "1serverHold", "statuses",
     "[\"ok\", \"ours\", \"SERVERHOLD\", \"serverHold\"]"},
    {"count(//d:status)", "11", "statuses",
     "[\"clientHold\", \"serverHold\", \"inactive\", \"pendingCreate\", \"pendingDelete\", \"pendingRenew\", "
     "\"pendingTransfer\", \"pendingUpdate\", \"clientRenewProhibited\", \"serverRenewProhibited\", "
     "\"clientUpdateProhibited\", \"serverUpdateProhibited\"]"},
};

START_TEST(response_holds_the_record)
{
    const char *text = response(contents[_i].member, contents[_i].value);
    ck_assert_msg(text, "%s", error.text);
    ck_assert_str_eq(evaluate(text, contents[_i].path), contents[_i].expected);
}
END_TEST

static const struct {
    const char *member, *value, *complaint;
} unfit[] = {
    {"registrar", "\"ab\"",
     "poll record 17: the registrar ID \"ab\" cannot be an EPP clID, which has 3 to 16"},
    {"registrar", "\"12345678901234567\"", "3 to 16"},
    {"registrar", "\" ab\"", "3 to 16"},
    {"registrar", "\"a\\tb\"", "3 to 16"},
    {"registrar", "\"ab \"", "3 to 16"},
    {"registrar", "null", "3 to 16"},
};

START_TEST(what_epp_cannot_carry_is_refused)
{
    ck_assert_ptr_null(response(unfit[_i].member, unfit[_i].value));
    ASSERT_CONTAINS(error.text, unfit[_i].complaint);
}
END_TEST

SUITE(epp_message)
{
    ADD_TABLE(tests, response_holds_the_record, contents);
    ADD_TABLE(tests, what_epp_cannot_carry_is_refused, unfit);
}
