/* A view: a copy of all that one frame needs. Taken under the scene's lock, then read by any thread. */
#pragma once

#include "scene/scene.h"

struct ViewItem {
    const ObjectType *type;
    char name[NAME_SIZE];
    void *config; /* with its worked-out defaults */
    void *data;   /* from the type's `view` */
    size_t data_bytes;
    Asset *assets[OBJECT_ASSETS];
    Pose pose;
    Box bounds; /* in its own space */
    bool gliding;
    bool foreground;
};

struct View {
    uint64_t tick;
    double time;   /* in seconds */
    double period; /* of scene_period */
    uint32_t seed;
    Camera camera;
    Background background;
    Asset *background_image;
    size_t bytes; /* that it holds, apart from its assets */
    size_t item_count;
    size_t object_count; /* the first items, which are in order of name. The others are poured liquid */
    ViewItem items[];
};

/* Each of these returns a view that the caller owns, or NULL. The thread's deadline can stop them. */

/* Of all visible objects, and the liquid in flight. */
View *view_of_scene(Scene *scene, Error *error);
/* Of the objects that have a displacement buffer, visible or not. */
View *view_of_buffers(Scene *scene, Error *error);
/* Of one object, visible or not. */
View *view_of_object(Scene *scene, Object *object, Error *error);
/* Moves a scene on to the tick nearest to `time`, as scene_try_advance does, and takes its view. With
 * `budgeted`, more work than LIMIT_WORK is refused. */
View *view_at_time(Scene *scene, double time, bool budgeted, Error *error);
View *view_copy(const View *view, Error *error);
/* A copy that has the poured liquid of another view. */
View *view_copy_with_pours(const View *view, const View *pours, Error *error);

/* Takes NULL. */
void view_destroy(View *view);
