/* Preloaded, this makes the files under $FAULTY act as those of some network file systems do. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((int (*)(int, ...))dlsym(RTLD_NEXT, name))

static int has(int fd, const char *fault) {
    char link[64], path[4096] = "";
    const char *chosen = getenv("FAULT"), *folder = getenv("FAULTY");
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return chosen && folder && !strcmp(chosen, fault) && readlink(link, path, sizeof path - 1) > 0 &&
           !strncmp(path, folder, strlen(folder));
}

static int fail(int number) {
    errno = number;
    return -1;
}

int fsync(int fd) {
    struct stat status;
    fstat(fd, &status);
    if (S_ISDIR(status.st_mode)) return has(fd, "folder sync") ? fail(EINVAL) : 0;
    return has(fd, status.st_size ? "file sync" : "last sync") ? fail(EIO) : 0;
}

int fdatasync(int fd) { return fsync(fd); }

static int control(int fd, int command, void *argument) {
    if (command == F_SETLK || command == F_SETLKW || command == F_GETLK) {
        if (has(fd, "ENOLCK")) return fail(ENOLCK);
        if (has(fd, "ENOSYS")) return fail(ENOSYS);
    }
    return REAL("fcntl")(fd, command, argument);
}

int any_fcntl(int, int, void *) __asm__("fcntl") __attribute__((alias("control")));
int any_fcntl64(int, int, void *) __asm__("fcntl64") __attribute__((alias("control")));
