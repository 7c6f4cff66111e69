/* Chooses the pool that is the vessel's hollow, and the way to take its shape. */
#include "media/cavity/cavity.h"

#include "media/cavity/hollow.h"

/* As shares of the box around the mesh. Less than the first is a dent; less than the second may be the punt
 * of a bottle that has a single skin. */
#define LEAST_SHARE 0.01
#define EVIDENT_SHARE 0.06

/* Caps mend a mesh's holes, but they also shut the mouth of a single skin. They are left out if that gives a
 * pool this many times as large; a leak into a wall gives less. */
#define UNCAPPED_ADVANTAGE 3

/* The mesh seen one way, with its caps or without. */
typedef struct {
    Grid grid;
    Pools pools;
} Survey;

static bool is_flat(const Mesh *mesh) {
    return mesh->low[0] == mesh->high[0] || mesh->low[1] == mesh->high[1] || mesh->low[2] == mesh->high[2];
}

/* Free its grid either way. */
static bool take_survey(Survey *survey, const Mesh *mesh, bool capped, double least_share, Error *error) {
    if (is_flat(mesh))
        return true;
    if (!grid_build(&survey->grid, mesh, capped, error))
        return false;

    return pools_find(&survey->grid, (int)(least_share * GRID_NODES), &survey->pools, error);
}

/* How large a pool must be, without the caps, to be preferred to those that are found with them. */
static int size_to_beat(const Pools *capped) {
    /* Two skins with no rim between them look sealed, when each has its cap. */
    int sealed = capped->sealed.nested ? capped->sealed.size / 2 : UNCAPPED_ADVANTAGE * capped->sealed.size;
    int open = UNCAPPED_ADVANTAGE * capped->open.size;
    return sealed > open ? sealed : open;
}

/* Leaves the lining empty if the pool proves to be no hollow. */
static bool line_pool(const Grid *grid, const Pool *pool, Lining *lining, Error *error) {
    Workspace workspace = {0};
    Hollow hollow;

    bool ok = hollow_mark(&hollow, grid, pool, &workspace, error);
    if (ok)
        ok = hollow_trace(&hollow, lining, error);

    /* A space within two skins, which no one skin bounds, is where two solids overlap. */
    if (ok && lining->mesh.triangle_count == 0 && !pool->nested)
        ok = hollow_contour(&hollow, lining, error);

    workspace_free(&workspace);
    return ok;
}

static bool line_largest_pool(const Survey *survey, Lining *lining, Error *error) {
    const Pools *pools = &survey->pools;
    if (pools->sealed.size > pools->open.size) {
        if (!line_pool(&survey->grid, &pools->sealed, lining, error))
            return false;
        if (lining->mesh.triangle_count > 0)
            return true;
    }

    if (pools->open.size == 0)
        return error_invalid(error, "the mesh has no hollow that would hold liquid, whichever axis is up");
    return line_pool(&survey->grid, &pools->open, lining, error);
}

/* `capped` and `uncapped` are for the caller to free. */
static bool find_lining(const Mesh *vessel, Survey *capped, Survey *uncapped, Lining *lining, Error *error) {
    if (!take_survey(capped, vessel, true, LEAST_SHARE, error))
        return false;

    int least_size = size_to_beat(&capped->pools);
    if (vessel->cap_count > 0 && least_size < GRID_NODES) {
        if (!take_survey(uncapped, vessel, false, LEAST_SHARE, error))
            return false;
    }

    bool single_skin = uncapped->pools.open.size > least_size;
    return line_largest_pool(single_skin ? uncapped : capped, lining, error);
}

bool cavity_find(Mesh *cavity, const Mesh *vessel, Error *error) {
    *cavity = (Mesh){0};
    Survey capped = {0};
    Survey uncapped = {0};
    Lining lining = {0};

    bool found = find_lining(vessel, &capped, &uncapped, &lining, error);
    grid_free(&capped.grid);
    grid_free(&uncapped.grid);

    if (found)
        found = lining_close(&lining, cavity, error);
    mesh_free(&lining.mesh);
    return found;
}

bool cavity_is_evident(const Mesh *vessel) {
    Survey survey = {0};
    Error ignored;
    bool surveyed = take_survey(&survey, vessel, true, EVIDENT_SHARE, &ignored);
    grid_free(&survey.grid);

    const Pools *pools = &survey.pools;
    return surveyed && (pools->open.size > 0 || (pools->sealed.size > 0 && !pools->sealed.nested));
}
