/* The `rules` section (RFC 7940): character classes as ICU's sets (§6.2), whole-label and context rules
 * (§6.3 and §6.4), and actions (§7). */
#include "base/limits.h"
#include "base/memory.h"
#include "base/parse.h"
#include "registry/lgr/reader.h"

#include <string.h>
#include <sys/param.h>
#include <unicode/uchar.h>

static const struct property {
    const char *name;
    UProperty code;
} properties[] = {
    {"gc", UCHAR_GENERAL_CATEGORY_MASK},
    {"sc", UCHAR_SCRIPT},
    {"ccc", UCHAR_CANONICAL_COMBINING_CLASS},
    {"bc", UCHAR_BIDI_CLASS},
    {"jt", UCHAR_JOINING_TYPE},
    {"InSC", UCHAR_INDIC_SYLLABIC_CATEGORY},
    {"Dep", UCHAR_DEPRECATED},
};

static const struct set_operator {
    const char *name;
    size_t least, most;
    const char *operands;
    void (*combine)(USet *set, const USet *other);
} operators[] = {
    {"complement", 1, 1, "one class", NULL},
    {"union", 2, SIZE_MAX, "two classes or more", uset_addAll},
    {"intersection", 2, 2, "two classes", uset_retainAll},
    {"difference", 2, 2, "two classes", uset_removeAll},
    {"symmetric-difference", 2, 2, "two classes", uset_complementAll},
};

static USet *read_class(struct lgr_reader *reader, const xmlNode *node, const char *extra);

USet *lgr_new_class(struct lgr_reader *reader, const xmlNode *node)
{
    struct ruleset *set = reader->set;
    if (set->class_count < LIMIT_LGR_CLASSES)
        return set->classes[set->class_count++] = memory_require(uset_openEmpty());
    lgr_set_error(reader, node, "there are more than %d classes and tags", LIMIT_LGR_CLASSES);
    return NULL;
}

/* A class that is made from another is a copy, so a small file could fill the memory. ICU would not tell. */
static bool count_ranges(struct lgr_reader *reader, const xmlNode *node, int32_t more)
{
    reader->ranges += (uint64_t)more;
    return reader->ranges <= LIMIT_LGR_RANGES ||
           lgr_refuse(reader, node, "the classes and tags take more than %d ranges of code points",
                      LIMIT_LGR_RANGES);
}

bool lgr_add_range(struct lgr_reader *reader, const xmlNode *node, USet *set, uint32_t first, uint32_t last)
{
    uset_addRange(set, (UChar32)first, (UChar32)last);
    return count_ranges(reader, node, 1);
}

static const struct set_operator *operator_of(const xmlNode *node)
{
    for (size_t i = 0; i < COUNT_OF(operators); i++)
        if (lgr_is(node, operators[i].name))
            return &operators[i];
    return NULL;
}

static bool is_class(const xmlNode *node)
{
    return lgr_is(node, "class") || operator_of(node);
}

static bool check_unicode_version(struct lgr_reader *reader, const xmlNode *node, const char *property)
{
    if (!reader->unicode_version)
        return lgr_refuse(reader, node, "the property '%s' needs a <unicode-version> in <meta>", property);
    UVersionInfo wanted;
    UVersionInfo known;
    u_versionFromString(wanted, reader->unicode_version);
    u_getUnicodeVersion(known);
    return memcmp(wanted, known, sizeof(known)) <= 0 ||
           lgr_refuse(reader, node, "the property '%s' needs Unicode %s, and this system's ICU has %d.%d",
                      property, reader->unicode_version, known[0], known[1]);
}

/* ICU matches names loosely, which §6.2.3 forbids. */
static bool find_value(UProperty property, const char *name, int32_t *value)
{
    uint64_t number = 0;
    if (property == UCHAR_CANONICAL_COMBINING_CLASS && parse_number(name, 254, &number)) {
        *value = (int32_t)number;
        return true;
    }
    *value = u_getPropertyValueEnum(property, name);
    const char *brief = u_getPropertyValueName(property, *value, U_SHORT_PROPERTY_NAME);
    const char *full = u_getPropertyValueName(property, *value, U_LONG_PROPERTY_NAME);
    return (brief && strcmp(name, brief) == 0) || (full && strcmp(name, full) == 0);
}

static bool add_property(struct lgr_reader *reader, const xmlNode *node, const char *text, USet *set)
{
    const size_t size = strcspn(text, ":");
    for (size_t i = 0; i < COUNT_OF(properties); i++) {
        if (strlen(properties[i].name) != size || strncmp(text, properties[i].name, size) != 0)
            continue;
        int32_t value = 0;
        if (!check_unicode_version(reader, node, text))
            return false;
        if (!text[size] || !find_value(properties[i].code, text + size + 1, &value))
            return lgr_refuse(reader, node, "the property '%s' has no known value", text);
        UErrorCode status = U_ZERO_ERROR;
        uset_applyIntPropertyValue(set, properties[i].code, value, &status);
        if (U_FAILURE(status))
            return lgr_refuse(reader, node, "the property '%s': %s", text, u_errorName(status));
        return count_ranges(reader, node, uset_getItemCount(set));
    }
    return lgr_refuse(reader, node, "the property '%s' is not supported", text);
}

/* A tag that nothing has gives the empty class (§6.2.2). */
static bool add_tagged(struct lgr_reader *reader, const xmlNode *node, const char *tag, USet *set)
{
    if (!*tag || strchr(tag, ' '))
        return lgr_refuse(reader, node, "'from-tag' takes one tag, not '%s'", tag);
    const struct lgr_symbol *symbol = lgr_find(reader, SYMBOL_TAG, tag);
    if (symbol)
        uset_addAll(set, symbol->set);
    return count_ranges(reader, node, uset_getItemCount(set));
}

static bool add_listed(struct lgr_reader *reader, const xmlNode *node, const char *list, USet *set)
{
    for (const char *word; (word = lgr_next_word(reader, &list));) {
        char *first = arena_copy_text(reader->scratch, word);
        char *hyphen = strchr(first, '-');
        if (hyphen)
            *hyphen = '\0';
        uint32_t range[2];
        if (!lgr_read_range(reader, node, (const char *const[]){first, hyphen ? hyphen + 1 : first}, range) ||
            !lgr_add_range(reader, node, set, range[0], range[1]))
            return false;
    }
    return true;
}

static bool add_declared(struct lgr_reader *reader, const xmlNode *node, USet *set)
{
    const char *property = lgr_attribute(reader, node, "property");
    const char *tag = lgr_attribute(reader, node, "from-tag");
    const char *list = xml_text(node, reader->scratch);
    if ((property != NULL) + (tag != NULL) + (*list != '\0') != 1)
        return lgr_refuse(
            reader, node,
            "a <class> takes one of 'by-ref', 'property', 'from-tag' and a list of code points");
    if (property)
        return add_property(reader, node, property, set);
    return tag ? add_tagged(reader, node, tag, set) : add_listed(reader, node, list, set);
}

static bool add_combined(struct lgr_reader *reader, const xmlNode *node, const struct set_operator *operation,
                         USet *set)
{
    const size_t count = xmlChildElementCount((xmlNode *)node);
    if (count < operation->least || count > operation->most)
        return lgr_refuse(reader, node, "<%s> takes %s", operation->name, operation->operands);
    for (const xmlNode *child = xml_first(node); child; child = xml_next(child)) {
        if (!is_class(child))
            return lgr_refuse_element(reader, child);
        const USet *operand = read_class(reader, child, "");
        if (!operand)
            return false;
        (child == xml_first(node) ? uset_addAll : operation->combine)(set, operand);
        if (!count_ranges(reader, child, MAX(uset_getItemCount(set), uset_getItemCount(operand))))
            return false;
    }
    if (!operation->combine)
        uset_complement(set);
    return true;
}

static USet *read_class_reference(struct lgr_reader *reader, const xmlNode *node, const char *name,
                                  const char *extra)
{
    if (!lgr_expect(reader, node, strcmp(extra, "count") == 0 ? "by-ref comment count" : "by-ref comment",
                    CONTENT_NONE))
        return NULL;
    const struct lgr_symbol *symbol = lgr_find(reader, SYMBOL_CLASS, name);
    if (!symbol)
        lgr_set_error(reader, node, "the class '%s' is not defined before this use", name);
    return symbol ? symbol->set : NULL;
}

/* `extra` lists the attributes that the element's place allows. */
static USet *read_class(struct lgr_reader *reader, const xmlNode *node, const char *extra)
{
    const struct set_operator *operation = operator_of(node);
    const char *reference = lgr_attribute(reader, node, "by-ref");
    if (reference && !operation)
        return read_class_reference(reader, node, reference, extra);
    const char *attributes =
        arena_printf(reader->scratch, "ref comment %s %s", extra, operation ? "" : "property from-tag");
    if (!lgr_expect(reader, node, attributes, operation ? CONTENT_ELEMENTS : CONTENT_TEXT))
        return NULL;
    USet *set = lgr_new_class(reader, node);
    if (!set || !(operation ? add_combined(reader, node, operation, set) : add_declared(reader, node, set)))
        return NULL;
    uset_freeze(set);
    return set;
}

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
    pattern->parts =
        ARENA_ARRAY(&reader->set->arena, const struct pattern *, xmlChildElementCount((xmlNode *)node));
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

static bool read_rule_reference(struct lgr_reader *reader, const xmlNode *node, const char *name,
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
    if (is_class(node)) {
        *pattern = (struct pattern){.kind = PATTERN_CLASS, .set = read_class(reader, node, "count")};
        return pattern->set;
    }
    if (lgr_is(node, "char"))
        return read_literal(reader, node, pattern);
    if (lgr_is(node, "rule") && reference)
        return read_rule_reference(reader, node, reference, pattern);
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
        lgr_set_error(reader, node, "'count' may not apply to <start>, <end> or <anchor>");
    else if (!parse_count(arena_copy_text(reader->scratch, count), repeat))
        lgr_set_error(reader, node, "'%s' is not a valid count", count);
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

static bool read_rule(struct lgr_reader *reader, const xmlNode *node)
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

static bool read_disposition(struct lgr_reader *reader, const xmlNode *node, struct lgr_action *action)
{
    const char *name = lgr_required(reader, node, "disp");
    if (!name)
        return false;
    if (strcmp(name, "invalid") == 0)
        action->disposition = DISPOSITION_INVALID;
    else if (strcmp(name, "blocked") == 0)
        action->disposition = DISPOSITION_BLOCKED;
    else if (lgr_has_word("allocatable activated valid", name))
        action->disposition = DISPOSITION_ALLOCATABLE;
    else
        return lgr_refuse(reader, node, "the disposition '%s' is not supported", name);
    return true;
}

static bool read_match(struct lgr_reader *reader, const xmlNode *node, struct lgr_action *action)
{
    const char *match = lgr_attribute(reader, node, "match");
    const char *not_match = lgr_attribute(reader, node, "not-match");
    if (match && not_match)
        return lgr_refuse(reader, node, "'match' and 'not-match' exclude each other");
    if (!match && !not_match)
        return true;
    const struct lgr_rule *rule = lgr_rule_named(reader, match ? match : not_match, node);
    if (!rule->pattern)
        return lgr_refuse(reader, node, "the rule '%s' is not defined before this use", rule->name);
    if (rule->pattern->holds & HOLDS_ANCHOR)
        return lgr_refuse(reader, node, "the rule '%s' has an <anchor>, so no action may use it", rule->name);
    action->condition = (struct lgr_condition){rule, !match};
    action->reason = arena_printf(&reader->set->arena, "it %s the rule %s",
                                  match ? "matches" : "does not match", rule->name);
    return true;
}

/* A type that no variant has may be listed (§7.2.1). */
static void set_trigger(struct lgr_reader *reader, struct lgr_action *action, enum lgr_trigger trigger,
                        const char *list)
{
    action->trigger = trigger;
    if (!action->reason)
        action->reason = arena_printf(&reader->set->arena, "it has a code point of type %s", list);
    for (const char *name; (name = lgr_next_word(reader, &list));) {
        const struct lgr_symbol *symbol = lgr_find(reader, SYMBOL_TYPE, name);
        action->types |= symbol ? symbol->type : 0;
    }
}

static bool read_trigger(struct lgr_reader *reader, const xmlNode *node, struct lgr_action *action)
{
    static const char *const names[] = {
        [TRIGGER_ANY_VARIANT] = "any-variant",
        [TRIGGER_ALL_VARIANTS] = "all-variants",
        [TRIGGER_ONLY_VARIANTS] = "only-variants",
    };
    for (enum lgr_trigger trigger = TRIGGER_ANY_VARIANT; trigger < COUNT_OF(names); trigger++) {
        const char *list = lgr_attribute(reader, node, names[trigger]);
        if (!list)
            continue;
        if (action->trigger != TRIGGER_NONE)
            return lgr_refuse(reader, node, "'%s' and '%s' exclude each other", names[action->trigger],
                              names[trigger]);
        if (!*list)
            return lgr_refuse(reader, node, "'%s' lists no type", names[trigger]);
        set_trigger(reader, action, trigger, list);
    }
    return true;
}

static bool read_action(struct lgr_reader *reader, const xmlNode *node)
{
    if (reader->set->action_count == LIMIT_LGR_ACTIONS)
        return lgr_refuse(reader, node, "there are more than %d actions", LIMIT_LGR_ACTIONS);
    struct lgr_action *action = &reader->set->actions[reader->set->action_count++];
    if (!lgr_expect(reader, node, "disp match not-match any-variant all-variants only-variants ref comment",
                    CONTENT_NONE) ||
        !read_disposition(reader, node, action) || !read_match(reader, node, action) ||
        !read_trigger(reader, node, action))
        return false;
    if (!action->reason)
        action->reason = "no action of the rules allows it";
    return true;
}

static void add_default(struct lgr_reader *reader, enum disposition disposition, const char *type)
{
    struct lgr_action *action = &reader->set->actions[reader->set->action_count++];
    action->disposition = disposition;
    set_trigger(reader, action, TRIGGER_ANY_VARIANT, type);
}

/* The other three of §7.6 all end in what we call allocatable. */
void lgr_add_default_actions(struct lgr_reader *reader)
{
    add_default(reader, DISPOSITION_INVALID, "invalid");
    add_default(reader, DISPOSITION_BLOCKED, "blocked");
}

static bool read_named_class(struct lgr_reader *reader, const xmlNode *node)
{
    const char *name = lgr_new_name(reader, node);
    USet *set = name ? read_class(reader, node, "name") : NULL;
    if (set)
        lgr_symbol(reader, SYMBOL_CLASS, name, node)->set = set;
    return set;
}

static bool read_definition(struct lgr_reader *reader, const xmlNode *node)
{
    if (lgr_is(node, "rule"))
        return read_rule(reader, node);
    if (lgr_is(node, "action"))
        return read_action(reader, node);
    return is_class(node) ? read_named_class(reader, node) : lgr_refuse_element(reader, node);
}

bool lgr_read_rules(struct lgr_reader *reader, const xmlNode *rules)
{
    for (const xmlNode *node = xml_first(rules); node; node = xml_next(node))
        if (!read_definition(reader, node))
            return false;
    return lgr_expect(reader, rules, "", CONTENT_ELEMENTS);
}
