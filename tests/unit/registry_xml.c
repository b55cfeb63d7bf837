/* Reading XML: its limits, and that it makes no difference where the parser's pieces of input end. */
#include "base/limits.h"
#include "registry/xml.h"
#include "tests/unit/support.h"

enum {
    PIECE_BYTES = 4000, /* what libxml2 asks for at a time */
    MANY = 200000,
};

static struct error error;

/* Empties the buffer. */
static xmlDoc *parse(struct buffer *text)
{
    xmlDoc *document = xml_parse(text->data, text->size, &error);
    buffer_free(text);
    return document;
}

/* `item` has a number put in it. The cost of each of these to libxml2 grows with the square of its size. */
static const struct {
    const char *before, *item[2], *after, *why;
} floods[] = {
    {"<a", {" a", "=''"}, "/>", "too many attributes"},
    {"<a", {" xmlns:a", "='urn:a'"}, "/>", "too many attributes"},
    {"<a>&;<a", {" a", "=''"}, "/></a>", "xmlParseEntityRef"},
    {"<!-- -- --><!DOCTYPE a [<!ATTLIST a", {" a", " CDATA ''"}, ">]><a><a/><a/></a>", "Double hyphen"},
};

START_TEST(flood_is_refused)
{
    struct buffer text = {0};
    buffer_add_text(&text, floods[_i].before);
    for (int i = 0; i < MANY; i++) {
        char item[64];
        snprintf(item, sizeof(item), "%s%d%s", floods[_i].item[0], i, floods[_i].item[1]);
        buffer_add_text(&text, item);
    }
    buffer_add_text(&text, floods[_i].after);
    ck_assert_ptr_null(parse(&text));
    ASSERT_CONTAINS(error.text, floods[_i].why);
}
END_TEST

static xmlDoc *parse_nest(int depth, int count, const char *kind)
{
    struct buffer text = {0};
    for (int level = 0; level < depth; level++) {
        buffer_add_text(&text, "<a");
        for (int i = 0; i < count; i++)
            buffer_printf(&text, " %s%d='urn:%d:%080d'", kind, i, level, i);
        buffer_add_char(&text, '>');
    }
    for (int level = 0; level < depth; level++)
        buffer_add_text(&text, "</a>");
    return parse(&text);
}

static const char *const kinds[] = {"a", "xmlns:a"};

START_TEST(limits_are_exact)
{
    xmlDoc *document = parse_nest(LIMIT_XML_DEPTH, LIMIT_XML_ATTRIBUTES, kinds[_i]);
    ck_assert_msg(document, "%s", error.text);
    xmlFreeDoc(document);
    ck_assert_ptr_null(parse_nest(LIMIT_XML_DEPTH + 1, LIMIT_XML_ATTRIBUTES, kinds[_i]));
    ASSERT_CONTAINS(error.text, "nested too deeply");
    ck_assert_ptr_null(parse_nest(1, LIMIT_XML_ATTRIBUTES + 1, kinds[_i]));
    ASSERT_CONTAINS(error.text, "too many attributes");
}
END_TEST

START_TEST(pieces_may_end_anywhere)
{
    static const char tail[] = "<é b='ü &amp;\r\n€'>x\r\n😀<!-- é -->&#x41;<?p é?><![CDATA[é]]]></é></a> ";
    for (int padding = PIECE_BYTES - 400; padding <= PIECE_BYTES; padding++) {
        struct buffer text = {0};
        buffer_printf(&text, "<a>%*s%s", padding, "", tail);
        xmlDoc *document = parse(&text);
        ck_assert_msg(document, "after %d blanks: %s", padding, error.text);
        const xmlNode *node = xml_child(xmlDocGetRootElement(document), "é");
        ck_assert_str_eq(xml_attribute(node, "b", &test_arena), "ü & €");
        ck_assert_str_eq(xml_text(node, &test_arena), "x 😀Aé]");
        xmlFreeDoc(document);
        buffer_printf(&text, "<a/>%*s<more/>", padding, "");
        ck_assert_ptr_null(parse(&text));
        buffer_printf(&text, "<a/>%*s", padding, "");
        buffer_add_char(&text, '\0');
        ck_assert_ptr_null(parse(&text));
    }
}
END_TEST

SUITE(registry_xml)
{
    ADD_TABLE(tests, flood_is_refused, floods);
    ADD_TABLE(tests, limits_are_exact, kinds);
    tcase_add_test(tests, pieces_may_end_anywhere);
}
