// For formulas that must melt into their caller's loop, and take on its instruction set.
#ifndef SV_BASE_INLINE_H
#define SV_BASE_INLINE_H

#ifndef SV_ON_DEVICE
#define SV_FORMULA static inline __attribute__((always_inline))
#endif

#endif
