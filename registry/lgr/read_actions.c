/* Actions (RFC 7940 §7). */
#include "base/memory.h"
#include "registry/lgr/reader.h"

#include <string.h>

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

bool lgr_read_action(struct lgr_reader *reader, const xmlNode *node)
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
