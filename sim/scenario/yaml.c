/* YAML, flattened into dotted keys. */
#include "sim/scenario/entries.h"

#include "models/base/names.h"

#include <stdio.h>
#include <string.h>
#include <yaml.h>

/* Aliases can repeat a node without end, even one that gives no key. */
enum { MAX_VISITS = 10 * AFE_SCENARIO_MAX_KEYS, MAX_MAP_KEYS = 2000 };

typedef struct {
    afe_scenario *scenario;
    const char *text;
    afe_place place;
    afe_fault *fault;
    yaml_document_t document;
    char key[2 * AFE_SCENARIO_MAX_KEY]; /* long enough for the store to see that it is too long */
    size_t visits;
} reader;

/* The maps that a merge key (<<) is being followed from. Their own keys win. */
typedef struct merging {
    const yaml_node_t *map;
    const struct merging *outer;
} merging;

static afe_place place_at(const reader *r, yaml_mark_t mark) {
    afe_place place = r->place;
    place.line = place.is_file ? mark.line + 1 : 0;
    return place;
}

static bool blame(const reader *r, yaml_mark_t mark) {
    const afe_place place = place_at(r, mark);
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

static bool syntax_error(const reader *r, const yaml_parser_t *parser) {
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem) return afe_fail_memory(r->fault);
    yaml_mark_t mark = parser->problem_mark;
    if (parser->error == YAML_READER_ERROR) {
        mark.line = 0;
        for (size_t i = 0; i < parser->problem_offset && r->text[i]; i++) mark.line += r->text[i] == '\n';
    }
    afe_fault_set(r->fault, "not valid YAML: %s", parser->problem);
    const char *line = line_at(r->text, mark.line);
    if (line[strspn(line, " ")] == '\t')
        afe_fault_append(r->fault, "; indent with spaces, not tabs");
    else if (has_bit_select(line))
        afe_fault_append(r->fault, "; between { and }, put a name such as ctrl[3] in quotes");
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
           (!*text || strcmp(text, "~") == 0 || strcmp(text, "null") == 0);
}

static bool put(reader *r, const char *value, afe_entry_kind kind, yaml_mark_t mark) {
    const afe_place place = place_at(r, mark);
    return afe_entry_put(r->scenario, r->key, value, kind, &place, r->fault);
}

/* The pair of `map`, before `end`, that has this key. */
static const yaml_node_t *find_key(reader *r, const yaml_node_t *map, const yaml_node_pair_t *end, const char *name) {
    for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < end; pair++) {
        const yaml_node_t *key = node_at(r, pair->key);
        r->visits += (pair - map->data.mapping.pairs.start) % 16 == 15;
        if (scalar_of(key) && strcmp(scalar_of(key), name) == 0) return key;
    }
    return NULL;
}

static bool overridden(reader *r, const merging *from, const char *name) {
    for (; from; from = from->outer)
        if (find_key(r, from->map, from->map->data.mapping.pairs.top, name)) return true;
    return false;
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

// NOLINTBEGIN(misc-no-recursion): the depth is limited.
static bool read_node(reader *r, const yaml_node_t *node, yaml_mark_t mark, int depth, const merging *from);

static bool read_member(reader *r, const char *name, const yaml_node_t *node, yaml_mark_t mark, int depth) {
    const size_t length = strlen(r->key);
    snprintf(r->key + length, sizeof r->key - length, "%s%s", length ? "." : "", name);
    const bool ok = read_node(r, node, mark, depth + 1, NULL);
    r->key[length] = '\0';
    return ok;
}

static bool read_pair(reader *r, const yaml_node_t *map, const yaml_node_pair_t *pair, int depth, const merging *from) {
    const yaml_node_t *key = node_at(r, pair->key), *value = node_at(r, pair->value);
    const char *name = scalar_of(key);
    const yaml_node_t *earlier = name ? find_key(r, map, pair, name) : NULL;
    if (!name || !*name) {
        afe_fault_set(r->fault, "a key must be a name");
    } else if (earlier) {
        afe_fault_set(r->fault, "%s%s%.80s is given twice", r->key, *r->key ? "." : "", name);
        if (r->place.is_file) afe_fault_append(r->fault, ", first on line %zu", earlier->start_mark.line + 1);
    } else if (strcmp(name, "<<") != 0) {
        return overridden(r, from, name) || read_member(r, name, value, key->start_mark, depth);
    } else if (value->type == YAML_MAPPING_NODE) {
        return read_node(r, value, key->start_mark, depth + 1, &(merging){map, from});
    } else {
        afe_fault_set(r->fault, "<< takes one map, such as *name");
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
    if (items == list->data.sequence.items.top) return put(r, "", AFE_ENTRY_BLANK, mark);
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
    if (is_null(node)) return put(r, "", AFE_ENTRY_BLANK, mark);
    if (strlen(scalar_of(node)) == node->data.scalar.length) return put(r, scalar_of(node), AFE_ENTRY_TEXT, mark);
    afe_fault_set(r->fault, "%s: the value has a zero byte in it", r->key);
    return blame(r, mark);
}
// NOLINTEND(misc-no-recursion)

static bool read_root(reader *r, const yaml_node_t *root, bool first) {
    if (!first)
        afe_fault_set(r->fault, "a second YAML document starts here; a file holds one scenario");
    else if (root->type == YAML_MAPPING_NODE || *r->key)
        return read_node(r, root, root->start_mark, 0, NULL);
    else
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

bool afe_entries_from_yaml(afe_scenario *scenario, const char *key, const char *text, const afe_place *place,
                           afe_fault *fault) {
    reader r = {.scenario = scenario, .text = text, .place = *place, .fault = fault};
    snprintf(r.key, sizeof r.key, "%s", key);
    return with_parser(&r, false) && with_parser(&r, true);
}
