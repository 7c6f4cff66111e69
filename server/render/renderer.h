/* Draws views, a short turn at a time, so that frames can take turns and be stopped. A Renderer owns a GL
 * context, so one thread creates it, uses it and its paintings, and destroys it. */
#pragma once

#include "scene/view.h"

typedef struct Renderer Renderer;
/* A frame under way. */
typedef struct Painting Painting;

enum { MOST_PAINTINGS = 32 };

typedef struct {
    char device[128], renderer[128], version[128];
} RendererInfo;

/* `device` is NULL or "auto" for a GPU if one works, else software; "software"; or a device's file. It has to
 * outlive the renderer. */
Renderer *renderer_create(const char *device, RendererInfo *info, Error *error);
/* No paintings may be left, here and in renderer_rest. */
void renderer_destroy(Renderer *renderer);
/* Gives back what a large last frame left behind. */
void renderer_rest(Renderer *renderer);

/* For tests: every turn is allowed this much work, in units of LIMIT_WORK, however long turns take. */
void renderer_fix_allowance(Renderer *renderer, double allowance);

/* What a frame is likely to cost, in units of LIMIT_WORK. Needs no Renderer, so any thread may ask. */
double renderer_work(const View *view, int width, int height, int samples);
/* Refuses more than LIMIT_WORK. */
bool renderer_check_work(double work, Error *error);

/* The caller sets the image's size and gives it pixels, and keeps it and the view until painting_end.
 * `samples` is 1, or 4 for the best edges. The picture depends on these alone: never on what was drawn before
 * or in between, nor on where the turns fell. NULL when out of memory. */
Painting *painting_begin(Renderer *renderer, const View *view, int samples, Image *image);

typedef enum { PAINTING_UNFINISHED, PAINTING_FINISHED, PAINTING_FAILED } PaintingState;

/* Draws for some 40 ms at most, as a rule. If the context is lost, it is made again, and every painting
 * starts over. */
PaintingState painting_take_turn(Painting *painting, Error *error);
/* Whether or not it is finished. Takes NULL. */
void painting_end(Painting *painting);
