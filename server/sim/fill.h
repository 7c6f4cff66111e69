/* The level of a liquid that fills a given fraction of a closed mesh. A solver holds scratch memory, so only
 * one thread may use it at a time. A result depends on the arguments alone, never on earlier calls. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct FillSolver FillSolver;

/* Copies what it needs. Positions are 3 floats every `stride` bytes. `indices` include the caps, and may wind
 * either way. `welded` gives, for each vertex, the first at the same position, or is NULL. Where pieces of
 * the mesh overlap, the overlap counts twice. NULL when out of memory. */
FillSolver *fill_create(const float *positions, size_t stride, uint32_t vertex_count, const uint32_t *welded,
                        const uint32_t *indices, uint32_t triangle_count);
/* What fill_create will allocate, at most. */
size_t fill_bytes(uint32_t vertex_count, uint32_t triangle_count);
void fill_destroy(FillSolver *solver);

/* Of the unscaled mesh; 0 for a flat one. */
double fill_volume(const FillSolver *solver);

/* In world units, relative to the pivot. Always finite. */
typedef struct {
    double level;
    double volume;    /* of the liquid */
    double area;      /* of the liquid's surface, projected onto XZ */
    double centre[3]; /* that surface's centroid */
    double spread[3]; /* its covariance about the centroid: xx, xz and zz */
} FillResult;

/* `linear` (row-major, rotation times scale, may be uneven or mirrored) takes the mesh to world axes about
 * its pivot. Finds the plane y = level - wobble[0]*x - wobble[1]*z with `fill` (0..1) of the volume beneath
 * it. Fill 0 gives the lowest point and 1 the highest, with the area and centre of the surface just inside.
 * In a flat mesh the level runs evenly between the two. Does not allocate. */
FillResult fill_solve(FillSolver *solver, const double linear[3][3], const double wobble[2], double fill);
/* The other way round: the share of the volume that is beneath that plane. The mesh must not be flat. */
double fill_share_under(FillSolver *solver, const double linear[3][3], const double wobble[2], double level);
