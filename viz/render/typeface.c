#include "viz/render/typeface.h"

#include <fontconfig/fontconfig.h>
#include <ft2build.h>
#include FT_FREETYPE_H
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "base/index.h"
#include "base/memory.h"

static const struct {
    const char *pattern;
    double points;
} STYLES[STYLE_COUNT] = {{"sans-serif", 13}, {"sans-serif:bold", 13}, {"sans-serif", 26}};

// Where the next glyph goes: the atlas fills in rows.
typedef struct Pen {
    int x, y, row_height;
} Pen;

static FT_Face open_face(FcConfig *fonts, FT_Library library, const char *name) {
    FcPattern *pattern = FcNameParse((const FcChar8 *)name);
    FcConfigSubstitute(fonts, pattern, FcMatchPattern);
    FcDefaultSubstitute(pattern);
    FcResult result;
    FcPattern *match = FcFontMatch(fonts, pattern, &result);
    FcChar8 *file;
    int index = 0;
    FT_Face face = NULL;
    if (match && FcPatternGetString(match, FC_FILE, 0, &file) == FcResultMatch) {
        FcPatternGetInteger(match, FC_INDEX, 0, &index);
        FT_New_Face(library, (const char *)file, index, &face);
    }
    if (match)
        FcPatternDestroy(match);
    FcPatternDestroy(pattern);
    return face;
}

static Glyph place_glyph(Typeface *typeface, FT_GlyphSlot slot, Pen *pen) {
    int width = (int)slot->bitmap.width, height = (int)slot->bitmap.rows;
    if (pen->x + width > typeface->size)
        *pen = (Pen){0, pen->y + pen->row_height, 0};
    if (width > typeface->size || pen->y + height > typeface->size)
        return (Glyph){0};
    Glyph glyph = {pen->x,
                   pen->y,
                   width,
                   height,
                   slot->bitmap_left,
                   -slot->bitmap_top,
                   (float)slot->advance.x / 64};
    for (int row = 0; row < height; row++)
        memcpy(typeface->atlas + (pen->y + row) * typeface->size + pen->x,
               slot->bitmap.buffer + row * slot->bitmap.pitch, (size_t)width);
    pen->x += width;
    pen->row_height = SV_MAX(pen->row_height, height);
    return glyph;
}

SvStatus typeface_load(Typeface *typeface, double scale, SvError *error) {
    *typeface = (Typeface){.size = 4 * (int)ceil(128 * scale)};
    typeface->atlas = sv_allocate((size_t)typeface->size, (size_t)typeface->size);
    FcConfig *fonts = FcInitLoadConfigAndFonts();
    FT_Library library = NULL;
    bool found = fonts && FT_Init_FreeType(&library) == 0;
    Pen pen = {0};
    for (int style = 0; found && style < STYLE_COUNT; style++) {
        FT_Face face = open_face(fonts, library, STYLES[style].pattern);
        found = face && FT_Set_Pixel_Sizes(face, 0, (FT_UInt)(scale * STYLES[style].points)) == 0;
        for (int c = ' '; found && c < GLYPH_COUNT; c++)
            if (FT_Load_Char(face, (FT_ULong)c,
                             FT_LOAD_RENDER | FT_LOAD_NO_BITMAP | FT_LOAD_TARGET_LIGHT) == 0)
                typeface->glyphs[style][c] = place_glyph(typeface, face->glyph, &pen);
    }
    FT_Done_FreeType(library); // and its faces
    if (fonts)
        FcConfigDestroy(fonts);
    return found ? SV_OK
                 : sv_fail(error, SV_FAILED,
                           "there is no font, so no text; install one, such as DejaVu");
}
