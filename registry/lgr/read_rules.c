/* Whole-label and context rules (RFC 7940 §6.3 and §6.4). */
#include "base/parse.h"
#include "registry/lgr/reader.h"

#include <string.h>

static const struct pattern *read_operator(struct lgr_reader *reader, const xmlNode *node);

static bool check_steps(struct lgr_reader *reader, const xmlNode *node, struct pattern *pattern)
{
    pattern_measure(pattern);
    return pattern->steps <= LIMIT_LGR_RULE_STEPS ||
           lgr_refuse(reader, node, "this <%s> could take more than %d steps to match", xml_name(node),
                      LIMIT_LGR_RULE_STEPS);
}

static bool check_place(struct lgr_reader *reader, const xmlNode *node, const xmlNode *previous)
{
    const bool in_rule = lgr_is(node->parent, "rule");
    const bool in_choice = lgr_is(node->parent, "choice");
    const xmlNode *next = xml_next(node);
    if (lgr_is(node, "start") && previous && !in_choice)
        return lgr_refuse(reader, node, "<start> must come first");
    if (lgr_is(node, "end") && next && !in_choice)
        return lgr_refuse(reader, node, "<end> must come last");
    if (lgr_is(node, "look-behind") && (!in_rule || previous || !lgr_is(next, "anchor")))
        return lgr_refuse(reader, node, "<look-behind> must come first in a <rule>, before an <anchor>");
    if (lgr_is(node, "look-ahead") && (!in_rule || next || !lgr_is(previous, "anchor")))
        return lgr_refuse(reader, node, "<look-ahead> must come last in a <rule>, after an <anchor>");
    return true;
}

static bool read_parts(struct lgr_reader *reader, const xmlNode *node, struct pattern *pattern)
{
    const bool looks = lgr_is(node, "look-behind") || lgr_is(node, "look-ahead");
    bool anchored = looks;
    pattern->kind = lgr_is(node, "choice") ? PATTERN_CHOICE : PATTERN_SEQUENCE;
    pattern->parts = ARENA_ARRAY(&reader->set->arena, const struct pattern *, lgr_child_count(node));
    for (const xmlNode *child = xml_first(node), *previous = NULL; child;
         previous = child, child = xml_next(child)) {
        const struct pattern *part =
            check_place(reader, child, previous) ? read_operator(reader, child) : NULL;
        if (!part)
            return false;
        if (part->holds & HOLDS_ANCHOR && pattern->kind == PATTERN_SEQUENCE) {
            if (anchored)
                return lgr_refuse(reader, child, "a rule may match only one <anchor>");
            anchored = true;
        }
        pattern->parts[pattern->part_count++] = part;
    }
    return pattern->kind != PATTERN_CHOICE || pattern->part_count >= 2 ||
           lgr_refuse(reader, node, "<choice> takes two alternatives or more");
}

static bool read_literal(struct lgr_reader *reader, const xmlNode *node, struct pattern *pattern)
{
    pattern->kind = PATTERN_LITERAL;
    return lgr_expect(reader, node, "cp count ref comment", CONTENT_NONE) &&
           lgr_read_points(reader, node, LABEL_MOST_POINTS, &pattern->literal) &&
           (pattern->literal.count || lgr_refuse(reader, node, "a <char> in a rule needs a code point"));
}

static bool read_reference(struct lgr_reader *reader, const xmlNode *node, const char *name,
                           struct pattern *pattern)
{
    if (!lgr_expect(reader, node, "by-ref count ref comment", CONTENT_NONE))
        return false;
    const struct lgr_rule *rule = lgr_rule_named(reader, name, node);
    if (!rule->pattern)
        return lgr_refuse(reader, node, "the rule '%s' is not defined before this use", name);
    *pattern = *rule->pattern;
    return true;
}

static bool read_uncounted(struct lgr_reader *reader, const xmlNode *node, struct pattern *pattern)
{
    const char *reference = lgr_attribute(reader, node, "by-ref");
    if (lgr_is_class(node)) {
        *pattern = (struct pattern){.kind = PATTERN_CLASS, .set = lgr_read_class(reader, node, "count")};
        return pattern->set;
    }
    if (lgr_is(node, "char"))
        return read_literal(reader, node, pattern);
    if (lgr_is(node, "rule") && reference)
        return read_reference(reader, node, reference, pattern);
    if (lgr_is(node, "rule") || lgr_is(node, "choice"))
        return lgr_expect(reader, node, "count ref comment", CONTENT_ELEMENTS) &&
               read_parts(reader, node, pattern);
    if (lgr_is(node, "look-behind") || lgr_is(node, "look-ahead"))
        return lgr_expect(reader, node, "comment", CONTENT_ELEMENTS) && read_parts(reader, node, pattern);
    if (lgr_is(node, "any"))
        pattern->kind = PATTERN_ANY;
    else if (lgr_is(node, "start"))
        pattern->kind = PATTERN_START;
    else if (lgr_is(node, "end"))
        pattern->kind = PATTERN_END;
    else if (lgr_is(node, "anchor"))
        pattern->kind = PATTERN_ANCHOR;
    else
        return lgr_refuse_element(reader, node);
    return lgr_expect(reader, node, pattern->kind == PATTERN_ANY ? "count comment" : "comment", CONTENT_NONE);
}

/* "n", "n+" or "n:m" (§6.3.3). */
static bool parse_count(char *text, struct pattern *repeat)
{
    char *mark = text + strcspn(text, "+:");
    const char form = *mark;
    uint64_t least = 0;
    uint64_t most = UINT32_MAX;
    *mark = '\0';
    if (!parse_number(text, UINT32_MAX, &least) || (form == '+' && mark[1]) ||
        (form == ':' && !parse_number(mark + 1, UINT32_MAX, &most)))
        return false;
    if (!form)
        most = least;
    repeat->least = least < PATTERN_MOST_REPEATS ? least : PATTERN_MOST_REPEATS;
    repeat->most = most < PATTERN_MOST_REPEATS ? most : PATTERN_MOST_REPEATS;
    return most && least <= most;
}

static const struct pattern *repeated(struct lgr_reader *reader, const xmlNode *node,
                                      const struct pattern *part, const char *count)
{
    struct pattern *repeat = arena_new(&reader->set->arena, sizeof(*repeat));
    *repeat = (struct pattern){.kind = PATTERN_REPEAT, .part_count = 1};
    repeat->parts = ARENA_ARRAY(&reader->set->arena, const struct pattern *, 1);
    repeat->parts[0] = part;
    if (part->holds & (HOLDS_EDGE | HOLDS_ANCHOR))
        lgr_complain(reader, node, "'count' may not apply to <start>, <end> or <anchor>");
    else if (!parse_count(arena_copy_text(reader->scratch, count), repeat))
        lgr_complain(reader, node, "'%s' is not a valid count", count);
    else if (check_steps(reader, node, repeat))
        return repeat;
    return NULL;
}

static const struct pattern *read_operator(struct lgr_reader *reader, const xmlNode *node)
{
    struct pattern *pattern = arena_new(&reader->set->arena, sizeof(*pattern));
    if (!read_uncounted(reader, node, pattern) || !check_steps(reader, node, pattern))
        return NULL;
    const char *count = lgr_attribute(reader, node, "count");
    return count ? repeated(reader, node, pattern, count) : pattern;
}

bool lgr_read_rule(struct lgr_reader *reader, const xmlNode *node)
{
    struct pattern *pattern = arena_new(&reader->set->arena, sizeof(*pattern));
    const char *name = lgr_new_name(reader, node);
    if (!name || !lgr_expect(reader, node, "name ref comment", CONTENT_ELEMENTS) ||
        !read_parts(reader, node, pattern) || !check_steps(reader, node, pattern))
        return false;
    reader->rule_steps += pattern->steps;
    if (reader->rule_steps > LIMIT_LGR_ALL_RULE_STEPS)
        return lgr_refuse(reader, node, "the rules up to '%s' could take more than %d steps to match", name,
                          LIMIT_LGR_ALL_RULE_STEPS);
    lgr_rule_define(lgr_rule_named(reader, name, node), pattern);
    return true;
}
