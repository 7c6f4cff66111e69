/* Animations, written a frame at a time. Every frame has the size of the first. One thread at a time. */
#pragma once

#include "media/image/image.h"

typedef struct WebpMovie WebpMovie;

/* Loops for ever. NULL when out of memory. */
WebpMovie *webp_movie_create(int width, int height, double fps, int quality);
bool webp_movie_add(WebpMovie *movie, const Image *frame, Error *error);
bool webp_movie_finish(WebpMovie *movie, Buffer *out, Error *error);
void webp_movie_destroy(WebpMovie *movie);

/* YUV4MPEG2, 4:2:0, BT.601 at render_queue range, which is what readers assume. Alpha is laid over black. */
void y4m_write_header(int width, int height, double fps, Buffer *out);
void y4m_write_frame(Image *frame, Buffer *out);
