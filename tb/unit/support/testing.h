/* What every test needs: cmocka, a scratch folder, and the program run as a user would run it. */
#ifndef TB_TESTING_H
#define TB_TESTING_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>
#include <jansson.h>

#define assert_near(value, expected, within) check_near(value, expected, within, #value, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
void check_near(double value, double expected, double within, const char *what, const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);

/* Group set-up and tear-down: the tests run in a new, empty folder. */
int enter_scratch(void **state);
int leave_scratch(void **state);

void write_bytes(const char *path, const void *bytes, size_t size);
void write_text(const char *path, const char *text);
char *read_text(const char *path); /* free() it */

/* Runs a shell command with the built afesim first on PATH and the source folder in $SOURCE_DIR.
 * The outcome lasts until the next call. */
typedef struct {
    int status;
    char *out, *err;
} outcome;
const outcome *shell(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* A member of a JSON document by dotted path, such as "checks.tS2.first.0.message". It must be there. */
json_t *member(json_t *root, const char *path);
double number_at(json_t *root, const char *path);
const char *text_at(json_t *root, const char *path);
json_t *parse_json(const char *text);

/* The path of outside reference material, which is not part of the project. Skips the test where it is absent. */
const char *reference_or_skip(const char *relative);

#endif
