/* A basin as a sheet of its colour. */
#include "scene/types/basin/basin.h"
#include "render/passes/sprite.h"

static bool draw(Drawing *drawing, const ViewItem *item) {
    const BasinConfig *config = item->config;
    ViewItem sheet = *item;
    quaternion_from_euler((double[]){-90, 0, 0}, sheet.pose.rotation);
    sheet.bounds =
        (Box){{-config->size[0] / 2, -config->size[1] / 2, 0}, {config->size[0] / 2, config->size[1] / 2, 0}};

    return flat_draw(drawing, &sheet, &(SpriteMaterial){.color = config->material.water_color},
                     &(FlatShape){OUTLINE_BOX});
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){0};
}

static Cost cost(const Projection *projection, const View *view, const ViewItem *item) {
    return flat_cost(item, 0);
}

const Pass basin_pass = {.type = &basin_type, .traits = traits, .draw = draw, .cost = cost};
