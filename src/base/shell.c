#include "base/shell.h"

#include <string.h>

#define PLAIN "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789%+,-./:=@_"
#define QUOTE "'\\''"
#define CARRIAGE_RETURN "'$'\\r''" // sbatch refuses a script that holds a bare one

const char *sv_shell_word(SvArena *arena, const char *word) {
    if (*word && !word[strspn(word, PLAIN)])
        return sv_arena_string(arena, word);
    char *quoted = SV_NEW(arena, char, sizeof CARRIAGE_RETURN *strlen(word) + 3), *end = quoted;
    *end++ = '\'';
    for (; *word; word++)
        if (*word == '\'' || *word == '\r')
            end = stpcpy(end, *word == '\'' ? QUOTE : CARRIAGE_RETURN);
        else
            *end++ = *word;
    *end = '\'';
    return quoted;
}
