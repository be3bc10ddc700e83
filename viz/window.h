// The viewer in a window, with keys and mouse.
#ifndef SV_VIZ_WINDOW_H
#define SV_VIZ_WINDOW_H

#include "viz/session.h"

// Returns when the window is closed.
SvStatus run_window(Session *session, SvError *error);

#endif
