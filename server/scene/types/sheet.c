#include "scene/types/sheet.h"

/* In metres. */
#define LEAST_SIDE 1e-9

void sheet_axes(const ViewItem *item, double axes[3][3]) {
    double turn[3][3];
    quaternion_to_matrix(item->pose.rotation, turn);

    vector_put(axes[0], matrix_column(turn, 0));
    if (sheet_lies_in_xz(item)) {
        vector_put(axes[1], vector_scale(matrix_column(turn, 2), -1));
        vector_put(axes[2], matrix_column(turn, 1));
    } else {
        vector_put(axes[1], matrix_column(turn, 1));
        vector_put(axes[2], matrix_column(turn, 2));
    }
}

bool sheet_measure(const ViewItem *item, double sides[2], double scaled[2], Error *error) {
    const Mesh *mesh = &item->assets[0]->mesh;
    const int axes[2] = {0, sheet_up_axis(item)};

    for (int i = 0; i < 2; i++) {
        sides[i] = (double)mesh->high[axes[i]] - mesh->low[axes[i]];
        scaled[i] = sides[i] * fabs(item->pose.scale[axes[i]]);
        if (scaled[i] < LEAST_SIDE)
            return error_invalid(error, "\"%s\" has no length along %c, so it gives no tile", item->name,
                                 "xyz"[axes[i]]);
    }
    return true;
}
