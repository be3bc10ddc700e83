// Text of any length that becomes a file in one move.
#ifndef SV_STUDY_PAGE_H
#define SV_STUDY_PAGE_H

#include <stdio.h>

#include "base/error.h"

typedef struct SvPage {
    FILE *out;
    char *text;
    size_t size;
} SvPage;

// Returns the stream to write to. The page must stay where it is until it is saved.
FILE *sv_page_open(SvPage *page);

// Uses up the page.
SvStatus sv_page_save(SvPage *page, const char *path, SvError *error);

#endif
