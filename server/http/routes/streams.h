/* What every way of carrying a stream shares. */
#pragma once

#include "http/request.h"

/* Reads the query into what a viewer of this kind asks for, and refuses what could never be sent. The
 * request's scene is locked. Its route is not looked at. */
bool streams_read_spec(Request *request, const StreamKind *kind, StreamSpec *spec);
