/* Takes a surface one connected piece at a time: makes its winding agree, caps its holes, and then turns it
 * so that it encloses a positive volume. */
#include <assert.h>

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
    uint32_t *order;  /* the triangles, piece after piece */
    uint32_t reached; /* how many are in `order` */
    bool *triangle_seen;
    bool *edge_seen;
    uint32_t *rim;          /* the items around the hole being traced */
    uint32_t *place_in_rim; /* for each point, counted from 1; 0 if it is not in `rim` */
    Triangulator triangulator;
    Buffer pieces;
    Error *error;
} Closer;

static void swap(uint32_t *a, uint32_t *b) {
    uint32_t held = *a;
    *a = *b;
    *b = held;
}

/* With two corners exchanged, the first and the last edge change places. */
static void flip_triangle(Surface *surface, uint32_t triangle) {
    uint32_t first = 3 * triangle;
    uint32_t *twins = surface->twins;
    swap(&surface->items[first + 1], &surface->items[first + 2]);
    swap(&twins[first], &twins[first + 2]);

    for (uint32_t edge = first; edge < first + 3; edge++) {
        if (twins[edge] != MESH_NONE)
            twins[twins[edge]] = edge;
    }
}

static double area_of(const Surface *surface, const uint32_t triangle[3]) {
    return vector_length(surface_across(surface, triangle)) / 2;
}

static void add_to_order(Closer *closer, uint32_t triangle) {
    assert(closer->reached < closer->surface->triangle_count);
    closer->triangle_seen[triangle] = true;
    closer->order[closer->reached] = triangle;
    closer->reached++;
}

/* Takes in the triangle beyond an edge, wound like the edge's own. Returns its area if it had to be flipped.
 */
static double cross_edge(Closer *closer, uint32_t edge) {
    Surface *surface = closer->surface;
    uint32_t twin = surface->twins[edge];
    if (twin == MESH_NONE)
        return 0;

    /* Triangles that are wound alike run along their common edge in opposite directions. */
    uint32_t neighbour = twin / 3;
    bool disagrees = surface_point(surface, twin) == surface_point(surface, edge);

    if (closer->triangle_seen[neighbour]) {
        if (disagrees) { /* a one-sided surface, which has to be cut somewhere */
            surface->twins[edge] = MESH_NONE;
            surface->twins[twin] = MESH_NONE;
        }
        return 0;
    }

    add_to_order(closer, neighbour);
    if (!disagrees)
        return 0;

    flip_triangle(surface, neighbour);
    return area_of(surface, surface_triangle(surface, neighbour));
}

/* Adds the seed's piece to `order`, wound like the seed. Adds up the area that had to be flipped. */
static bool spread_winding(Closer *closer, uint32_t seed, double *flipped_area) {
    uint32_t first = closer->reached;
    add_to_order(closer, seed);

    for (uint32_t i = first; i < closer->reached; i++) {
        if (!mesh_may_go_on(i, closer->error))
            return false;

        for (uint32_t side = 0; side < 3; side++)
            *flipped_area += cross_edge(closer, 3 * closer->order[i] + side);
    }
    return true;
}

/* Swings around the start of an open edge, to the open edge that ends there. */
static uint32_t open_edge_before(const Surface *surface, uint32_t edge) {
    edge = edge_before(edge);
    while (surface->twins[edge] != MESH_NONE)
        edge = edge_before(surface->twins[edge]);
    return edge;
}

/* Caps the loop rim[first..end), and takes its points out of the rim. */
static bool cap_loop(Closer *closer, uint32_t first, uint32_t end) {
    Surface *surface = closer->surface;
    for (uint32_t i = first; i < end; i++)
        closer->place_in_rim[surface->places.point_of[closer->rim[i]]] = 0;

    return triangulator_cut(&closer->triangulator, surface->places, closer->rim + first, end - first,
                            &surface->caps, closer->error);
}

/* Walks the rim backwards, the way a cap must wind. Holes that touch at a point are capped one by one. */
static bool cap_hole(Closer *closer, uint32_t edge) {
    const Surface *surface = closer->surface;
    uint32_t length = 0;

    for (; !closer->edge_seen[edge]; edge = open_edge_before(surface, edge)) {
        closer->edge_seen[edge] = true;

        uint32_t *place = &closer->place_in_rim[surface_point(surface, edge)];
        bool been_here = *place > 0;
        if (been_here) {
            uint32_t loop_start = *place - 1;
            if (!cap_loop(closer, loop_start, length))
                return false;
            length = loop_start;
        }

        assert(length < surface->point_count);
        closer->rim[length] = surface->items[edge];
        length++;
        *place = length;
    }

    return cap_loop(closer, 0, length);
}

static uint32_t *cap_at(const Surface *surface, size_t index) {
    return (uint32_t *)surface->caps.data + 3 * index;
}

/* A third of base times height, signed. Over a closed surface these add up to its volume, from any apex. */
static double cone_volume(const Surface *surface, Vector apex, const uint32_t triangle[3]) {
    Vector height = vector_sub(place_of(surface->places, triangle[0]), apex);
    return vector_dot(height, surface_across(surface, triangle)) / 6;
}

static bool cap_holes(Closer *closer, const Piece *piece) {
    for (uint32_t i = piece->first; i < piece->end; i++) {
        for (uint32_t side = 0; side < 3; side++) {
            uint32_t edge = 3 * closer->order[i] + side;
            if (closer->surface->twins[edge] != MESH_NONE || closer->edge_seen[edge])
                continue;
            if (!cap_hole(closer, edge))
                return false;
        }
    }
    return true;
}

static bool close_piece(Closer *closer, uint32_t seed) {
    Surface *surface = closer->surface;
    Piece piece = {.first = closer->reached, .first_cap = surface_cap_count(surface)};

    double flipped_area = 0;
    if (!spread_winding(closer, seed, &flipped_area))
        return false;
    piece.end = closer->reached;

    if (!cap_holes(closer, &piece))
        return false;
    piece.end_cap = surface_cap_count(surface);

    Vector apex = surface_place(surface, 3 * seed);
    double area = 0;
    for (uint32_t i = piece.first; i < piece.end; i++) {
        const uint32_t *triangle = surface_triangle(surface, closer->order[i]);
        area += area_of(surface, triangle);
        piece.volume += cone_volume(surface, apex, triangle);
    }

    double cap_area = 0;
    for (uint32_t i = piece.first_cap; i < piece.end_cap; i++) {
        cap_area += area_of(surface, cap_at(surface, i));
        piece.volume += cone_volume(surface, apex, cap_at(surface, i));
    }

    piece.sheet = cap_area >= SHEET_CAP_SHARE * area;
    piece.against_file = flipped_area > area / 2;

    buffer_append(&closer->pieces, &piece, sizeof piece);
    if (closer->pieces.failed)
        return error_no_memory(closer->error);
    return true;
}

static void flip_piece(const Closer *closer, const Piece *piece) {
    for (uint32_t i = piece->first; i < piece->end; i++)
        flip_triangle(closer->surface, closer->order[i]);

    for (uint32_t i = piece->first_cap; i < piece->end_cap; i++) {
        uint32_t *cap = cap_at(closer->surface, i);
        swap(&cap[1], &cap[2]);
    }
}

/* True if the solids, wound as they came, enclose a negative volume. */
static bool file_is_inside_out(const Piece *pieces, size_t count) {
    double volume = 0;
    for (size_t i = 0; i < count; i++) {
        if (!pieces[i].sheet)
            volume += pieces[i].against_file ? -pieces[i].volume : pieces[i].volume;
    }
    return volume < 0;
}

/* Sheets keep the file's winding, unless the solids show that the file is inside out. */
static void turn_outward(const Closer *closer) {
    const Piece *pieces = (const Piece *)closer->pieces.data;
    size_t count = closer->pieces.size / sizeof(Piece);
    bool inside_out = file_is_inside_out(pieces, count);

    for (size_t i = 0; i < count; i++) {
        const Piece *piece = &pieces[i];
        bool inward = piece->volume < 0;
        if (piece->sheet)
            inward = piece->against_file != inside_out;

        if (inward)
            flip_piece(closer, piece);
    }
}

static bool close_pieces(Closer *closer) {
    for (uint32_t seed = 0; seed < closer->surface->triangle_count; seed++) {
        if (closer->triangle_seen[seed])
            continue;

        if (!close_piece(closer, seed))
            return false;
    }

    turn_outward(closer);
    return true;
}

bool surface_close(Surface *surface, Error *error) {
    Workspace workspace = {0};
    Closer closer = {
        .surface = surface,
        .error = error,
        .order = workspace_take(&workspace, surface->triangle_count, sizeof(uint32_t)),
        .triangle_seen = workspace_take(&workspace, surface->triangle_count, sizeof(bool)),
        .edge_seen = workspace_take(&workspace, surface_edge_count(surface), sizeof(bool)),
        .rim = workspace_take(&workspace, surface->point_count, sizeof(uint32_t)),
        .place_in_rim = workspace_take(&workspace, surface->point_count, sizeof(uint32_t)),
    };

    /* At worst, each triangle is a piece with a cap of its own. */
    workspace_charge(&workspace, surface->triangle_count * (sizeof(Piece) + sizeof(uint32_t[3])));

    bool closed = workspace_check(&workspace, error);
    if (closed)
        closed = close_pieces(&closer);

    workspace_free(&workspace);
    triangulator_free(&closer.triangulator);
    buffer_free(&closer.pieces);
    return closed;
}
