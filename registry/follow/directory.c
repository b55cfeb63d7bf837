#include "registry/follow/directory.h"

#include "base/member.h"

void directory_init(struct directory *directory)
{
    *directory = (struct directory){.version = -1, .notified = json_object()};
    pthread_mutex_init(&directory->lock, NULL);
}

void directory_clear(struct directory *directory)
{
    json_decref(directory->zones);
    json_decref(directory->notified);
    pthread_mutex_destroy(&directory->lock);
}

static bool load(struct directory *directory, PGconn *connection, struct error *error)
{
    json_t *fresh = database_json(connection, "SELECT zone_directory($1)",
                                  PARAMETERS(sql_number(directory->version).text), error);
    if (json_is_object(fresh)) {
        pthread_mutex_lock(&directory->lock);
        json_t *old = directory->zones;
        directory->zones = json_incref(json_object_get(fresh, "zones"));
        directory->version = member_number(fresh, "version");
        pthread_mutex_unlock(&directory->lock);
        json_decref(old);
    }
    bool ok = fresh != NULL;
    json_decref(fresh);
    return ok;
}

static bool store_notifications(struct directory *directory, PGconn *connection, bool *waiting,
                                struct error *error)
{
    struct buffer names = {0};
    pthread_mutex_lock(&directory->lock);
    json_t *taken = directory->notified;
    directory->notified = json_object();
    pthread_mutex_unlock(&directory->lock);
    for (void *at = json_object_iter(taken); at; at = json_object_iter_next(taken, at))
        sql_array_add(&names, json_object_iter_key(at));
    json_t *left = names.size ? database_json(connection, "SELECT note_zone_notifications($1)",
                                              PARAMETERS(names.data), error)
                              : json_null();
    pthread_mutex_lock(&directory->lock);
    if (!left)
        json_object_update(directory->notified, taken);
    for (size_t i = 0; i < json_array_size(left); i++)
        member_set(directory->notified, texts_at(left, i), NULL);
    pthread_mutex_unlock(&directory->lock);
    *waiting = json_array_size(left);
    bool ok = left != NULL;
    json_decref(left);
    json_decref(taken);
    buffer_free(&names);
    return ok;
}

bool directory_exchange(struct directory *directory, PGconn *connection, bool *waiting, struct error *error)
{
    return load(directory, connection, error) && store_notifications(directory, connection, waiting, error);
}

bool directory_is_loaded(struct directory *directory)
{
    pthread_mutex_lock(&directory->lock);
    bool loaded = directory->zones != NULL;
    pthread_mutex_unlock(&directory->lock);
    return loaded;
}

json_t *directory_find(struct directory *directory, const uint8_t *zone)
{
    const struct name_text name = name_text(zone);
    pthread_mutex_lock(&directory->lock);
    json_t *properties = json_incref(json_object_get(directory->zones, name.text));
    pthread_mutex_unlock(&directory->lock);
    return properties;
}

void directory_note_notification(struct directory *directory, const uint8_t *zone)
{
    const struct name_text name = name_text(zone);
    pthread_mutex_lock(&directory->lock);
    member_set(directory->notified, name.text, NULL);
    pthread_mutex_unlock(&directory->lock);
}
