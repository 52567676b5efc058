#include "sim/signoff/command.h"

#include <stdlib.h>
#include <string.h>

static const char harmless[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:@%";

char *afe_shell_command(const char *program, int argc, char *const *argv) {
    size_t size = strlen(program) + 1;
    for (int i = 0; i < argc; i++) size += 4 * strlen(argv[i]) + 3;
    char *command = malloc(size);
    if (!command) return NULL;
    char *end = stpcpy(command, program);
    for (int i = 0; i < argc; i++) {
        const char *quote = *argv[i] && !argv[i][strspn(argv[i], harmless)] ? "" : "'";
        end = stpcpy(stpcpy(end, " "), quote);
        for (const char *at = argv[i]; *at; at++) end = stpcpy(end, *at == '\'' ? "'\\''" : (char[]){*at, '\0'});
        end = stpcpy(end, quote);
    }
    return command;
}
