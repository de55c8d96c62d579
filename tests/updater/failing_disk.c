/* Preloaded into a process, makes the writes below one folder fail: SQLite's as well as Python's. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static char folder[4096];
static int writes, first_failure, stays_full;

/* Write number `first` fails with an I/O error, or it and all after it with "no space". 0 disarms.
   Returns how many writes were tried since the last call. */
int arm(const char *below, int first, int full) {
    int tried = writes;
    snprintf(folder, sizeof folder, "%s", below);
    writes = 0, first_failure = first, stays_full = full;
    return tried;
}

static int path_fails(const char *path) {
    if (!first_failure || strncmp(path, folder, strlen(folder)) != 0) return 0;
    if (++writes < first_failure || (writes > first_failure && !stays_full)) return 0;
    errno = stays_full ? ENOSPC : EIO;
    return 1;
}

static int file_fails(int file) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    return first_failure && readlink(link, path, sizeof path - 1) > 0 && path_fails(path);
}

#define WRAP(type, name, parameters, arguments, fails) \
    type name parameters { return fails ? -1 : ((type (*) parameters) dlsym(RTLD_NEXT, #name)) arguments; }

WRAP(ssize_t, write, (int f, const void *b, size_t n), (f, b, n), file_fails(f))
WRAP(ssize_t, pwrite, (int f, const void *b, size_t n, off_t at), (f, b, n, at), file_fails(f))
WRAP(ssize_t, pwrite64, (int f, const void *b, size_t n, off64_t at), (f, b, n, at), file_fails(f))
WRAP(int, ftruncate64, (int f, off64_t n), (f, n), file_fails(f))
WRAP(int, fsync, (int f), (f), file_fails(f))
WRAP(int, fdatasync, (int f), (f), file_fails(f))
WRAP(int, rename, (const char *from, const char *to), (from, to), path_fails(to))
