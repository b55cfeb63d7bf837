/*
 * Intrusive rings. A `struct list` is both a list's head, which needs list_init, and a member's link,
 * which may start zeroed. Unlike with utlist, a member can leave without knowing which list it is in.
 */
#pragma once

#include "base/memory.h"

#include <stdbool.h>

struct list {
    struct list *next, *previous;
};

#define LIST_FIRST_OF(head, type, member) (list_empty(head) ? NULL : CONTAINER_OF((head)->next, type, member))

static inline void list_init(struct list *head)
{
    head->next = head->previous = head;
}

static inline bool list_empty(const struct list *head)
{
    return head->next == head;
}

static inline bool list_linked(const struct list *link)
{
    return link->next != NULL;
}

/* Does nothing to a link that is in no list. */
static inline void list_remove(struct list *link)
{
    if (!list_linked(link))
        return;
    link->next->previous = link->previous;
    link->previous->next = link->next;
    link->next = link->previous = NULL;
}

/* Takes the first member out of a list that is not empty. */
#define LIST_POP(head, type, member) CONTAINER_OF(list_pop(head), type, member)

static inline struct list *list_pop(struct list *head)
{
    struct list *first = head->next;
    head->next = first->next;
    head->next->previous = head;
    first->next = first->previous = NULL;
    return first;
}

/* Moves `link` to the start of the list, out of any list that it was in. */
static inline void list_prepend(struct list *head, struct list *link)
{
    list_remove(link);
    *link = (struct list){head->next, head};
    head->next->previous = link;
    head->next = link;
}

/* Moves `link` to the end of the list, out of any list that it was in. */
static inline void list_append(struct list *head, struct list *link)
{
    list_remove(link);
    list_prepend(head->previous, link);
}

/* Moves all of `from` to the end of `head`. */
static inline void list_take_all(struct list *head, struct list *from)
{
    if (list_empty(from))
        return;
    from->next->previous = head->previous;
    head->previous->next = from->next;
    from->previous->next = head;
    head->previous = from->previous;
    list_init(from);
}
