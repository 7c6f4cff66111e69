/* Telling the user how well a loop closes, judged by its pixels. For the main thread. */
#pragma once

#include "engine/frame.h"
#include "scene/loop.h"

/* The frames about the seam. The next is the one that would follow the last. */
enum { SEAM_FIRST, SEAM_SECOND, SEAM_LAST_BUT_ONE, SEAM_LAST, SEAM_NEXT, SEAM_FRAMES };

/* Which frame of the loop that is. */
long seam_index(int which, long frame_count);
/* Says nothing of a loop that closes. The frames are in rgba_format. */
void seam_announce(const char *source, const LoopReport *loop, Frame *const frames[SEAM_FRAMES],
                   const FrameSpec *spec);
