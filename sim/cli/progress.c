/* Signals and the progress bar. */
#include "sim/cli/options.h"

#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };
static const double first_draw_s = 0.5, redraw_s = 0.1;

static atomic_int caught; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables): a handler has no other way

static void on_signal(int number) { caught = number; }

int afe_cli_interrupted(void) { return caught; }

void afe_cli_catch_signals(void) {
    static const int stops[] = {SIGINT, SIGTERM, SIGHUP};
    /* No SA_RESTART, so that a wait for a pipe ends too. A second signal kills at once. */
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < AFE_COUNT(stops); i++) {
        struct sigaction before;
        if (sigaction(stops[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN) sigaction(stops[i], &action, NULL);
    }
    /* These become write errors, which clean up after themselves. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

afe_progress afe_progress_start(const char *label) {
    return (afe_progress){.label = label, .terminal = isatty(STDERR_FILENO), .started = seconds_now()};
}

static void draw(const afe_progress *progress, double done, double elapsed) {
    if (done < 0) {
        fprintf(stderr, "\r%.30s: %.0f s\033[K", progress->label, elapsed);
        return;
    }
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++) bar[i] = i < done * BAR_WIDTH ? '#' : '.';
    fprintf(stderr, "\r%.24s [%s] %3.0f %%", progress->label, bar, 100 * done);
    if (done > 0.01) fprintf(stderr, ", %.0f s left", elapsed * (1 - done) / done);
    fputs("\033[K", stderr);
}

bool afe_progress_show(void *progress, double done) {
    afe_progress *bar = progress;
    if (done >= 1) afe_progress_end(bar);
    const double now = bar->terminal && done < 1 ? seconds_now() : bar->started;
    if (now - bar->started >= first_draw_s && now - bar->drawn >= redraw_s) {
        draw(bar, done, now - bar->started);
        bar->drawn = now;
        bar->visible = true;
    }
    return !afe_cli_interrupted();
}

void afe_progress_end(afe_progress *progress) {
    if (progress->visible) fputs("\r\033[K", stderr);
    progress->visible = false;
}
