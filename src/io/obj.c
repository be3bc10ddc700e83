#include "io/obj.h"

#include <stdlib.h>
#include <string.h>

#include "io/number.h"
#include "io/text.h"
#include "mesh/polygon.h"

// The size limit also keeps every count within an SvIndex.
enum { FILE_LIMIT_MIB = 2047 };

typedef struct Parser {
    const char *path;
    SvError *error;
    SvArena *arena; // for the names; NULL to pass over everything but the vertices
    const char *at;
    long line;
    SV_LIST(SvVec3) positions;
    SV_LIST(SvIndex) corners;    // of all faces, face after face
    SV_LIST(SvIndex) face_sizes; // faces wait here because they may come before their vertices
    SV_LIST(SvFaceRun) runs;     // counted in faces until those are split
    const char *object, *groups;
    bool renamed; // since the last face
    int64_t highest_index;
    long highest_index_line;
} Parser;

// 1 or 2 for the bytes of a space, 0 for anything else.
static int space_length(const char *at) {
    if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v')
        return 1;
    return at[0] == '\xC2' && at[1] == '\xA0' ? 2 : 0; // a no-break space, as pasted from the web
}

static const char *after_spaces(const char *at) {
    for (int length; (length = space_length(at)) > 0;)
        at += length;
    return at;
}

static bool continues_line(const char *at) {
    return *at == '\\' && *after_spaces(at + 1) == '\n';
}

static bool ends_record(const char *at) {
    return *at == '\n' || *at == '\0' || *at == '#';
}

static bool ends_word(const char *at) {
    return space_length(at) || ends_record(at) || continues_line(at);
}

// Moves to the record's next word, if it has one.
static bool next_word(Parser *parser) {
    parser->at = after_spaces(parser->at);
    for (; continues_line(parser->at); parser->line++)
        parser->at = after_spaces(strchr(parser->at, '\n') + 1);
    return !ends_record(parser->at);
}

static bool on_unfinished_line(const Parser *parser) {
    return !strchr(parser->at, '\n');
}

static SvStatus refuse(const Parser *parser, const char *cause) {
    return sv_fail(parser->error, SV_BAD_INPUT, "%s:%ld: %s%s", parser->path, parser->line, cause,
                   on_unfinished_line(parser)
                       ? "; the file ends within this line, so copy or export it again"
                       : "");
}

static SvStatus refuse_word(const Parser *parser, const char *cause) {
    size_t length = 0;
    while (!ends_word(parser->at + length))
        length++;
    char text[256];
    snprintf(text, sizeof text, "'%.*s' %s", sv_quoted_length(parser->at, length), parser->at,
             cause);
    return refuse(parser, text);
}

// A weight or a colour may follow the coordinates.
static SvStatus parse_vertex(Parser *parser) {
    double x[3];
    for (int axis = 0; axis < 3; axis++) {
        if (!next_word(parser))
            return refuse(parser, "a vertex needs three coordinates");
        const char *end = sv_parse_number(parser->at, &x[axis]);
        if (end && end[0] == ',' && sv_is_digit(end[1]) &&
            !memchr(parser->at, '.', end - parser->at))
            return refuse_word(parser, "has a decimal comma; export the mesh with decimal points");
        if (!end || !ends_word(end))
            return refuse_word(parser, "is not a finite number");
        parser->at = end;
    }
    SV_PUSH(parser->positions, (SvVec3){x[0], x[1], x[2]});
    return SV_OK;
}

// Returns `at` if no integer starts there. Huge values stop growing, beyond any valid index.
static const char *parse_integer(const char *at, int64_t *value) {
    const char *digit = at + (*at == '-' || *at == '+');
    if (!sv_is_digit(*digit))
        return at;
    int64_t size = 0;
    for (; sv_is_digit(*digit); digit++)
        if (size <= INT32_MAX)
            size = size * 10 + (*digit - '0');
    *value = *at == '-' ? -size : size;
    return digit;
}

// Reads v, v/vt, v//vn or v/vt/vn. `fields` gets the number of indices in it.
static SvStatus parse_corner(Parser *parser, int *fields) {
    int64_t index = 0, unused = 0;
    const char *end = parse_integer(parser->at, &index);
    bool has_vertex = end != parser->at;
    *fields = 1;
    for (int slashes = 0; slashes < 2 && *end == '/'; slashes++) {
        const char *field = end + 1;
        end = parse_integer(field, &unused);
        *fields += end != field;
    }
    if (!has_vertex || !ends_word(end))
        return refuse_word(parser, "is not a face's corner, such as 7, 7/2, 7//3 or 7/2/3");
    if (index == 0)
        return refuse_word(parser, "names vertex 0, but OBJ counts vertices from 1");
    if (index > INT32_MAX)
        return refuse_word(parser, "names a vertex beyond any that a file can hold");
    if (index < 0 && (index += (int64_t)parser->positions.count + 1) < 1)
        return refuse_word(parser, "counts back past the first vertex");
    if (index > parser->highest_index) {
        parser->highest_index = index;
        parser->highest_index_line = parser->line;
    }
    SV_PUSH(parser->corners, (SvIndex)(index - 1));
    parser->at = end;
    return SV_OK;
}

static SvStatus parse_face(Parser *parser) {
    int size = 0, fields = 0, fields_before = 0;
    for (; next_word(parser); size++) {
        if (size == SV_POLYGON_LIMIT) {
            char text[96];
            snprintf(text, sizeof text, "a face may have %d corners at most; export triangles",
                     SV_POLYGON_LIMIT);
            return refuse(parser, text);
        }
        fields_before = fields;
        SV_TRY(parse_corner(parser, &fields));
    }
    if (size < 3)
        return refuse(parser, "a face needs at least three corners");
    if (*parser->at == '\0' && fields < fields_before)
        return refuse(parser, "the face's last corner is incomplete");
    SvIndex face = (SvIndex)SV_PUSH(parser->face_sizes, size);
    if (parser->renamed || face == 0)
        SV_PUSH(parser->runs, (SvFaceRun){face, face, parser->object, parser->groups});
    parser->runs.items[parser->runs.count - 1].end = face + 1;
    parser->renamed = false;
    return SV_OK;
}

// The rest of the record with single spaces between its words, or NULL. Within a word, '#' and '\'
// belong to the name: exporters write "Material#2", and '\' ends some Shift JIS characters.
static const char *parse_name(Parser *parser) {
    SV_LIST(char) name = {0};
    while (next_word(parser)) {
        for (; *parser->at && *parser->at != '\n' && !space_length(parser->at); parser->at++)
            SV_PUSH(name, *parser->at);
        SV_PUSH(name, ' ');
    }
    if (name.count == 0)
        return NULL;
    name.items[name.count - 1] = '\0';
    return sv_arena_adopt(parser->arena, name.items);
}

static SvStatus parse_record(Parser *parser) {
    parser->at = after_spaces(parser->at);
    if (ends_record(parser->at) || !ends_word(parser->at + 1))
        return SV_OK;
    char keyword = *parser->at++;
    if (keyword == 'v')
        return parse_vertex(parser);
    if (!parser->arena)
        return SV_OK;
    if (keyword == 'f')
        return parse_face(parser);
    if (keyword == 'g') {
        parser->groups = parse_name(parser);
        parser->renamed = true;
    } else if (keyword == 'o') {
        parser->object = parse_name(parser);
        // An object ends the last object's groups, but not ones that were named just before it.
        if (!parser->renamed)
            parser->groups = NULL;
        parser->renamed = true;
    }
    return SV_OK;
}

// Leaves `line` at the file's last.
static SvStatus parse_file(Parser *parser) {
    char *text = NULL;
    SV_TRY(sv_text_read(parser->path, FILE_LIMIT_MIB, &text, parser->error));
    SvStatus status = SV_OK;
    for (parser->at = text; status == SV_OK && *parser->at;) {
        parser->line++;
        status = parse_record(parser);
        parser->at = strchrnul(parser->at, '\n');
        parser->at += *parser->at == '\n';
    }
    free(text);
    parser->at = NULL;
    return status;
}

// Also turns the runs of faces into runs of triangles.
static void split_faces(Parser *parser, SvMeshFile *file) {
    SvMesh *mesh = &file->mesh;
    mesh->triangles =
        SV_NEW(&file->arena, SvTriangle, parser->corners.count - 2 * parser->face_sizes.count);
    const SvIndex *corners = parser->corners.items;
    for (SvFaceRun *run = file->runs; run < file->runs + file->run_count; run++) {
        SvIndex start = mesh->triangle_count;
        for (SvIndex face = run->start; face < run->end; face++) {
            int size = parser->face_sizes.items[face];
            mesh->triangle_count += sv_triangulate(mesh->positions, corners, size,
                                                   mesh->triangles + mesh->triangle_count);
            corners += size;
        }
        run->start = start;
        run->end = mesh->triangle_count;
    }
}

static SvStatus finish_mesh(Parser *parser, SvMeshFile *file) {
    if (parser->highest_index > file->mesh.vertex_count)
        return sv_fail(parser->error, SV_BAD_INPUT,
                       "%s:%ld: a face uses vertex %lld, but the file has %d vertices; it is "
                       "incomplete, so copy or export it again",
                       parser->path, parser->highest_index_line, (long long)parser->highest_index,
                       file->mesh.vertex_count);
    split_faces(parser, file);
    if (file->mesh.triangle_count > 0)
        return SV_OK;
    return sv_fail(parser->error, SV_BAD_INPUT, "%s:%ld: the file ends with %s", parser->path,
                   parser->line,
                   file->run_count > 0 ? "no face that has three different vertices"
                   : file->mesh.vertex_count > 0
                       ? "no faces; it is cut short or holds only points, so export it again"
                       : "no vertices and no faces; meshes must be in the Wavefront OBJ format");
}

SvStatus sv_obj_read(const char *path, SvMeshFile *file, SvError *error) {
    *file = (SvMeshFile){.path = path};
    Parser parser = {.path = path, .error = error, .arena = &file->arena};
    SV_RESERVE(parser.runs, 1);
    SvStatus status = parse_file(&parser);
    file->file_vertex_count = file->mesh.vertex_count = (SvIndex)parser.positions.count;
    file->mesh.positions = sv_arena_adopt(&file->arena, parser.positions.items);
    file->run_count = (SvIndex)parser.runs.count;
    file->runs = sv_arena_adopt(&file->arena, parser.runs.items);
    if (status == SV_OK)
        status = finish_mesh(&parser, file);
    free(parser.corners.items);
    free(parser.face_sizes.items);
    return status;
}

SvStatus sv_obj_read_positions(const char *path, SvIndex count, SvVec3 *positions, SvError *error) {
    Parser parser = {.path = path, .error = error};
    SvStatus status = parse_file(&parser);
    if (status == SV_OK && parser.positions.count != (size_t)count)
        status = sv_fail(error, SV_BAD_INPUT,
                         "%s: the file has %zu vertices, but its mesh has %d; export both with the "
                         "same vertices",
                         path, parser.positions.count, count);
    if (status == SV_OK && parser.positions.items)
        memcpy(positions, parser.positions.items, (size_t)count * sizeof *positions);
    free(parser.positions.items);
    return status;
}
