/* The table of passes. */
#include "render/pass.h"

#include <assert.h>

const Pass *const passes[] = {&basin_pass,     &sprite_pass, &surface_pass, &pattern_pass, &body_pass,
                              &container_pass, &water_pass,  &pour_pass,    NULL};

size_t pass_of(const ViewItem *item) {
    size_t index = 0;
    while (passes[index]->type != item->type) {
        index++;
        assert(passes[index] && "every type has a pass");
    }
    return index;
}
