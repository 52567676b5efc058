/* Stands in for libFuzzer: gives each file named to the fuzz target, once. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static int run_seed(const char *path) {
    struct stat facts;
    FILE *file = stat(path, &facts) == 0 ? fopen(path, "rb") : NULL;
    if (!file) return perror(path), 1;
    const size_t size = (size_t)facts.st_size;
    uint8_t *data = malloc(size ? size : 1); /* no larger, so that ASan sees a read past the end */
    const int failed = !data || fread(data, 1, size, file) != size;
    fclose(file);
    if (!failed) LLVMFuzzerTestOneInput(data, size);
    free(data);
    return failed;
}

int main(int argc, char **argv) {
    if (argc < 2) return fputs("this fuzz target has no seeds\n", stderr), 1;
    for (int i = 1; i < argc; i++) {
        puts(argv[i]);
        if (run_seed(argv[i])) return 1;
    }
    return 0;
}
