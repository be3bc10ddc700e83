// What set-up has done of its own accord. It is told only once the input has proved good.
#ifndef SV_SCENE_NOTES_H
#define SV_SCENE_NOTES_H

#include <stdarg.h>
#include <stdio.h>

#include "base/error.h"
#include "base/memory.h"

// Zero-initialised, it is empty. Release it with free(notes.items).
typedef SV_LIST(SvError) SvNotes;

// `notes` may be NULL.
SV_PRINTF(2) static inline void sv_note(SvNotes *notes, const char *format, ...) {
    SvError note = {0};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note.message, sizeof note.message, format, arguments);
    va_end(arguments);
    if (notes)
        SV_PUSH(*notes, note);
}

#endif
