#define _GNU_SOURCE // NOLINT: for MAP_ANONYMOUS and syscall()

#include "stimuli/fst/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

/* The buffers are used in turn. The child sends the size of each that it has filled, and then 0. The parent answers
 * each when it has finished with it. */
enum { BUFFERS = 2, SHARED_BYTES = BUFFERS * AFE_CHILD_BUFFER };

struct afe_child {
    pid_t pid;
    int socket;
    char *shared;
    size_t passed; /* buffers so far */
    long cpu_seconds;
};

static bool send_size(const afe_child *child, uint32_t size) {
    ssize_t sent = 0;
    do sent = send(child->socket, &size, sizeof size, MSG_NOSIGNAL);
    while (sent < 0 && errno == EINTR);
    return sent == sizeof size;
}

static bool receive_size(const afe_child *child, uint32_t *size) {
    ssize_t got = 0;
    do got = recv(child->socket, size, sizeof *size, MSG_WAITALL);
    while (got < 0 && errno == EINTR);
    return got == sizeof *size;
}

static char *present_buffer(const afe_child *child) {
    return child->shared + child->passed % BUFFERS * AFE_CHILD_BUFFER;
}

/* ---- The child ---- */

char *afe_child_send(afe_child *child, size_t size) {
    uint32_t answer = 0;
    if (size && (!send_size(child, (uint32_t)size) || (++child->passed >= BUFFERS && !receive_size(child, &answer))))
        _exit(EXIT_FAILURE);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_sec = child->cpu_seconds}, NULL);
    return present_buffer(child);
}

static void close_between(int first, int last) {
    if (first > last) return;
#ifdef SYS_close_range
    if (syscall(SYS_close_range, first, last, 0) == 0) return;
#endif
    for (int descriptor = first; descriptor <= last && descriptor < 4096; descriptor++) close(descriptor);
}

/* The child holds no other thread's socket open, prints nothing, dumps no core and runs none of the parent's signal
 * handlers. Ctrl-C is for the parent, whose end also ends the child. */
static void isolate(int kept, int also_kept) {
    const int low = kept < also_kept ? kept : also_kept, high = kept < also_kept ? also_kept : kept;
    close_between(0, low - 1);
    close_between(low + 1, high - 1);
    close_between(high + 1, INT32_MAX);
    for (int descriptor = 0; descriptor <= STDERR_FILENO; descriptor++)
        if (descriptor != low && descriptor != high) open("/dev/null", O_RDWR);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});

    static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGVTALRM};
    sigset_t blocked;
    sigfillset(&blocked);
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
        signal(fatal[i], SIG_DFL);
        sigdelset(&blocked, fatal[i]);
    }
    sigprocmask(SIG_SETMASK, &blocked, NULL);
}

static _Noreturn void be_the_child(afe_child *child, const afe_child_job *job) {
    isolate(child->socket, job->descriptor);
    afe_child_send(child, 0);
    uint32_t answer = 0;
    /* To exit with an answer unread would reset the connection. */
    if (job->run(child, job->user) && send_size(child, 0))
        while (receive_size(child, &answer)) {
        }
    _exit(EXIT_SUCCESS);
}

/* ---- The parent ---- */

afe_child *afe_child_start(const afe_child_job *job) {
    afe_child *child = malloc(sizeof *child);
    if (!child) return NULL;
    *child = (afe_child){.pid = -1, .socket = -1, .cpu_seconds = job->cpu_seconds};
    child->shared = mmap(NULL, SHARED_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int ends[2] = {-1, -1};
    if (child->shared != MAP_FAILED && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0)
        child->pid = fork();
    const int error = errno;
    child->socket = ends[child->pid == 0];
    if (child->pid == 0) be_the_child(child, job);
    if (ends[1] >= 0) close(ends[1]);
    if (child->pid > 0) return child;
    afe_child_stop(child);
    errno = error;
    return NULL;
}

void afe_child_stop(afe_child *child) {
    if (!child) return;
    if (child->pid > 0 && waitpid(child->pid, NULL, WNOHANG) == 0) {
        kill(child->pid, SIGKILL);
        while (waitpid(child->pid, NULL, 0) < 0 && errno == EINTR) {
        }
    }
    if (child->socket >= 0) close(child->socket);
    if (child->shared != MAP_FAILED) munmap(child->shared, SHARED_BYTES);
    free(child);
}

bool afe_child_receive(afe_child *child, const char **bytes, size_t *size) {
    uint32_t sent = 0;
    if ((child->passed && !send_size(child, 0)) || !receive_size(child, &sent) || sent > AFE_CHILD_BUFFER) return false;
    *bytes = present_buffer(child);
    *size = sent;
    child->passed++;
    return true;
}
