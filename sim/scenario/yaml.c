/* YAML, flattened into dotted keys. */
#include "sim/scenario/entries.h"

#include "models/base/names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <yaml.h>

/* Aliases can repeat a node without end, even one that gives no key. */
enum { MAX_VISITS = 10 * AFE_SCENARIO_MAX_KEYS, MAX_MAP_KEYS = 2000 };

typedef struct {
    afe_scenario *scenario;
    const char *text;
    afe_key_place place;
    afe_fault *fault;
    yaml_document_t document;
    char key[2 * AFE_SCENARIO_MAX_KEY]; /* long enough for the store to see that it is too long */
    size_t visits;
} reader;

/* The maps that a merge key (<<) is being followed from. Their own keys win, and so do the earlier maps of a list. */
typedef struct merging {
    const yaml_node_t *map;
    const yaml_node_item_t *earlier, *end;
    const struct merging *outer;
} merging;

static afe_key_place place_at(const reader *r, yaml_mark_t mark) {
    afe_key_place place = r->place;
    place.line = place.is_file ? mark.line + 1 : 0;
    return place;
}

static bool blame(const reader *r, yaml_mark_t mark) {
    const afe_key_place place = place_at(r, mark);
    return afe_place_blame(&place, r->fault);
}

static bool too_deep(const reader *r, yaml_mark_t mark) {
    afe_fault_set(r->fault, "lists, maps and aliases nest deeper than the limit of %d", AFE_SCENARIO_MAX_DEPTH);
    return blame(r, mark);
}

static const char *line_at(const char *text, size_t line) {
    for (; line > 0 && strchr(text, '\n'); line--) text = strchr(text, '\n') + 1;
    return line ? "" : text;
}

/* Whether the line has something like ctrl[3], which a flow map takes for a list. */
static bool has_bit_select(const char *line) {
    const size_t before = strcspn(line, "[\n");
    return before > 0 && line[before] == '[' && !strchr(" :,{", line[before - 1]);
}

static bool has_unsized_literal(const char *line) {
    const char *mark = line + strcspn(line, "'\n");
    return mark > line && mark[-1] == ' ' && *mark == '\'' && mark[1] && strchr("hdbo", afe_lower(mark[1])) &&
           isxdigit((unsigned char)mark[2]);
}

/* Looks for KEY:VALUE on the marked line, and on the nearest line above it that is not empty or a comment. */
static bool find_unspaced_pair(const reader *r, yaml_mark_t *mark) {
    enum { LINES_BACK = 20 };
    for (size_t back = 0; back <= mark->line && back < LINES_BACK; back++) {
        const char *line = line_at(r->text, mark->line - back);
        char text[96];
        line += strspn(line, " ");
        snprintf(text, sizeof text, "%.*s", (int)strcspn(line, "\r\n#"), line);
        if (afe_is_unspaced_pair(text, r->fault)) {
            mark->line -= back;
            return true;
        }
        if (back && *text) break;
    }
    return false;
}

static bool syntax_error(const reader *r, const yaml_parser_t *parser) {
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem) return afe_fail_memory(r->fault);
    yaml_mark_t mark = parser->problem_mark;
    if (parser->error == YAML_READER_ERROR) {
        mark.line = 0;
        for (size_t i = 0; i < parser->problem_offset && r->text[i]; i++) mark.line += r->text[i] == '\n';
    }
    if (r->place.is_file && parser->error != YAML_READER_ERROR) {
        yaml_mark_t start = parser->context ? parser->context_mark : mark;
        if (find_unspaced_pair(r, &start)) return blame(r, start);
    }
    afe_fault_set(r->fault, "not valid YAML: %s", parser->problem);
    const char *line = line_at(r->text, mark.line);
    if (line[strspn(line, " ")] == '\t')
        afe_fault_append(r->fault, "; indent with spaces, not tabs");
    else if (has_bit_select(line))
        afe_fault_append(r->fault, "; between { and }, put a name such as ctrl[3] in quotes");
    else if (parser->context && has_unsized_literal(line_at(r->text, parser->context_mark.line)))
        afe_fault_append(r->fault, "; YAML takes ' for a quotation mark, so give a literal its width, as in 8'h80");
    else if (parser->context && r->place.is_file)
        afe_fault_append(r->fault, " %s from line %zu", parser->context, parser->context_mark.line + 1);
    return blame(r, mark);
}

static bool start_parser(const reader *r, yaml_parser_t *parser) {
    if (!yaml_parser_initialize(parser)) return afe_fail_memory(r->fault);
    yaml_parser_set_input_string(parser, (const unsigned char *)r->text, strlen(r->text));
    return true;
}

/* libyaml has no limits of its own, and takes quadratic time in nesting, anchors and directives. */
static bool within_limits(const reader *r, yaml_parser_t *parser) {
    size_t depth = 0, anchors = 0;
    for (size_t tokens = 0;; tokens++) {
        yaml_token_t token;
        if (!yaml_parser_scan(parser, &token)) return syntax_error(r, parser);
        const yaml_token_type_t type = token.type;
        const yaml_mark_t mark = token.start_mark;
        /* `shp: !tb.shp` would otherwise lose its value, or only its sign. */
        const bool tagged = type == YAML_TAG_TOKEN && strcmp((const char *)token.data.tag.handle, "!!") != 0;
        yaml_token_delete(&token);
        switch (type) {
        case YAML_NO_TOKEN:
        case YAML_STREAM_END_TOKEN: return true;
        case YAML_BLOCK_SEQUENCE_START_TOKEN:
        case YAML_BLOCK_MAPPING_START_TOKEN:
        case YAML_FLOW_SEQUENCE_START_TOKEN:
        case YAML_FLOW_MAPPING_START_TOKEN: depth++; break;
        case YAML_BLOCK_END_TOKEN:
        case YAML_FLOW_SEQUENCE_END_TOKEN:
        case YAML_FLOW_MAPPING_END_TOKEN: depth -= depth > 0; break;
        case YAML_ANCHOR_TOKEN:
        case YAML_TAG_DIRECTIVE_TOKEN: anchors++; break;
        default: break;
        }
        if (depth > AFE_SCENARIO_MAX_DEPTH) return too_deep(r, mark);
        if (tagged)
            afe_fault_set(r->fault, "YAML takes a value that starts with ! for a tag: put the value in quotes");
        else if (anchors > AFE_SCENARIO_MAX_ANCHORS)
            afe_fault_set(r->fault, "there are more than the limit of %d anchors", AFE_SCENARIO_MAX_ANCHORS);
        else if (tokens > MAX_VISITS)
            afe_fault_set(r->fault, "the scenario has more than the limit of %d keys", AFE_SCENARIO_MAX_KEYS);
        else
            continue;
        return blame(r, mark);
    }
}

static const yaml_node_t *node_at(reader *r, int index) { return yaml_document_get_node(&r->document, index); }

static const char *scalar_of(const yaml_node_t *node) {
    return node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : NULL;
}

static bool is_null(const yaml_node_t *node) {
    const char *text = scalar_of(node);
    return text && node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
           (!*text || strcmp(text, "~") == 0 || strcmp(text, "null") == 0 || strcmp(text, "Null") == 0 ||
            strcmp(text, "NULL") == 0);
}

static bool put(reader *r, const char *value, afe_entry_kind kind, yaml_mark_t mark) {
    const afe_key_place place = place_at(r, mark);
    return afe_entry_put(r->scenario, r->key, value, kind, &place, r->fault);
}

/* The pair of `map`, before `end`, that has this key. */
static const yaml_node_pair_t *find_pair(reader *r, const yaml_node_t *map, const yaml_node_pair_t *end,
                                         const char *name) {
    for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < end; pair++) {
        const char *key = scalar_of(node_at(r, pair->key));
        r->visits += (pair - map->data.mapping.pairs.start) % 16 == 15;
        if (key && strcmp(key, name) == 0) return pair;
    }
    return NULL;
}

// NOLINTBEGIN(misc-no-recursion): the depth is limited.
static bool any_gives(reader *r, const yaml_node_item_t *item, const yaml_node_item_t *end, const char *name,
                      int depth);

/* Whether a map has the key, itself or by a merge. */
static bool gives(reader *r, const yaml_node_t *map, const char *name, int depth) {
    if (map->type != YAML_MAPPING_NODE || depth > AFE_SCENARIO_MAX_DEPTH || ++r->visits > MAX_VISITS) return false;
    if (find_pair(r, map, map->data.mapping.pairs.top, name)) return true;
    const yaml_node_pair_t *merge = find_pair(r, map, map->data.mapping.pairs.top, "<<");
    const yaml_node_t *merged = merge ? node_at(r, merge->value) : NULL;
    if (merged && merged->type == YAML_SEQUENCE_NODE)
        return any_gives(r, merged->data.sequence.items.start, merged->data.sequence.items.top, name, depth + 1);
    return merged && gives(r, merged, name, depth + 1);
}

static bool any_gives(reader *r, const yaml_node_item_t *item, const yaml_node_item_t *end, const char *name,
                      int depth) {
    for (; item != end && r->visits <= MAX_VISITS; item++)
        if (gives(r, node_at(r, *item), name, depth)) return true;
    return false;
}
// NOLINTEND(misc-no-recursion)

static bool overridden(reader *r, const merging *from, const char *name) {
    for (; from; from = from->outer)
        if (find_pair(r, from->map, from->map->data.mapping.pairs.top, name) ||
            any_gives(r, from->earlier, from->end, name, 0))
            return true;
    return false;
}

/* In {full_scale: 0,5 V} the comma ends the value, and YAML reads "5 V" as a key. */
static bool is_decimal_comma(reader *r, const yaml_node_pair_t *pair) {
    const yaml_node_t *whole = node_at(r, pair[-1].value), *fraction = node_at(r, pair->key);
    const char *name = scalar_of(node_at(r, pair[-1].key)), *digits = scalar_of(whole);
    if (!name || !digits || !*digits || !isdigit((unsigned char)digits[strlen(digits) - 1]) ||
        !isdigit((unsigned char)*scalar_of(fraction)) || fraction->start_mark.index != whole->end_mark.index + 1)
        return false;
    afe_fault_set(r->fault, "%s%s%.80s: '%.40s,%.40s' has a comma: write a decimal point, and no thousands separator",
                  r->key, *r->key ? "." : "", name, digits, scalar_of(fraction));
    return true;
}

static bool follows_comma(reader *r, const yaml_node_t *map, const yaml_node_pair_t *pair) {
    const yaml_node_t *value = node_at(r, pair->value);
    return map->data.mapping.style == YAML_FLOW_MAPPING_STYLE && pair > map->data.mapping.pairs.start &&
           is_null(value) && !*scalar_of(value);
}

/* A list of pin names becomes one value, as it would be written in a live simulator's string. */
static bool put_names(reader *r, const yaml_node_t *list, yaml_mark_t mark) {
    afe_fault names = {0};
    for (const yaml_node_item_t *item = list->data.sequence.items.start; item < list->data.sequence.items.top; item++) {
        const char *name = scalar_of(node_at(r, *item));
        if (!name || strlen(names.text) + strlen(name) + 2 > sizeof names.text) {
            afe_fault_set(r->fault, "%s takes a list of pin names", r->key);
            return blame(r, mark);
        }
        afe_fault_append(&names, "%s ", name);
    }
    return put(r, *names.text ? names.text : " ", AFE_ENTRY_TEXT, mark);
}

static bool read_scalar(reader *r, const yaml_node_t *node, yaml_mark_t mark) {
    const char *text = scalar_of(node);
    if (is_null(node)) return put(r, "", *text ? AFE_ENTRY_NULL : AFE_ENTRY_NO_VALUE, mark);
    if (strlen(text) != node->data.scalar.length) {
        afe_fault_set(r->fault, "%s: the value has a zero byte in it", r->key);
        return blame(r, mark);
    }
    const afe_key_place place = place_at(r, mark);
    if (node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE && afe_same_name(r->key, "outputs") &&
        afe_is_file_list(text))
        return afe_entries_put_outputs(r->scenario, text, &place, r->fault);
    afe_fault unused;
    return put(r, text, AFE_ENTRY_TEXT, afe_is_unspaced_pair(text, &unused) ? node->start_mark : mark);
}

// NOLINTBEGIN(misc-no-recursion): the depth is limited.
static bool read_node(reader *r, const yaml_node_t *node, yaml_mark_t mark, int depth, const merging *from);

/* A NULL `node` is a key with no value that follows a comma. */
static bool read_member(reader *r, const char *name, const yaml_node_t *node, yaml_mark_t mark, int depth) {
    const size_t length = strlen(r->key);
    snprintf(r->key + length, sizeof r->key - length, "%s%s", length ? "." : "", name);
    const bool ok = node ? read_node(r, node, mark, depth + 1, NULL) : put(r, "", AFE_ENTRY_AFTER_COMMA, mark);
    r->key[length] = '\0';
    return ok;
}

static bool read_merge(reader *r, const yaml_node_t *map, const yaml_node_pair_t *pair, int depth,
                       const merging *from) {
    const yaml_node_t *value = node_at(r, pair->value);
    const yaml_mark_t mark = node_at(r, pair->key)->start_mark;
    const bool is_list = value->type == YAML_SEQUENCE_NODE;
    const yaml_node_item_t *first = is_list ? value->data.sequence.items.start : &pair->value;
    const yaml_node_item_t *end = is_list ? value->data.sequence.items.top : first + 1;
    for (const yaml_node_item_t *item = first; item != end; item++) {
        if (node_at(r, *item)->type != YAML_MAPPING_NODE) {
            afe_fault_set(r->fault, "<< takes a map or a list of maps, such as *name or [*a, *b]");
            return blame(r, mark);
        }
        if (!read_node(r, node_at(r, *item), mark, depth + 1, &(merging){map, first, item, from})) return false;
    }
    return true;
}

static bool read_pair(reader *r, const yaml_node_t *map, const yaml_node_pair_t *pair, int depth, const merging *from) {
    const yaml_node_t *key = node_at(r, pair->key);
    const char *name = scalar_of(key);
    const yaml_node_pair_t *earlier = name ? find_pair(r, map, pair, name) : NULL;
    const bool after_comma = follows_comma(r, map, pair);
    if (!name || !*name) {
        afe_fault_set(r->fault, "a key must be a name");
    } else if (earlier) {
        afe_fault_set(r->fault, "%s%s%.80s is given twice", r->key, *r->key ? "." : "", name);
        if (r->place.is_file)
            afe_fault_append(r->fault, ", first on line %zu", node_at(r, earlier->key)->start_mark.line + 1);
    } else if (strcmp(name, "<<") == 0) {
        return read_merge(r, map, pair, depth, from);
    } else if (!after_comma || !is_decimal_comma(r, pair)) {
        return overridden(r, from, name) ||
               read_member(r, name, after_comma ? NULL : node_at(r, pair->value), key->start_mark, depth);
    }
    return blame(r, key->start_mark);
}

static bool read_map(reader *r, const yaml_node_t *map, yaml_mark_t mark, int depth, const merging *from) {
    const yaml_node_pair_t *pair = map->data.mapping.pairs.start, *end = map->data.mapping.pairs.top;
    if (pair == end && *r->key && !from) return put(r, "", AFE_ENTRY_EMPTY_MAP, mark);
    if (end - pair > MAX_MAP_KEYS) {
        afe_fault_set(r->fault, "a map has more than the limit of %d keys", MAX_MAP_KEYS);
        return blame(r, mark);
    }
    for (; pair < end; pair++)
        if (!read_pair(r, map, pair, depth, from)) return false;
    return true;
}

static bool read_list(reader *r, const yaml_node_t *list, yaml_mark_t mark, int depth) {
    const yaml_node_item_t *items = list->data.sequence.items.start;
    if (afe_same_name(r->key, "timing.invert")) return put_names(r, list, mark);
    if (items == list->data.sequence.items.top) return put(r, "", AFE_ENTRY_CLEARED, mark);
    if (afe_same_name(r->key, "registers")) {
        /* A list's indexes would pass for addresses. */
        afe_fault_set(r->fault, "registers takes a map such as {vga_gain: 256}, not a list");
        return blame(r, mark);
    }
    for (size_t i = 0; items + i < list->data.sequence.items.top; i++) {
        char index[24];
        snprintf(index, sizeof index, "%zu", i);
        const yaml_node_t *item = node_at(r, items[i]);
        if (!read_member(r, index, item, item->start_mark, depth)) return false;
    }
    return true;
}

static bool read_node(reader *r, const yaml_node_t *node, yaml_mark_t mark, int depth, const merging *from) {
    if (depth > AFE_SCENARIO_MAX_DEPTH) return too_deep(r, mark);
    if (++r->visits > MAX_VISITS) {
        afe_fault_set(r->fault, "the scenario expands to more than the limit of %d keys", AFE_SCENARIO_MAX_KEYS);
        return blame(r, mark);
    }
    if (node->type == YAML_MAPPING_NODE) return read_map(r, node, mark, depth, from);
    if (node->type == YAML_SEQUENCE_NODE) return read_list(r, node, mark, depth);
    return read_scalar(r, node, mark);
}
// NOLINTEND(misc-no-recursion)

static bool read_root(reader *r, const yaml_node_t *root, bool first) {
    if (!first)
        afe_fault_set(r->fault, "a second YAML document starts here; a file holds one scenario");
    else if (root->type == YAML_MAPPING_NODE || *r->key)
        return read_node(r, root, root->start_mark, 0, NULL);
    else if (!scalar_of(root) || !afe_is_unspaced_pair(scalar_of(root), r->fault))
        afe_fault_set(r->fault, "this is not a scenario, which is YAML with lines such as `chip: ad9944`");
    return blame(r, root->start_mark);
}

static bool read_documents(reader *r, yaml_parser_t *parser) {
    bool any = false, ok = true;
    for (bool more = true; more && ok;) {
        if (!yaml_parser_load(parser, &r->document)) return syntax_error(r, parser);
        const yaml_node_t *root = yaml_document_get_root_node(&r->document);
        more = root != NULL;
        if (root && !is_null(root)) {
            ok = read_root(r, root, !any);
            any = true;
        }
        yaml_document_delete(&r->document);
    }
    return ok && (any || afe_fail(r->fault, "%s: the scenario is empty", r->place.origin));
}

static bool with_parser(reader *r, bool reading) {
    yaml_parser_t parser;
    if (!start_parser(r, &parser)) return false;
    const bool ok = reading ? read_documents(r, &parser) : within_limits(r, &parser);
    yaml_parser_delete(&parser);
    return ok;
}

bool afe_entries_from_yaml(afe_scenario *scenario, const char *key, const char *text, const afe_key_place *place,
                           afe_fault *fault) {
    reader r = {.scenario = scenario, .text = text, .place = *place, .fault = fault};
    snprintf(r.key, sizeof r.key, "%s", key);
    return with_parser(&r, false) && with_parser(&r, true);
}
