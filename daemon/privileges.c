#include "daemon/privileges.h"

#include "base/log.h"
#include "base/memory.h"

#include <errno.h>
#include <grp.h>
#include <linux/capability.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The kernel takes them from the ambient set too, so no hook inherits them. */
static bool drop_capabilities(uint64_t unwanted, struct error *error)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {0};
    bool ok = syscall(SYS_capget, &header, sets) == 0, held = false;
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        const uint32_t mask = (uint32_t)(unwanted >> (32 * i));
        held = held || (sets[i].permitted & mask);
        sets[i].effective &= ~mask;
        sets[i].permitted &= ~mask;
        sets[i].inheritable &= ~mask;
    }
    ok = ok && (!held || syscall(SYS_capset, &header, sets) == 0);
    return ok || error_set(error, "cannot give up capabilities: %s", strerror(errno));
}

static bool become(const struct passwd *user, struct error *error)
{
    if (initgroups(user->pw_name, user->pw_gid) != 0 ||
        setresgid(user->pw_gid, user->pw_gid, user->pw_gid) != 0 ||
        setresuid(user->pw_uid, user->pw_uid, user->pw_uid) != 0)
        return error_set(error, "cannot become user %s: %s", user->pw_name, strerror(errno));
    /* For hooks, and for libpq, which looks for .pgpass there. */
    setenv("HOME", user->pw_dir, true);
    setenv("USER", user->pw_name, true);
    setenv("LOGNAME", user->pw_name, true);
    /* Securebits can have kept them across the change of user. */
    return drop_capabilities(UINT64_MAX, error);
}

bool privileges_drop(const struct settings *settings, const char *settings_file, const struct store *store,
                     struct error *error)
{
    const char *name = settings->user;
    if (geteuid() != 0)
        return drop_capabilities(CAP_TO_MASK(CAP_NET_BIND_SERVICE), error);
    if (!name)
        return true;
    struct passwd fields, *user = NULL;
    char storage[4096];
    getpwnam_r(name, &fields, storage, sizeof(storage), &user);
    if (!user)
        return error_set(error, "user: there is no user named \"%s\"", name);
    if (user->pw_uid == 0)
        return true;
    if (store && !store_admits(store, user->pw_uid))
        return error_set(
            error, "user: the private database does not belong to %s; hand it over with chown -R", name);
    if (!become(user, error))
        return false;
    const char *file = settings_file ? settings_file : SYSCONFDIR "/cdsagent.conf";
    if (access(file, R_OK) != 0 && errno == EACCES)
        log_warning("user %s may not read %s, so a reload will fail, as will a start as that user", name,
                    file);
    return true;
}
