#include "study/page.h"

#include <stdlib.h>

#include "io/files.h"

FILE *sv_page_open(SvPage *page) {
    page->out = open_memstream(&page->text, &page->size);
    if (!page->out)
        sv_fatal("out of memory");
    return page->out;
}

SvStatus sv_page_save(SvPage *page, const char *path, SvError *error) {
    if (ferror(page->out) || fclose(page->out) != 0)
        sv_fatal("out of memory while writing %s", path);
    SvStatus status = sv_write_file(path, page->text, error);
    free(page->text);
    return status;
}
