/* Writes a mesh as OBJ text. */
#include "base/text.h"
#include "media/mesh/build.h"

static void write_vertex(const float position[3], Buffer *out) {
    buffer_text(out, "v");
    for (int axis = 0; axis < 3; axis++) {
        char number[NUMBER_TEXT_SIZE];
        text_from_float(number, without_negative_zero(position[axis]));
        buffer_text(out, " ");
        buffer_text(out, number);
    }
    buffer_text(out, "\n");
}

static bool may_go_on(size_t line, Buffer *out) {
    Error ignored; /* the caller can ask the deadline again */
    if (!mesh_may_go_on(line, &ignored))
        out->failed = true;
    return !out->failed;
}

void mesh_write_obj(const Mesh *mesh, const float *positions, Buffer *out) {
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        if (!may_go_on(i, out))
            return;
        write_vertex(positions ? positions + 3 * i : mesh->vertices[i].position, out);
    }

    for (size_t i = 0; i < mesh->triangle_count; i++) {
        if (!may_go_on(i, out))
            return;

        /* OBJ counts from 1. */
        const uint32_t *triangle = mesh->indices + 3 * i;
        buffer_printf(out, "f %u %u %u\n", triangle[0] + 1, triangle[1] + 1, triangle[2] + 1);
    }
}
