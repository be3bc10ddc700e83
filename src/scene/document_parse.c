// Builds the tree from libyaml's events, so that every limit applies while the text is read.
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "scene/document.h"

enum { VALUE_LIMIT = 1000000, DEPTH_LIMIT = 32, MAP_LIMIT = 64, TEXT_LIMIT = 4096 };
enum { BYTES_PER_VALUE = 32 }; // long texts count as several values

typedef struct Anchor {
    const char *name;
    const SvNode *node;
    size_t values;
} Anchor;

typedef struct Parser {
    SvArena *arena;
    SvError *error;
    const char *text;
    SvOrigin origin; // of the current event
    yaml_parser_t yaml;
    yaml_event_t event;
    void *anchors; // a search tree
    size_t values; // so far, as if every alias were written out
} Parser;

typedef SV_LIST(SvEntry) Entries;

static SvStatus parse_node(Parser *parser, int depth, const SvNode **node);

static SvStatus refuse_syntax(const Parser *parser) {
    const yaml_parser_t *yaml = &parser->yaml;
    if (yaml->error == YAML_MEMORY_ERROR)
        sv_fatal("out of memory while reading YAML");
    size_t size = strlen(parser->text), line = yaml->problem_mark.line;
    size_t last_line = 0, end = yaml->error == YAML_READER_ERROR ? yaml->problem_offset : size;
    const char *line_start = parser->text;
    for (size_t i = 0; i < end && i + 1 < size; i++)
        if (parser->text[i] == '\n' && ++last_line == line)
            line_start = parser->text + i + 1;
    bool at_end = yaml->error != YAML_READER_ERROR && line > last_line;
    SvOrigin origin = parser->origin;
    origin.line = 1 + (int)(yaml->error == YAML_READER_ERROR || at_end ? last_line : line);
    char context[160] = "";
    if (yaml->context && origin.file)
        snprintf(context, sizeof context, " %s that starts on line %zu", yaml->context,
                 yaml->context_mark.line + 1);
    const char *remedy = "";
    if (at_end)
        remedy = "; the text is cut short, or a bracket or quote is left open";
    else if (line_start[strspn(line_start, " ")] == '\t')
        remedy = "; indent with spaces, not tabs";
    return sv_refuse(parser->error, origin, "not valid YAML: %s%s%s", yaml->problem, context,
                     remedy);
}

static SvStatus advance(Parser *parser) {
    yaml_event_delete(&parser->event);
    if (!yaml_parser_parse(&parser->yaml, &parser->event))
        return refuse_syntax(parser);
    parser->origin.line = (int)parser->event.start_mark.line + 1;
    return SV_OK;
}

static SvStatus count_values(Parser *parser, size_t values) {
    parser->values += values;
    if (parser->values > VALUE_LIMIT)
        return sv_refuse(parser->error, parser->origin,
                         "a scene may hold %d values at most, counting what its aliases repeat; "
                         "choose large sets of pins by box or group",
                         VALUE_LIMIT);
    return SV_OK;
}

// Packed more tightly than the arena's own blocks, since there may be a million.
static void *keep(Parser *parser, const void *source, size_t size) {
    void *copy = malloc(size);
    if (!copy)
        sv_fatal("out of memory while reading YAML");
    return sv_arena_adopt(parser->arena, memcpy(copy, source, size));
}

static int compare_anchors(const void *a, const void *b) {
    return strcmp(((const Anchor *)a)->name, ((const Anchor *)b)->name);
}

static void define_anchor(Parser *parser, Anchor anchor) {
    Anchor **found =
        tsearch(keep(parser, &anchor, sizeof anchor), &parser->anchors, compare_anchors);
    if (!found)
        sv_fatal("out of memory while reading YAML");
    **found = anchor;
}

static SvStatus parse_alias(Parser *parser, const SvNode **node) {
    Anchor wanted = {.name = (const char *)parser->event.data.alias.anchor};
    Anchor **found = tfind(&wanted, &parser->anchors, compare_anchors);
    if (!found)
        return sv_refuse(parser->error, parser->origin,
                         "the alias *%.60s needs a complete value marked &%.60s before it",
                         wanted.name, wanted.name);
    *node = (*found)->node;
    return count_values(parser, (*found)->values);
}

static SvStatus parse_scalar(Parser *parser, SvNode *node) {
    const char *text = (const char *)parser->event.data.scalar.value;
    size_t length = parser->event.data.scalar.length;
    if (length > TEXT_LIMIT || strlen(text) != length)
        return sv_refuse(parser->error, parser->origin,
                         "a value may have %d bytes at most, and no zero byte; is this a scene?",
                         TEXT_LIMIT);
    node->text = keep(parser, text, length + 1);
    node->kind = SV_NODE_SCALAR;
    if (parser->event.data.scalar.plain_implicit && length == 0)
        node->kind = SV_NODE_EMPTY;
    else if (parser->event.data.scalar.plain_implicit &&
             (!strcmp(text, "~") || !strcmp(text, "null") || !strcmp(text, "Null") ||
              !strcmp(text, "NULL")))
        node->kind = SV_NODE_NULL;
    return count_values(parser, length / BYTES_PER_VALUE);
}

static const SvEntry *entry_for(const Entries *entries, const char *key) {
    SvNode map = {.count = (int)entries->count, .entries = entries->items};
    int position = sv_node_position(&map, key);
    return position < map.count ? &entries->items[position] : NULL;
}

static SvStatus add_entry(Parser *parser, Entries *entries, SvEntry entry) {
    if (entries->count == MAP_LIMIT)
        return sv_refuse(parser->error, entry.key->origin,
                         "a map may have %d keys at most; is this a scene?", MAP_LIMIT);
    SV_PUSH(*entries, entry);
    return SV_OK;
}

// A map's own keys win over merged ones, and earlier merged maps over later ones.
static SvStatus merge(Parser *parser, const SvNode *from, Entries *entries) {
    bool several = from->kind == SV_NODE_LIST;
    for (int m = 0; m < (several ? from->count : 1); m++) {
        const SvNode *map = several ? from->entries[m].value : from;
        if (map->kind != SV_NODE_MAP)
            return sv_refuse(parser->error, map->origin,
                             "the merge key << takes a map or a list of maps, such as *name");
        for (int i = 0; i < map->count; i++)
            if (!entry_for(entries, map->entries[i].key->text))
                SV_TRY(add_entry(parser, entries, map->entries[i]));
    }
    return SV_OK;
}

static SvStatus parse_map(Parser *parser, int depth, Entries *entries) {
    SvEntry merged = {0};
    for (;;) {
        SV_TRY(advance(parser));
        if (parser->event.type == YAML_MAPPING_END_EVENT)
            return merged.value ? merge(parser, merged.value, entries) : SV_OK;
        SvEntry entry = {0};
        SV_TRY(parse_node(parser, depth, &entry.key));
        if (!*entry.key->text)
            return sv_refuse(parser->error, entry.key->origin, "a key must be a word");
        bool merges = strcmp(entry.key->text, "<<") == 0;
        const SvEntry *earlier = merges ? &merged : entry_for(entries, entry.key->text);
        if (earlier && earlier->key)
            return sv_refuse(parser->error, entry.key->origin,
                             "the key '%s' is given twice, first on line %d; keep one",
                             entry.key->text, earlier->key->origin.line);
        SV_TRY(advance(parser));
        SV_TRY(parse_node(parser, depth, &entry.value));
        if (merges)
            merged = entry;
        else
            SV_TRY(add_entry(parser, entries, entry));
    }
}

static SvStatus parse_list(Parser *parser, int depth, Entries *entries) {
    for (;;) {
        SV_TRY(advance(parser));
        if (parser->event.type == YAML_SEQUENCE_END_EVENT)
            return SV_OK;
        SvEntry entry = {0};
        SV_TRY(parse_node(parser, depth, &entry.value));
        SV_PUSH(*entries, entry);
    }
}

static SvStatus parse_collection(Parser *parser, int depth, SvNode *node) {
    if (depth == DEPTH_LIMIT)
        return sv_refuse(parser->error, parser->origin,
                         "lists and maps may be nested %d deep at most", DEPTH_LIMIT);
    Entries entries = {0};
    node->kind = parser->event.type == YAML_MAPPING_START_EVENT ? SV_NODE_MAP : SV_NODE_LIST;
    SvStatus status = node->kind == SV_NODE_MAP ? parse_map(parser, depth + 1, &entries)
                                                : parse_list(parser, depth + 1, &entries);
    node->count = (int)entries.count;
    node->entries = sv_arena_adopt(parser->arena, entries.items);
    return status;
}

static const char *anchor_of(const yaml_event_t *event) {
    if (event->type == YAML_SCALAR_EVENT)
        return (const char *)event->data.scalar.anchor;
    return (const char *)(event->type == YAML_MAPPING_START_EVENT
                              ? event->data.mapping_start.anchor
                              : event->data.sequence_start.anchor);
}

// Reads the node that starts at the current event, and stops at its last event.
static SvStatus parse_node(Parser *parser, int depth, const SvNode **node) {
    if (parser->event.type == YAML_ALIAS_EVENT)
        return parse_alias(parser, node);
    const char *anchor = anchor_of(&parser->event);
    if (anchor)
        anchor = keep(parser, anchor, strlen(anchor) + 1);
    size_t values_before = parser->values;
    SvNode made = {.text = "", .origin = parser->origin};
    SV_TRY(count_values(parser, 1));
    SV_TRY(parser->event.type == YAML_SCALAR_EVENT ? parse_scalar(parser, &made)
                                                   : parse_collection(parser, depth, &made));
    *node = keep(parser, &made, sizeof made);
    if (anchor)
        define_anchor(parser, (Anchor){anchor, *node, parser->values - values_before});
    return SV_OK;
}

// Takes the one document that is not empty.
static SvStatus parse_stream(Parser *parser, const SvNode **root) {
    SvNode nothing = {.kind = SV_NODE_EMPTY, .text = "", .origin = parser->origin};
    *root = keep(parser, &nothing, sizeof nothing);
    for (;;) {
        SV_TRY(advance(parser));
        if (parser->event.type == YAML_STREAM_END_EVENT)
            return SV_OK;
        if (parser->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        const SvNode *document = NULL;
        SV_TRY(advance(parser));
        SV_TRY(parse_node(parser, 0, &document));
        if (document->kind == SV_NODE_EMPTY)
            continue;
        if ((*root)->kind != SV_NODE_EMPTY)
            return sv_refuse(parser->error, document->origin,
                             "a second YAML document starts here; a file holds one scene");
        *root = document;
    }
}

static void leave_to_arena(void *anchor) {
    (void)anchor;
}

SvStatus sv_document_parse(SvArena *arena, const char *text, SvOrigin origin, const SvNode **root,
                           SvError *error) {
    Parser parser = {.arena = arena, .error = error, .text = text, .origin = origin};
    if (!yaml_parser_initialize(&parser.yaml))
        sv_fatal("out of memory while reading YAML");
    yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)text, strlen(text));
    SvStatus status = parse_stream(&parser, root);
    tdestroy(parser.anchors, leave_to_arena);
    yaml_event_delete(&parser.event);
    yaml_parser_delete(&parser.yaml);
    return status;
}
