/* afesim chips: the model's own tables as JSON, and that JSON as text or Markdown. */
#include "sim/cli/commands.h"
#include "sim/cli/options.h"

#include "sim/describe/chip_tables.h"
#include "sim/io/json.h"

#include <string.h>

enum { OPTION_JSON = AFE_OPTION_OWN, OPTION_MARKDOWN, MAX_COLUMNS = 8 };

static const struct option options[] = {{"json", required_argument, NULL, OPTION_JSON},
                                        {"markdown", no_argument, NULL, OPTION_MARKDOWN},
                                        {"help", no_argument, NULL, 'h'},
                                        {0}};

static const char help[] = "Usage: afesim chips [CHIP] [options]\n"
                           "Lists the chips, or one chip's pins, registers, fields, parameters and limits.\n"
                           "\n"
                           "  --json FILE   the same as JSON; - is standard output\n"
                           "  --markdown    the tables as Markdown\n"
                           "  -h, --help    this text\n"
                           "\n"
                           "Examples:\n"
                           "  afesim chips\n"
                           "  afesim chips ad9942 | grep position\n"
                           "  afesim chips ad9845b --json -\n";

static const char grades[] =
    "Grades: documented, in the part's own data sheet; sibling, from a related part's sheet or\n"
    "from working drivers; assumed, with no public source.\n";

/* A table shows one list of the JSON: a heading and a member for each column. */
typedef struct {
    const char *title, *list;
    const char *column[MAX_COLUMNS][2];
} table;

// clang-format off
static const table overview = {"Chips", "chips",
    {{"chip", "name"}, {"channels", "channels"}, {"bits", "bits"}, {"rated clock", "rated_clock"},
     {"what it is", "title"}, {"data sheet", "sheet"}}};

static const table details[] = {
    {"Pins", "pins", {{"pin", "name"}, {"kind", "kind"}, {"grade", "grade"}}},
    {"Serial frame", "serial", {{"in the order sent, LSB first", "name"}, {"bits", "bits"}, {"grade", "grade"}}},
    {"Registers", "registers",
     {{"register", "name"}, {"address", "address_text"}, {"bits", "bits"}, {"default", "default_text"},
      {"takes effect", "update"}, {"grade", "grade"}}},
    {"Fields", "fields", {{"field", "key"}, {"bits", "place"}, {"default", "default"}, {"meaning", "help"}}},
    {"Parameters", "params",
     {{"parameter", "name"}, {"value", "text"}, {"grade", "grade"}, {"meaning", "help"}, {"source", "source"}}},
    {"Limits", "checks",
     {{"check", "name"}, {"limit", "text"}, {"severity", "severity"}, {"grade", "grade"}, {"rule", "rule"},
      {"source", "source"}}},
};
// clang-format on

typedef struct {
    const char *json;
    bool markdown;
} request;

static bool take_option(void *user, int option, const char *argument, afe_fault *fault) {
    request *asked = user;
    (void)fault;
    if (option == OPTION_JSON) asked->json = argument;
    if (option == OPTION_MARKDOWN) asked->markdown = true;
    return true;
}

/* A NULL row is the heading. */
static const char *cell(const table *shown, const json_t *row, int column, char number[24]) {
    if (!row) return shown->column[column][0];
    const json_t *value = json_object_get(row, shown->column[column][1]);
    snprintf(number, 24, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    return json_is_integer(value) ? number : afe_json_text_at(row, shown->column[column][1]);
}

static int column_count(const table *shown) {
    int count = 0;
    while (count < MAX_COLUMNS && shown->column[count][0]) count++;
    return count;
}

static void print_markdown_row(const table *shown, const json_t *row, FILE *to) {
    char number[24];
    for (int column = 0; column < column_count(shown); column++) {
        const bool is_name = row && column == 0;
        fputs(is_name ? "| `" : "| ", to);
        for (const char *text = cell(shown, row, column, number); *text; text++)
            fprintf(to, "%s%c", !is_name && strchr("|<*", *text) ? "\\" : "", *text);
        fputs(is_name ? "` " : " ", to);
    }
    fputs("|\n", to);
}

static void print_markdown(const table *shown, const json_t *rows, FILE *to) {
    fprintf(to, "### %s\n\n", shown->title);
    print_markdown_row(shown, NULL, to);
    for (int column = 0; column < column_count(shown); column++) fputs("|---", to);
    fputs("|\n", to);
    for (size_t i = 0; i < json_array_size(rows); i++) print_markdown_row(shown, json_array_get(rows, i), to);
}

static void print_text(const table *shown, const json_t *rows, FILE *to) {
    const int last = column_count(shown) - 1;
    int width[MAX_COLUMNS] = {0};
    char number[24];
    fprintf(to, "%s\n", shown->title);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i <= json_array_size(rows); i++) {
            for (int column = 0; column <= last; column++) {
                const char *text = cell(shown, i ? json_array_get(rows, i - 1) : NULL, column, number);
                if (pass == 0 && column < last && (int)strlen(text) > width[column]) width[column] = (int)strlen(text);
                if (pass == 1) fprintf(to, "  %-*s%s", width[column], text, column == last ? "\n" : "");
            }
        }
    }
}

static void print_chips(const json_t *json, bool one_chip, bool markdown, FILE *to) {
    void (*const print)(const table *, const json_t *, FILE *) = markdown ? print_markdown : print_text;
    if (!one_chip) {
        print(&overview, json_object_get(json, overview.list), to);
        if (!markdown) fputs("\n`afesim chips CHIP` shows its pins, registers, parameters and limits.\n", to);
        return;
    }
    if (!markdown) fprintf(to, "%s: %s\n", afe_json_text_at(json, "name"), afe_json_text_at(json, "title"));
    fprintf(to, "Data sheet: %s\n\n%s", afe_json_text_at(json, "sheet"), grades);
    for (size_t i = 0; i < AFE_COUNT(details); i++) {
        fputc('\n', to);
        print(&details[i], json_object_get(json, details[i].list), to);
    }
}

int afe_command_chips(int argc, char **argv) {
    static const afe_cli_syntax syntax = {":h", options, help, take_option};
    request asked = {0};
    afe_fault fault;
    int status = AFE_EXIT_PASS;
    if (!afe_cli_parse(&syntax, argc, argv, &asked, &status)) return status;
    if (argc - optind > 1) return afe_cli_misuse(argv[0], "name one chip, not also '%s'", argv[optind + 1]);
    const afe_part *part = optind < argc ? afe_part_named(argv[optind], &fault) : NULL;
    if (optind < argc && !part) return afe_cli_fail(&fault);
    json_t *json = afe_chip_tables(part);
    const bool ok = json ? !asked.json || afe_cli_write_json(asked.json, json, NULL, &fault) : afe_fail_memory(&fault);
    if (ok && afe_cli_text_stream(asked.json, NULL) == stdout) print_chips(json, part != NULL, asked.markdown, stdout);
    json_decref(json);
    return ok ? AFE_EXIT_PASS : afe_cli_fail(&fault);
}
