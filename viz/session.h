// Decides what is shown: the running job's newest frame, or one from the run's files.
#ifndef SV_VIZ_SESSION_H
#define SV_VIZ_SESSION_H

#include "viz/source/link.h"
#include "viz/source/playback.h"
#include "viz/view.h"

typedef enum Showing { SHOWING_NOTHING, SHOWING_LIVE, SHOWING_STORED } Showing;

typedef struct Session {
    const Options *options;
    Link *link;
    LinkReport report;
    Playback playback; // open while stored frames are shown
    int detail;        // SV_NONE until one is chosen
    Showing showing;
    int frame;          // the stored one that is shown
    bool following;     // a frame from the job replaces whatever is shown
    bool playing;       // stored frames advance with the clock
    double play_origin; // when frame 0 would have been shown
    double next_look;   // for new files
    char notice[sizeof(Status){0}.notice];
    double notice_end;
} Session;

// Returns once there is a job or a run to show, or --wait has said to do without. Needs no
// graphics. Close the session after a failure too.
SvStatus session_open(Session *session, const Options *options, SvError *error);
void session_close(Session *session);

// Shows what has arrived from the job, if anything, and says whether.
bool session_show_live(Session *session, View *view);

// `frame` may be LAST_FRAME. With `surveys`, newly opened files frame the camera for the whole run.
SvStatus session_show_stored(Session *session, View *view, int frame, bool surveys, SvError *error);

Status session_status(const Session *session);

// The rest is for a window, where a failure is only a notice.

// Follows the job, plays and reconnects. Returns whether the view has a new snapshot.
bool session_update(Session *session, View *view);

// Pauses at the stored frame that is `steps` frames from the one nearest to `time`.
void session_seek(Session *session, View *view, double time, int steps);

void session_toggle_pause(Session *session);
void session_follow(Session *session);
void session_change_detail(Session *session, View *view, int change);

SV_PRINTF(2) void session_notify(Session *session, const char *format, ...);

#endif
