// What a run's steps.csv says of each step.
#ifndef SV_VIZ_STEP_TABLE_H
#define SV_VIZ_STEP_TABLE_H

#include "stream/snapshot.h"

// Release it with free(table.items).
typedef SV_LIST(SvStepFacts) StepTable;

// A file that is missing or damaged gives fewer rows, and no error.
void step_table_read(const char *path, StepTable *table);

// The step that ended at `time`. If there is none, only the time is set.
SvStepFacts step_table_find(const StepTable *table, double time);

#endif
