#include "render/passes/basin_maps.h"

#include "sim/caustics.h"
#include "sim/four.h"
#include "sim/resample.h"

#define TEXEL_PIXELS 1.5  /* how long a texel should be in the frame */
#define FINEST_TEXEL 0.25 /* of a cell */
#define FEWEST_TEXELS 4e4 /* unless there are fewer cells */
#define MOST_TEXELS 1e6
/* Texels that any frame may have; and the share of its pixels that a larger one may. */
#define ALLOWED_TEXELS 1.5e5
#define FRAME_SHARE 0.16
#define LEAST_CREST 1e-9f
#define MOST_SLOPE 4.0f

/* For each cell or texel, in units of LIMIT_WORK. */
#define CELL_WORK 4
#define RESAMPLE_WORK 3
#define RAY_WORK 10
#define UPLOAD_WORK 4

enum { LONGEST_MAP = 2048 }; /* what every driver can hold */

typedef uint16_t Half;
typedef Half FourHalves __attribute__((vector_size(8)));

/* All of it points into the workspace. */
typedef struct {
    float *crest;
    Grid cells, heights;
    Caustics caustics;
    float *scratch;
    float *line;      /* a row of heights, with one more at each end */
    float *slopes[2]; /* of that row, along x and z */
    uint8_t *shadows; /* RGBA */
    Half *texels;     /* a whole map of either kind */
    double texel[2];  /* in metres */
} Maps;

static int map_side(double length, double texel) {
    return 4 * (int)clamp(round(length / texel / 4), 1, LONGEST_MAP / 4.0);
}

static Grid map_size(const Projection *projection, const BasinShape *shape) {
    const ModeGrid *grid = &((const BasinView *)shape->item->data)->grid;
    double cells = (double)grid->columns * grid->rows;
    double frame_pixels = (double)projection->width * projection->height;

    double wanted = pow(shape->side / (TEXEL_PIXELS * shape->pixel), 2);
    double most = fmin(fmax(fmax(FRAME_SHARE * frame_pixels, ALLOWED_TEXELS), cells), MOST_TEXELS);
    most = fmin(most, cells / (FINEST_TEXEL * FINEST_TEXEL));
    double texel = shape->side / sqrt(clamp(wanted, fmin(cells, FEWEST_TEXELS), most));
    return (Grid){NULL, map_side(grid->width, texel), map_side(grid->length, texel)};
}

static size_t count_of(const Grid *grid) {
    return (size_t)grid->columns * (size_t)grid->rows;
}

/* Hands out the next floats of `memory`, which is NULL while they are only being counted. */
static void *take(float *memory, size_t *used, size_t floats) {
    size_t start = *used;
    *used += floats;
    return memory ? memory + start : NULL;
}

/* Returns the bytes that it takes. */
static size_t lay_out(Maps *maps, const Shadows *shadows, float *memory) {
    size_t used = 0, columns = (size_t)maps->heights.columns;
    maps->crest = take(memory, &used, 4);
    maps->heights.values = take(memory, &used, count_of(&maps->heights));
    maps->texels = take(memory, &used, 2 * count_of(&maps->heights));
    maps->caustics.light = take(memory, &used, caustics_floats(maps->heights.columns, maps->heights.rows));
    maps->cells.values = take(memory, &used, count_of(&maps->cells));
    maps->scratch = take(memory, &used, resample_scratch(&maps->cells, &maps->heights));
    maps->line = take(memory, &used, columns + 2);
    maps->slopes[0] = take(memory, &used, columns);
    maps->slopes[1] = take(memory, &used, columns);
    maps->shadows = take(memory, &used, (size_t)pixel_box_area(shadows->box));
    return used * sizeof(float);
}

/* A surface of slope s turns a ray from overhead by s (1 - 1 / n), which the depth makes a distance. */
static Maps maps_of(const Projection *projection, const BasinShape *shape) {
    const ModeGrid *grid = &((const BasinView *)shape->item->data)->grid;
    Grid size = map_size(projection, shape);
    Maps maps = {.cells = {NULL, (int)grid->columns, (int)grid->rows},
                 .heights = size,
                 .caustics = {.columns = size.columns, .rows = size.rows},
                 .texel = {grid->width / size.columns, grid->length / size.rows}};

    double shift = shape->material->caustics * -shape->water.low[1] * (1 - 1 / WATER_INDEX);
    for (int axis = 0; axis < 2; axis++)
        maps.caustics.shift[axis] = (float)(shift / maps.texel[axis]);
    return maps;
}

/* A half has 13 fewer bits of fraction than a float, and an exponent whose bias is less by 112. What is too
 * small for that becomes 0. */
static FourHalves to_halves(Four values) {
    const float largest = 65504, least = 0x1p-14f;
    Four size = four_at_most(four_abs(values), largest);
    FourInts bits = ((FourInts)size + (1 << 12) - (112 << 23)) >> 13;
    FourInts sign = (FourInts)values >> 16 & 0x8000;
    return __builtin_convertvector((bits & (size >= least)) | sign, FourHalves);
}

static bool find_heights(Drawing *drawing, const BasinShape *shape, const Maps *maps) {
    if (!basin_heights(shape->item->data, maps->cells.values, drawing->error))
        return false;

    float crest = LEAST_CREST;
    for (size_t i = 0; i < count_of(&maps->cells); i++) {
        float height = fabsf(maps->cells.values[i]);
        crest = height > crest ? height : crest;
    }
    *maps->crest = crest;

    memset(maps->caustics.light, 0,
           caustics_floats(maps->heights.columns, maps->heights.rows) * sizeof(float));
    return true;
}

static Four held_slope(Four slope) {
    return -four_at_most(-four_at_most(slope, MOST_SLOPE), MOST_SLOPE);
}

/* Central differences, with the walls as mirrors. */
static void add_row(const Maps *maps, int row) {
    size_t columns = (size_t)maps->heights.columns;
    const float *here = maps->heights.values + (size_t)row * columns;
    const float *before = row > 0 ? here - columns : here;
    const float *after = row + 1 < maps->heights.rows ? here + columns : here;
    memcpy(maps->line + 1, here, columns * sizeof *here);
    maps->line[0] = here[0];
    maps->line[columns + 1] = here[columns - 1];

    float per_x = (float)(0.5 / maps->texel[0]), per_z = (float)(0.5 / maps->texel[1]);
    float per_crest = 1 / *maps->crest;
    Half *texels = maps->texels + 4 * (size_t)row * columns;
    for (size_t column = 0; column < columns; column += 4) {
        Four x = held_slope((four_load(maps->line + column + 2) - four_load(maps->line + column)) * per_x);
        Four z = held_slope((four_load(after + column) - four_load(before + column)) * per_z);
        four_store(maps->slopes[0] + column, x);
        four_store(maps->slopes[1] + column, z);

        FourHalves red = to_halves(x), green = to_halves(z);
        FourHalves blue = to_halves(four_load(here + column) * per_crest);
        for (int i = 0; i < 4; i++) {
            FourHalves texel = {red[i], green[i], blue[i], 0};
            memcpy(texels + 4 * (column + (size_t)i), &texel, sizeof texel);
        }
    }
    caustics_add_row(&maps->caustics, row, maps->slopes[0], maps->slopes[1]);
}

/* Each frame under way has its own. */
static bool bind_texture(Drawing *drawing, int unit, GLenum format, const Grid *size) {
    AssetKey key = {(uint64_t)drawing->cache->holder << 32 | format,
                    (uint64_t)size->columns << 32 | (uint64_t)size->rows};
    Cached *entry = cache_entry(drawing->cache, key);
    if (!entry)
        return error_no_memory(drawing->error);

    glActiveTexture(GL_TEXTURE0 + (GLenum)unit);
    bool is_new = !entry->texture;
    if (is_new)
        glGenTextures(1, &entry->texture);
    glBindTexture(GL_TEXTURE_2D, entry->texture);
    if (is_new) {
        glTexStorage2D(GL_TEXTURE_2D, 1, format, size->columns, size->rows);
        texture_set_filter(GL_TEXTURE_2D, GL_LINEAR, GL_LINEAR);
        entry->bytes = count_of(size) * (format == GL_R16F ? sizeof(Half) : sizeof(FourHalves));
    }
    return true;
}

static void upload(const Maps *maps, GLenum channels) {
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, maps->heights.columns, maps->heights.rows, channels,
                    GL_HALF_FLOAT, maps->texels);
}

static void upload_light(const BasinShape *shape, const Shadows *shadows, const Maps *maps) {
    const Caustics *caustics = &maps->caustics;
    caustics_finish(caustics);
    basin_cast_shadows(shape, shadows, maps->shadows, caustics);

    Half *texel = maps->texels;
    for (int row = 0; row < caustics->rows; row++) {
        const float *light = caustics_row(caustics, row);
        for (int column = 0; column < caustics->columns; column += 4) {
            FourHalves halves = to_halves(four_load(light + column));
            memcpy(texel, &halves, sizeof halves);
            texel += 4;
        }
    }
    upload(maps, GL_RED);
}

static bool fill_maps(Drawing *drawing, const BasinShape *shape, const Shadows *shadows, const Maps *maps) {
    Pacer *pacer = &drawing->pacer;
    size_t rows = (size_t)maps->heights.rows;
    double columns = maps->heights.columns, texels = (double)count_of(&maps->heights);
    double resample_work =
        RESAMPLE_WORK * columns + CELL_WORK * (double)count_of(&maps->cells) / (double)rows;

    Range range;
    if (pacer_claim_range(pacer, rows, resample_work, &range))
        resample_rows(&maps->cells, &maps->heights, (int)range.first, (int)range.count, maps->scratch);
    if (pacer_claim_range(pacer, rows, RAY_WORK * columns, &range)) {
        for (size_t row = range.first; row < range.first + range.count; row++)
            add_row(maps, (int)row);
    }

    if (!bind_texture(drawing, WAVES_UNIT, GL_RGBA16F, &maps->heights))
        return false;
    if (pacer_claim_whole(pacer, UPLOAD_WORK * texels))
        upload(maps, GL_RGBA);

    if (!bind_texture(drawing, CAUSTICS_UNIT, GL_R16F, &maps->heights))
        return false;
    if (pacer_claim_whole(pacer, UPLOAD_WORK * texels))
        upload_light(shape, shadows, maps);
    return true;
}

bool basin_bind_maps(Drawing *drawing, const BasinShape *shape, const Shadows *shadows, double *crest) {
    const BasinView *view = shape->item->data;
    Buffer *numbers = &drawing->workspace->numbers;
    Maps maps = maps_of(&drawing->projection, shape);

    bool begins = pacer_claim_whole(&drawing->pacer, basin_heights_work(&view->grid));
    if (drawing->pacer.paused)
        return true;
    if (begins && !buffer_reuse(numbers, lay_out(&maps, shadows, NULL)))
        return error_no_memory(drawing->error);
    lay_out(&maps, shadows, (float *)numbers->data);

    if (begins) {
        basin_read_shadows(drawing, shadows, maps.shadows);
        if (!find_heights(drawing, shape, &maps))
            return false;
    }
    *crest = *maps.crest;
    return fill_maps(drawing, shape, shadows, &maps);
}

double basin_maps_work(const Projection *projection, const BasinShape *shape) {
    const BasinView *view = shape->item->data;
    Maps maps = maps_of(projection, shape);
    double texel_work = RESAMPLE_WORK + RAY_WORK + 2 * UPLOAD_WORK;
    return basin_heights_work(&view->grid) + CELL_WORK * (double)count_of(&maps.cells) +
           texel_work * (double)count_of(&maps.heights);
}
