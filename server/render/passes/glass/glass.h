/* The clear style of a container. */
#pragma once

#include "render/pass.h"

bool glass_draw(Drawing *drawing, const ViewItem *item);
Cost glass_cost(const ViewItem *item);
