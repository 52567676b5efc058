/* afesim config: what a compiler's or a simulator's command line needs. */
#include "sim/cli/commands.h"
#include "sim/cli/options.h"

#include "models/base/names.h"
#include "sim/io/json.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The name by which afesim_core.vhd loads the library. */
#define GHDL_LINK "afesim-ghdl.so"

static const char help[] =
    "Usage: afesim config OPTION...\n"
    "Prints what a tool's command line needs, from a build folder or an installation.\n\n"
    "  --cflags           for a C or C++ compiler: the headers\n"
    "  --libs             for the linker: libafesim\n"
    "  --vpi              for vvp: the module to load\n"
    "  --hdl SIMULATOR    for icarus, verilator or ghdl: the chips' modules. For ghdl it also leaves\n"
    "                     the link " GHDL_LINK " in the current folder, where the simulation must run.\n"
    "                     dpi gives the files and the library for another SystemVerilog simulator\n"
    "  --examples         the folder of the examples\n"
    "  --json FILE        the arguments as JSON, all of them if none is asked for; - is standard output\n\n"
    "Examples:\n"
    "  iverilog -g2012 -o tb.vvp tb.v $(afesim config --hdl icarus) && vvp $(afesim config --vpi) tb.vvp\n"
    "  verilator --binary tb.sv $(afesim config --hdl verilator) && obj_dir/Vtb\n"
    "  ghdl -a $(afesim config --hdl ghdl) tb.vhd && ghdl -e tb && ghdl -r tb\n"
    "  g++ -std=c++17 tb.cpp $(afesim config --cflags --libs) -lsystemc -o tb && ./tb\n";

typedef struct {
    char include[PATH_MAX], library[PATH_MAX], plugins[PATH_MAX], hdl[PATH_MAX];
} folders;

/* Gives the folder's absolute path, or "" if it is not there. */
static void resolve(char *folder, const char *base, const char *relative) {
    char joined[2 * PATH_MAX];
    snprintf(joined, sizeof joined, "%s/%s", base, relative);
    if (!realpath(joined, folder)) folder[0] = '\0';
}

static bool find_folders(folders *at, afe_fault *fault) {
    char program[PATH_MAX];
    if (!realpath("/proc/self/exe", program))
        return afe_fail(fault, "cannot locate the program: /proc/self/exe: %s", strerror(errno));
    *strrchr(program, '/') = '\0';
    resolve(at->hdl, program, "share/afesim/hdl");
    const bool installed = !at->hdl[0];
    if (installed) resolve(at->hdl, program, AFE_BIN_TO_DATADIR "/afesim/hdl");
    resolve(at->include, program, installed ? AFE_BIN_TO_INCLUDEDIR : "include");
    resolve(at->library, program, installed ? AFE_BIN_TO_LIBDIR : ".");
    resolve(at->plugins, program, installed ? AFE_BIN_TO_LIBDIR "/afesim" : "lib/afesim");
    return true;
}

static bool has_file(const char *folder, const char *name, const char *advice, afe_fault *fault) {
    char path[PATH_MAX];
    resolve(path, folder, name);
    return (folder[0] && path[0]) || afe_fail(fault, "this copy of afesim has no %s: %s", name, advice);
}

/* The arguments for one tool. They are kept as bytes, because a path need not be UTF-8. */
typedef struct {
    char *text[64];
    size_t count;
    bool no_memory;
} arguments;

AFE_PRINTF(2, 3) static void add(arguments *list, const char *format, ...) {
    char text[2 * PATH_MAX];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    char *copy = list->count < AFE_COUNT(list->text) ? strdup(text) : NULL;
    if (copy) list->text[list->count++] = copy;
    list->no_memory |= !copy;
}

static void release(arguments *list) {
    while (list->count) free(list->text[--list->count]);
}

static const char incomplete[] = "build all of it, or install it again";

static bool for_compiler(const folders *at, arguments *list, afe_fault *fault) {
    add(list, "-I%s", at->include);
    return has_file(at->include, "afesim/afesim.h", incomplete, fault);
}

static bool for_linker(const folders *at, arguments *list, afe_fault *fault) {
    add(list, "-L%s", at->library);
    add(list, "-Wl,-rpath,%s", at->library);
    add(list, "-lafesim");
    return has_file(at->library, "libafesim.so", incomplete, fault);
}

static bool for_vvp(const folders *at, arguments *list, afe_fault *fault) {
    add(list, "-M%s", at->plugins);
    add(list, "-mafesim");
    return has_file(at->plugins, "afesim.vpi", "build all of it, with AFESIM_HOSTS on", fault);
}

/* As a library, so that the modules which a design does not use do not become top levels. */
static bool for_icarus(const folders *at, arguments *list, afe_fault *fault) {
    add(list, "-g2012");
    add(list, "-y%s/verilog", at->hdl);
    add(list, "-Y.sv");
    add(list, "-I%s/verilog", at->hdl);
    return has_file(at->hdl, "verilog/afesim_core.sv", incomplete, fault);
}

static bool has_bindings(const folders *at, const char *core, afe_fault *fault) {
    return has_file(at->hdl, core, incomplete, fault) &&
           has_file(at->plugins, "libafesim_hdl.so", "build all of it, with AFESIM_HOSTS on", fault);
}

static bool for_verilator(const folders *at, arguments *list, afe_fault *fault) {
    add(list, "--timing");
    add(list, "-y");
    add(list, "%s/verilog", at->hdl);
    add(list, "%s/libafesim_hdl.so", at->plugins);
    add(list, "-LDFLAGS");
    /* A Verilator that brings its own linker does not see the system's libraries, which the plug-in loads itself. */
    add(list, "-Wl,--allow-shlib-undefined,-rpath,%s", at->plugins);
    return has_bindings(at, "verilog/afesim_core.sv", fault);
}

static bool for_dpi(const folders *at, arguments *list, afe_fault *fault) {
    add(list, "-y");
    add(list, "%s/verilog", at->hdl);
    add(list, "+libext+.sv");
    add(list, "+incdir+%s/verilog", at->hdl);
    add(list, "%s/libafesim_hdl.so", at->plugins);
    return has_bindings(at, "verilog/afesim_core.sv", fault);
}

static int is_entity(const struct dirent *file) {
    const char *extension = strrchr(file->d_name, '.');
    return extension && strcmp(extension, ".vhd") == 0 && strcmp(file->d_name, "afesim_core.vhd") != 0;
}

static bool for_ghdl(const folders *at, arguments *list, afe_fault *fault) {
    add(list, "%s/vhdl/afesim_core.vhd", at->hdl);
    char folder[PATH_MAX];
    resolve(folder, at->hdl, "vhdl");
    struct dirent **files = NULL;
    const int count = scandir(folder, &files, is_entity, alphasort);
    for (int i = 0; i < count; i++) {
        add(list, "%s/%s", folder, files[i]->d_name);
        free(files[i]);
    }
    free(files);
    return has_bindings(at, "vhdl/afesim_core.vhd", fault);
}

/* GHDL takes a library's path of 32 characters at most, and the path is fixed in the VHDL source. */
static bool link_for_ghdl(const folders *at, afe_fault *fault) {
    char library[PATH_MAX], present[PATH_MAX];
    resolve(library, at->plugins, "libafesim_hdl.so");
    resolve(present, ".", GHDL_LINK);
    if (strcmp(library, present) == 0) return true;
    struct stat link;
    if (lstat(GHDL_LINK, &link) == 0 && S_ISLNK(link.st_mode)) unlink(GHDL_LINK);
    return symlink(library, GHDL_LINK) == 0 ||
           afe_fail(fault, "cannot make the link " GHDL_LINK ", which GHDL needs in this folder: %s", strerror(errno));
}

static bool for_examples(const folders *at, arguments *list, afe_fault *fault) {
    char examples[PATH_MAX];
    resolve(examples, at->hdl, "../examples");
    add(list, "%s", examples);
    return has_file(examples, "rtl/camera.v", incomplete, fault);
}

enum { CFLAGS, LIBS, VPI, EXAMPLES, ICARUS, VERILATOR, GHDL, DPI, TOOLS };

static const struct {
    const char *name;
    bool (*fill)(const folders *at, arguments *list, afe_fault *fault);
} tools[TOOLS] = {{"cflags", for_compiler},   {"libs", for_linker},   {"vpi", for_vvp},
                  {"examples", for_examples}, {"icarus", for_icarus}, {"verilator", for_verilator},
                  {"ghdl", for_ghdl},         {"dpi", for_dpi}};

enum { OPTION_HDL = AFE_OPTION_OWN + TOOLS, OPTION_JSON };

typedef struct {
    unsigned wanted; /* a bit for each tool */
    const char *json;
} request;

static bool take_simulator(request *asked, const char *name, afe_fault *fault) {
    if (afe_same_name(name, "iverilog")) name = "icarus";
    for (int tool = ICARUS; tool < TOOLS; tool++) {
        if (!afe_same_name(name, tools[tool].name)) continue;
        asked->wanted |= 1U << tool;
        return true;
    }
    return afe_fail(
        fault, "--hdl %s: the simulators are icarus, verilator, ghdl and dpi; SystemC takes --cflags --libs", name);
}

static bool take(void *user, int option, const char *argument, afe_fault *fault) {
    request *asked = user;
    if (option == OPTION_HDL) return take_simulator(asked, argument, fault);
    if (option == OPTION_JSON)
        asked->json = argument;
    else
        asked->wanted |= 1U << (option - AFE_OPTION_OWN);
    return true;
}

/* Escaped as pkg-config does it, for make or eval. */
static void print_argument(const char *text) {
    for (; *text; text++) {
        if (strchr(" \t\"'\\$`&|;<>()*?[]#!{}", *text)) putchar('\\');
        putchar(*text);
    }
}

static bool print_arguments(const folders *at, unsigned wanted, afe_fault *fault) {
    arguments list = {0};
    bool ok = true;
    for (int tool = 0; ok && tool < TOOLS; tool++)
        if (wanted >> tool & 1) ok = tools[tool].fill(at, &list, fault);
    ok = ok && (!list.no_memory || afe_fail_memory(fault));
    for (size_t i = 0; ok && i < list.count; i++) {
        print_argument(list.text[i]);
        putchar(i + 1 < list.count ? ' ' : '\n');
    }
    release(&list);
    return ok;
}

static json_t *json_arguments(const arguments *list) {
    json_t *array = json_array();
    bool ok = !list->no_memory;
    for (size_t i = 0; ok && i < list->count; i++) ok = afe_json_add(array, afe_json_text(list->text[i]));
    return afe_json_if(ok, array);
}

/* With nothing asked for, it lists every tool, and null for one that this copy cannot serve. */
static bool write_json(const folders *at, const request *asked, afe_fault *fault) {
    json_t *json = json_pack("{s:i, s:s}", "format", 1, "version", afe_version());
    bool ok = true;
    for (int tool = 0; ok && tool < TOOLS; tool++) {
        if (asked->wanted && !(asked->wanted >> tool & 1)) continue;
        arguments list = {0};
        const bool served = tools[tool].fill(at, &list, fault);
        ok = (served || !asked->wanted) &&
             (afe_json_put(json, tools[tool].name, served ? json_arguments(&list) : json_null()) ||
              afe_fail_memory(fault));
        release(&list);
    }
    ok = ok && afe_cli_write_json(asked->json, json, NULL, fault);
    json_decref(json);
    return ok;
}

static bool answer(const request *asked, afe_fault *fault) {
    folders at;
    if (!find_folders(&at, fault)) return false;
    if (asked->wanted >> GHDL & 1 && !(has_bindings(&at, "vhdl/afesim_core.vhd", fault) && link_for_ghdl(&at, fault)))
        return false;
    if (asked->json && !write_json(&at, asked, fault)) return false;
    return afe_cli_text_stream(asked->json, NULL) != stdout || print_arguments(&at, asked->wanted, fault);
}

int afe_command_config(int argc, char **argv) {
    static const struct option options[] = {{"cflags", no_argument, NULL, AFE_OPTION_OWN + CFLAGS},
                                            {"libs", no_argument, NULL, AFE_OPTION_OWN + LIBS},
                                            {"vpi", no_argument, NULL, AFE_OPTION_OWN + VPI},
                                            {"examples", no_argument, NULL, AFE_OPTION_OWN + EXAMPLES},
                                            {"hdl", required_argument, NULL, OPTION_HDL},
                                            {"json", required_argument, NULL, OPTION_JSON},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    static const afe_cli_syntax syntax = {":h", options, help, take};
    request asked = {0};
    int status;
    if (!afe_cli_parse(&syntax, argc, argv, &asked, &status)) return status;
    if (optind < argc) return afe_cli_misuse("config", "%s is not an option", argv[optind]);
    if (!asked.wanted && !asked.json)
        return afe_cli_misuse("config", "give --cflags, --libs, --vpi or --hdl SIMULATOR");
    afe_fault fault = {0};
    return answer(&asked, &fault) ? AFE_EXIT_PASS : afe_cli_fail(&fault);
}
