#include "base/record.h"

#include <stdarg.h>
#include <stdio.h>

void sv_record_add(SvRecord *record, const char *format, ...) {
    size_t room = sizeof record->text - record->length;
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(record->text + record->length, room, format, arguments);
    va_end(arguments);
    if (length < 0 || (size_t)length >= room)
        sv_fatal("a record of the output outgrew its %zu bytes", sizeof record->text);
    record->length += (size_t)length;
}
