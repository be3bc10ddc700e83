// A study's report: one page of HTML.
#ifndef SV_STUDY_REPORT_H
#define SV_STUDY_REPORT_H

#include "study/results.h"

// `undrawn` says why there are no plots, and is NULL if there are.
SvStatus sv_write_report(const SvStudy *study, const SvResults *results, const char *undrawn,
                         SvError *error);

#endif
