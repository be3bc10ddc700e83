// Text that a shell must read back unchanged.
#ifndef SV_BASE_SHELL_H
#define SV_BASE_SHELL_H

#include "base/memory.h"

// A copy of the word, in quotes unless it needs none.
const char *sv_shell_word(SvArena *arena, const char *word);

#endif
