// A YAML document as a tree whose nodes know where they were written.
#ifndef SV_SCENE_DOCUMENT_H
#define SV_SCENE_DOCUMENT_H

#include <stdbool.h>

#include "base/error.h"
#include "base/memory.h"

typedef enum SvNodeKind {
    SV_NODE_EMPTY, // nothing was written
    SV_NODE_NULL,
    SV_NODE_SCALAR,
    SV_NODE_LIST,
    SV_NODE_MAP
} SvNodeKind;

typedef struct SvOrigin {
    const char *file; // NULL for a node that a --set argument made
    int line;
    const char *setting; // the last --set argument that made or changed the node, or NULL
} SvOrigin;

typedef struct SvNode SvNode;

typedef struct SvEntry {
    const SvNode *key; // a scalar; NULL in a list
    const SvNode *value;
} SvEntry;

// Aliases share nodes, so a node never changes once it is made.
struct SvNode {
    SvNodeKind kind;
    int count;
    SvEntry *entries; // of a list, or of a map with its merge keys resolved
    const char *text; // "" for a list or map
    SvOrigin origin;
};

// `origin` names the file or the --set argument that `text` comes from.
SvStatus sv_document_parse(SvArena *arena, const char *text, SvOrigin origin, const SvNode **root,
                           SvError *error);

// Replaces `*root` by a tree with "KEY=VALUE" applied.
SvStatus sv_document_set(SvArena *arena, const char *setting, const SvNode **root, SvError *error);

// The place of a key among a map's entries, or the count of them if it is not there.
int sv_node_position(const SvNode *map, const char *key);

// NULL if the key is absent or null.
const SvNode *sv_node_find(const SvNode *map, const char *key);

// The value to name for a fault that involves `keys`, which end with NULL: the first that --set
// changed, or else the first that is present, or else the map.
const SvNode *sv_node_blame(const SvNode *map, const char *const *keys);

typedef struct SvOriginText {
    char text[1024];
} SvOriginText;

// "FILE:LINE", "--set KEY=VALUE" or both.
SvOriginText sv_origin_text(SvOrigin origin);

// Fills in `error` with a message that starts at `origin`, and yields SV_BAD_INPUT.
#define sv_refuse(error, origin, ...)                                                              \
    (sv_set_error(error, SV_BAD_INPUT, __VA_ARGS__),                                               \
     sv_fail(error, SV_BAD_INPUT, "%s: %s", sv_origin_text(origin).text, (error)->message))

#endif
