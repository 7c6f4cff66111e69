/* A socket's place in one channel, between feeds.c, which joins and leaves, and sending.c. */
#pragma once

#include "http/socket/socket.h"

struct Feed {
    Viewer viewer; /* first, so that its callbacks can find the rest */
    Socket *socket;
    StreamSpec asked;

    /* For pictures. */
    FrameSpec picture; /* as asked, with its sides halved `halvings` times */
    bool adapts;
    int halvings;
    int wanted_halvings; /* nothing is sent while this differs */
    double keep_size_until;
    Frame *held;        /* taken from the channel, and waiting for a probe or a resize */
    double whole_bytes; /* of the last picture that stood on its own: a file or a key frame */
};

/* How often its sides may be halved. */
int feed_most_halvings(const Feed *feed);
