/* Takes a surface one connected piece at a time: makes its winding agree, caps its holes, and then turns it
 * so that it encloses a positive volume. */
#include <stdlib.h>

#include "media/mesh/surface.h"

/* A piece whose caps have this much of its own area is a sheet, like terrain: it has no inside to go by. */
#define SHEET_CAP_SHARE 0.8

typedef struct {
    uint32_t first, end;         /* in `order` */
    uint32_t first_cap, end_cap; /* in the surface's caps */
    double volume;
    bool sheet;
    bool against_file; /* most of its area is now wound the other way from how it came */
} Piece;

typedef struct {
    Surface *surface;
    uint32_t *order, reached; /* the triangles, piece after piece */
    bool *triangle_seen, *edge_seen;
    uint32_t *place_in_rim; /* for each point, counted from 1; 0 if it is not in `rim` */
    uint32_t *rim;          /* the items around the hole being traced */
    Triangulator *triangulator;
} Closer;

static void swap(uint32_t *a, uint32_t *b) {
    uint32_t held = *a;
    *a = *b;
    *b = held;
}

static void flip_triangle(Surface *surface, uint32_t triangle) {
    uint32_t first = 3 * triangle, *twins = surface->twins;
    swap(&surface->items[first + 1], &surface->items[first + 2]);
    swap(&twins[first], &twins[first + 2]);
    for (uint32_t edge = first; edge < first + 3; edge++)
        if (twins[edge] != MESH_NONE)
            twins[twins[edge]] = edge;
}

static double area_of(const Surface *surface, const uint32_t triangle[3]) {
    return vector_length(surface_across(surface, triangle)) / 2;
}

/* Adds the seed's piece to `order`, wound like the seed. Returns the area that had to be flipped. */
static double spread_winding(Closer *closer, uint32_t seed) {
    Surface *surface = closer->surface;
    double flipped = 0;
    closer->triangle_seen[seed] = true;
    closer->order[closer->reached++] = seed;
    for (uint32_t i = closer->reached - 1; i < closer->reached; i++) {
        for (uint32_t edge = 3 * closer->order[i]; edge < 3 * closer->order[i] + 3; edge++) {
            uint32_t twin = surface->twins[edge], neighbour = twin / 3;
            if (twin == MESH_NONE)
                continue;
            bool disagrees = surface_point(surface, twin) == surface_point(surface, edge);
            if (closer->triangle_seen[neighbour]) {
                if (disagrees) /* a one-sided surface, which has to be cut somewhere */
                    surface->twins[edge] = surface->twins[twin] = MESH_NONE;
                continue;
            }
            closer->triangle_seen[neighbour] = true;
            closer->order[closer->reached++] = neighbour;
            if (disagrees) {
                flip_triangle(surface, neighbour);
                flipped += area_of(surface, surface->items + 3 * (size_t)neighbour);
            }
        }
    }
    return flipped;
}

/* Swings around the start of an open edge, to the open edge that ends there. */
static uint32_t open_edge_before(const Surface *surface, uint32_t edge) {
    edge = edge_after(edge_after(edge));
    while (surface->twins[edge] != MESH_NONE)
        edge = edge_after(edge_after(surface->twins[edge]));
    return edge;
}

static void cap_rim(Closer *closer, uint32_t first, uint32_t end) {
    Surface *surface = closer->surface;
    triangulator_cut(closer->triangulator, surface->places, closer->rim + first, end - first, &surface->caps);
    for (uint32_t i = first; i < end; i++)
        closer->place_in_rim[surface->places.point_of[closer->rim[i]]] = 0;
}

/* Walks the rim backwards, the way a cap must wind. Holes that touch at a point are capped one by one. */
static void cap_hole(Closer *closer, uint32_t edge) {
    const Surface *surface = closer->surface;
    uint32_t length = 0;
    for (; !closer->edge_seen[edge]; edge = open_edge_before(surface, edge)) {
        closer->edge_seen[edge] = true;
        uint32_t *place = &closer->place_in_rim[surface_point(surface, edge)];
        if (*place) {
            uint32_t first = *place - 1;
            cap_rim(closer, first, length);
            length = first;
        }
        closer->rim[length++] = surface->items[edge];
        *place = length;
    }
    cap_rim(closer, 0, length);
}

static uint32_t cap_count(const Surface *surface) {
    return (uint32_t)(surface->caps.size / (3 * sizeof(uint32_t)));
}

static uint32_t *cap_at(const Surface *surface, size_t index) {
    return (uint32_t *)surface->caps.data + 3 * index;
}

static double cone_volume(const Surface *surface, Vector apex, const uint32_t triangle[3]) {
    Vector height = vector_sub(place_of(surface->places, triangle[0]), apex);
    return vector_dot(height, surface_across(surface, triangle)) / 6;
}

static Piece close_piece(Closer *closer, uint32_t seed) {
    Surface *surface = closer->surface;
    Piece piece = {.first = closer->reached, .first_cap = cap_count(surface)};
    double flipped = spread_winding(closer, seed), area = 0, cap_area = 0;
    piece.end = closer->reached;
    Vector apex = place_of(surface->places, surface->items[3 * (size_t)seed]);
    for (uint32_t i = piece.first; i < piece.end; i++) {
        uint32_t first = 3 * closer->order[i];
        area += area_of(surface, surface->items + first);
        piece.volume += cone_volume(surface, apex, surface->items + first);
        for (uint32_t edge = first; edge < first + 3; edge++)
            if (surface->twins[edge] == MESH_NONE && !closer->edge_seen[edge])
                cap_hole(closer, edge);
    }
    piece.end_cap = cap_count(surface);
    for (uint32_t i = piece.first_cap; i < piece.end_cap; i++) {
        cap_area += area_of(surface, cap_at(surface, i));
        piece.volume += cone_volume(surface, apex, cap_at(surface, i));
    }
    piece.sheet = cap_area >= SHEET_CAP_SHARE * area;
    piece.against_file = flipped > area / 2;
    return piece;
}

/* Sheets keep the file's winding, unless the solids show that the file is inside out. */
static void turn_outward(const Closer *closer, const Piece *pieces, size_t count) {
    double file_volume = 0;
    for (size_t i = 0; i < count; i++)
        if (!pieces[i].sheet)
            file_volume += pieces[i].against_file ? -pieces[i].volume : pieces[i].volume;
    for (size_t i = 0; i < count; i++) {
        const Piece *piece = &pieces[i];
        bool inward = piece->sheet ? piece->against_file != (file_volume < 0) : piece->volume < 0;
        if (!inward)
            continue;
        for (uint32_t k = piece->first; k < piece->end; k++)
            flip_triangle(closer->surface, closer->order[k]);
        for (uint32_t k = piece->first_cap; k < piece->end_cap; k++)
            swap(cap_at(closer->surface, k) + 1, cap_at(closer->surface, k) + 2);
    }
}

bool surface_close(Surface *surface) {
    size_t triangles = surface->triangle_count;
    Triangulator triangulator = {0};
    Buffer pieces = {0};
    Closer closer = {.surface = surface,
                     .triangulator = &triangulator,
                     .order = calloc(triangles, sizeof(uint32_t)),
                     .triangle_seen = calloc(triangles, sizeof(bool)),
                     .edge_seen = calloc(3 * triangles, sizeof(bool)),
                     .place_in_rim = calloc(surface->point_count, sizeof(uint32_t)),
                     .rim = calloc(surface->point_count, sizeof(uint32_t))};
    bool ok = closer.order && closer.triangle_seen && closer.edge_seen && closer.place_in_rim && closer.rim;
    for (uint32_t seed = 0; ok && seed < triangles; seed++) {
        if (closer.triangle_seen[seed])
            continue;
        Piece piece = close_piece(&closer, seed);
        buffer_append(&pieces, &piece, sizeof piece);
        ok = !pieces.failed && !surface->caps.failed;
    }
    if (ok)
        turn_outward(&closer, (const Piece *)pieces.data, pieces.size / sizeof(Piece));
    free(closer.order);
    free(closer.triangle_seen);
    free(closer.edge_seen);
    free(closer.place_in_rim);
    free(closer.rim);
    triangulator_free(&triangulator);
    buffer_free(&pieces);
    return ok;
}
