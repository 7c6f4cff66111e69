/* Draws views. A Renderer owns a GL context, so one thread creates it, uses it and destroys it. */
#pragma once

#include "scene/view.h"

typedef struct Renderer Renderer;

typedef struct {
    char device[128], renderer[128], version[128];
} RendererInfo;

/* `device` is NULL or "auto" for a GPU if one works, else software; "software"; or a device's file. */
Renderer *renderer_create(const char *device, RendererInfo *info, Error *error);
void renderer_destroy(Renderer *renderer);
/* Gives back what a large last frame left behind. */
void renderer_rest(Renderer *renderer);

/* Refuses a frame that may cost more than LIMIT_WORK. Needs no Renderer, so any thread may ask. */
bool renderer_check_work(const View *view, int width, int height, Error *error);

/* The caller sets the image's size and gives it pixels. `samples` is 1, or 4 for the best edges. The result
 * depends on the view alone, never on what was drawn before. */
bool renderer_draw(Renderer *renderer, const View *view, int samples, Image *image, Error *error);
