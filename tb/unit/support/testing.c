#include "tb/unit/support/testing.h"

#include <sys/wait.h>
#include <unistd.h>

static char scratch[] = "/tmp/afesim-test-XXXXXX";
static outcome last;

void check_near(double value, double expected, double within, const char *what, const char *file, int line) {
    if (fabs(value - expected) <= within) return;
    print_error("%s is %.12g, not %.12g within %g\n", what, value, expected, within);
    _fail(file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (text && strstr(text, part)) return;
    print_error("\"%s\" is not in:\n%s\n", part, text ? text : "(nothing)");
    _fail(file, line);
}

int enter_scratch(void **state) {
    (void)state;
    char path[8192];
    const char *inherited = getenv("PATH");
    snprintf(path, sizeof path, "%s:%s", BUILD_DIR, inherited ? inherited : "/usr/bin:/bin");
    return !mkdtemp(scratch) || chdir(scratch) || setenv("PATH", path, 1) || setenv("SOURCE_DIR", SOURCE_DIR, 1);
}

int leave_scratch(void **state) {
    (void)state;
    char command[64];
    snprintf(command, sizeof command, "rm -rf %s", scratch);
    return chdir("/") || system(command);
}

void write_bytes(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
}

void write_text(const char *path, const char *text) { write_bytes(path, text, strlen(text)); }

char *read_text(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) fail_msg("cannot open %s", path);
    fseek(file, 0, SEEK_END);
    const size_t size = (size_t)ftell(file);
    rewind(file);
    char *text = calloc(size + 1, 1);
    assert_non_null(text);
    assert_int_equal(fread(text, 1, size, file), size);
    fclose(file);
    return text;
}

const outcome *shell(const char *format, ...) {
    char command[8192], redirected[8300];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command, sizeof command, format, arguments);
    va_end(arguments);
    snprintf(redirected, sizeof redirected, "(%s\n) >.out 2>.err </dev/null", command);
    const int status = system(redirected);
    free(last.out);
    free(last.err);
    last = (outcome){WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_text(".out"), read_text(".err")};
    return &last;
}

json_t *member(json_t *root, const char *path) {
    for (const char *at = path; root && *at;) {
        char name[128];
        const size_t length = strcspn(at, ".");
        snprintf(name, sizeof name, "%.*s", (int)length, at);
        root = json_is_array(root) ? json_array_get(root, strtoul(name, NULL, 10)) : json_object_get(root, name);
        at += length + (at[length] == '.');
    }
    if (!root) fail_msg("the JSON has no %s", path);
    return root;
}

double number_at(json_t *root, const char *path) {
    if (!json_is_number(member(root, path))) fail_msg("%s is not a number", path);
    return json_number_value(member(root, path));
}

const char *text_at(json_t *root, const char *path) {
    if (!json_is_string(member(root, path))) fail_msg("%s is not a string", path);
    return json_string_value(member(root, path));
}

json_t *parse_json(const char *text) {
    json_error_t error;
    json_t *root = json_loads(text, 0, &error);
    if (!root) fail_msg("not JSON (%s):\n%s", error.text, text);
    return root;
}

const char *reference_or_skip(const char *relative) {
    static char path[4096];
    snprintf(path, sizeof path, "%s/../shared/%s", SOURCE_DIR, relative);
    if (access(path, R_OK) != 0) {
        print_message("skipped: the reference material %s is not here\n", relative);
        skip();
    }
    return path;
}
