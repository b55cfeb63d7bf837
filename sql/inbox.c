#include "sql/inbox.h"

#include "base/limits.h"

#include <stdlib.h>

enum {
    BATCH = 128
};

void inbox_init(struct inbox *inbox)
{
    pthread_mutex_init(&inbox->lock, NULL);
    list_init(&inbox->notes);
    inbox->count = 0;
}

void inbox_clear(struct inbox *inbox)
{
    while (!list_empty(&inbox->notes))
        free(LIST_POP(&inbox->notes, struct note, link));
    pthread_mutex_destroy(&inbox->lock);
}

bool inbox_add(struct inbox *inbox, const struct note *note)
{
    pthread_mutex_lock(&inbox->lock);
    bool room = inbox->count < LIMIT_WAITING_NOTIFICATIONS;
    if (room) {
        struct note *copy = memory_new(sizeof(*copy));
        *copy = *note;
        copy->link = (struct list){0};
        list_append(&inbox->notes, &copy->link);
        inbox->count++;
    }
    pthread_mutex_unlock(&inbox->lock);
    return room;
}

static PGresult *store_notes(struct note *const *notes, size_t count, PGconn *connection, bool may_report,
                             struct error *error)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_pack("{si ss ss sb sb sI}", "n", (int)i, "zone",
                                               name_text(notes[i]->notification.zone).text, "agent_domain",
                                               name_text(notes[i]->notification.agent_domain).text, "scan",
                                               notes[i]->scan, "limited", notes[i]->limited, "delay_ms",
                                               (json_int_t)notes[i]->delay_ms));
    char *text = memory_require(json_dumps(array, JSON_COMPACT));
    PGresult *rows = database_query(connection, "SELECT note_notifications($1, $2)",
                                    PARAMETERS(text, sql_boolean(may_report)), error);
    free(text);
    json_decref(array);
    return rows;
}

bool inbox_flush(struct inbox *inbox, PGconn *connection, bool may_report, bool *stored, bool *left,
                 struct error *error)
{
    struct note *notes[BATCH];
    size_t count = 0;
    pthread_mutex_lock(&inbox->lock);
    while (count < BATCH && !list_empty(&inbox->notes))
        notes[count++] = LIST_POP(&inbox->notes, struct note, link);
    pthread_mutex_unlock(&inbox->lock);

    PGresult *rows = count ? store_notes(notes, count, connection, may_report, error) : NULL;
    bool ok = rows || !count;
    bool kept[BATCH] = {false};
    for (int row = 0; row < PQntuples(rows); row++)
        kept[strtoul(PQgetvalue(rows, row, 0), NULL, 10) % BATCH] = true;
    PQclear(rows);

    pthread_mutex_lock(&inbox->lock);
    for (size_t i = 0; i < count; i++) {
        if (kept[i] || !ok) {
            list_append(&inbox->notes, &notes[i]->link);
        } else {
            free(notes[i]);
            inbox->count--;
            *stored = true;
        }
    }
    *left = inbox->count > 0;
    pthread_mutex_unlock(&inbox->lock);
    return ok;
}
