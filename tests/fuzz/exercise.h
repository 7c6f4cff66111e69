/* What the fuzz targets share. A broken promise aborts, which is how a fuzzer is told. */
#pragma once

#include "scene/scene.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

void require(bool holds, const char *promise);
/* A refusal must be fit to show. */
void check_refusal(const Error *error);
/* Steps, views and prints a scene that was accepted, checks that its snapshot opens, and destroys it. If its
 * motion was `simulated`, not made up, the snapshot must go on alike. Takes NULL with the error. */
void exercise_scene(Scene *scene, bool simulated, const Error *error);
/* Reads a file as the asset "a", and exercises the scene document that suits its kind. */
void exercise_asset(const uint8_t *data, size_t size, const char *with_image, const char *with_mesh);
