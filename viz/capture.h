// Saving pictures without a window or a display, through EGL.
#ifndef SV_VIZ_CAPTURE_H
#define SV_VIZ_CAPTURE_H

#include "viz/session.h"

// Does what --screenshot or --sequence asks.
SvStatus run_capture(Session *session, SvError *error);

#endif
