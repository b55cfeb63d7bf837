#include "sql/cluster/account.h"

#include "base/memory.h"
#include "sql/cluster/file.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

struct user_entry {
    struct passwd fields;
    struct passwd *found;
    char storage[4096];
};

/* Each line of the map is: first ID inside, first ID outside, count. */
static bool root_is_the_only_user(void)
{
    char map[256];
    if (!cluster_file_read(AT_FDCWD, "/proc/self/uid_map", map, sizeof(map)))
        return false;
    char *rest = map;
    unsigned long count = 0;
    for (int field = 0; field < 3; field++)
        count = strtoul(rest, &rest, 10);
    return count == 1 && strcmp(rest, "\n") == 0;
}

static bool find_user(const char *name, struct cluster_account *account)
{
    struct user_entry user;
    getpwnam_r(name, &user.fields, user.storage, sizeof(user.storage), &user.found);
    if (!user.found || user.found->pw_uid == 0)
        return false;
    *account = (struct cluster_account){
        .identity = CLUSTER_SWITCH_USER, .uid = user.found->pw_uid, .gid = user.found->pw_gid};
    return true;
}

static bool find_service_user(const char *owner, struct cluster_account *account, struct error *error)
{
    static const char *const names[] = {"cdsagent", "postgres", "nobody"};
    if (owner && strcmp(owner, "root") != 0)
        return find_user(owner, account) || error_set(error, "there is no user named \"%s\"", owner);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (find_user(names[i], account))
            return true;
    return error_set(error,
                     "PostgreSQL does not run as root, and there is no user cdsagent, postgres or nobody");
}

static gid_t group_of_owner(const struct stat *status)
{
    struct user_entry user;
    getpwuid_r(status->st_uid, &user.fields, user.storage, sizeof(user.storage), &user.found);
    return user.found ? user.found->pw_gid : status->st_gid;
}

bool cluster_account_for_new(const char *owner, struct cluster_account *account, struct error *error)
{
    if (geteuid() != 0) {
        *account = (struct cluster_account){.identity = CLUSTER_AS_WE_ARE};
        return true;
    }
    /* Even a nested namespace borrows a real user's number, because initdb looks up its name. */
    if (!find_service_user(owner, account, error))
        return false;
    if (root_is_the_only_user()) {
        account->identity = CLUSTER_NESTED_NAMESPACE;
        snprintf(account->uid_map, sizeof(account->uid_map), "%u 0 1", account->uid);
        snprintf(account->gid_map, sizeof(account->gid_map), "%u %u 1", account->gid, getegid());
    }
    return true;
}

bool cluster_account_for_existing(int folder, struct cluster_account *account, struct error *error)
{
    if (geteuid() != 0 || root_is_the_only_user())
        return cluster_account_for_new(NULL, account, error);
    struct stat status;
    if (fstat(folder, &status) != 0)
        return error_set(error, "%s", strerror(errno));
    if (status.st_uid == 0)
        return error_set(error, "it belongs to root, as whom PostgreSQL does not run; "
                                "give it to another user with chown -R");
    *account = (struct cluster_account){
        .identity = CLUSTER_SWITCH_USER, .uid = status.st_uid, .gid = group_of_owner(&status)};
    return true;
}

bool cluster_account_give(const struct cluster_account *account, int file)
{
    return account->identity != CLUSTER_SWITCH_USER || fchown(file, account->uid, account->gid) == 0;
}

static bool write_control(const char *path, const char *text)
{
    const int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    const bool written = write(file, text, strlen(text)) >= 0;
    close(file);
    return written;
}

bool cluster_account_assume(const struct cluster_account *account)
{
    /* A capability granted to the agent, such as that for port 53, is not meant for the server. */
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL, 0, 0, 0);
    /* An agent that has dropped its privileges is that user already. */
    if (account->identity == CLUSTER_SWITCH_USER && geteuid() != account->uid)
        return setgroups(0, NULL) == 0 && setgid(account->gid) == 0 && setuid(account->uid) == 0;
    if (account->identity == CLUSTER_NESTED_NAMESPACE)
        return unshare(CLONE_NEWUSER) == 0 && write_control("/proc/self/setgroups", "deny") &&
               write_control("/proc/self/uid_map", account->uid_map) &&
               write_control("/proc/self/gid_map", account->gid_map);
    return true;
}
