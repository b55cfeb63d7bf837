#include "sql/cluster/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Backups made with `cp -l` have hard links too, but those belong to the folder's owner. */
static bool is_plain(int folder, int file)
{
    struct stat status, parent;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    return status.st_nlink <= 1 || (fstat(folder, &parent) == 0 && parent.st_uid == status.st_uid);
}

int cluster_file_open(int folder, const char *name, int flags)
{
    const int file = openat(folder, name, flags | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0600);
    if (file < 0 || is_plain(folder, file))
        return file;
    close(file);
    errno = EPERM;
    return -1;
}

int cluster_file_open_folder(int parent, const char *name)
{
    return openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

void cluster_file_close(int file)
{
    const int reason = errno;
    if (file >= 0)
        close(file);
    errno = reason;
}

bool cluster_file_read(int folder, const char *name, char *text, size_t size)
{
    const int file = cluster_file_open(folder, name, O_RDONLY);
    const ssize_t length = file < 0 ? -1 : read(file, text, size - 1);
    cluster_file_close(file);
    text[length < 0 ? 0 : length] = '\0';
    return length >= 0;
}

bool cluster_file_is_at(int file, int parent, const char *path)
{
    struct stat opened, named;
    if (fstat(file, &opened) != 0 || fstatat(parent, path, &named, 0) != 0)
        return false;
    errno = 0;
    return opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

static bool remove_entry(int folder, const char *name)
{
    if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || unlinkat(folder, name, 0) == 0)
        return true;
    const int inner = cluster_file_open_folder(folder, name);
    const bool emptied = inner >= 0 && cluster_file_empty_folder(inner);
    cluster_file_close(inner);
    return emptied && unlinkat(folder, name, AT_REMOVEDIR) == 0;
}

bool cluster_file_empty_folder(int folder)
{
    struct dirent **entries = NULL;
    const int count = scandirat(folder, ".", &entries, NULL, NULL);
    bool emptied = count >= 0;
    for (int i = 0; i < count; i++) {
        emptied = emptied && remove_entry(folder, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return emptied;
}
