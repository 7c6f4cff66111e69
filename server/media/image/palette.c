/* Plain areas keep their exact colours. The other colours are cut into groups, always at the mean of the
 * group that is most spread out, and the groups' means are then improved by a few rounds of k-means. */
#include "media/image/palette.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"

enum {
    MOST_PIXELS_A_PICTURE = 24000,
    MOST_FLAT_COLORS = 32,
    FLAT_ONE_IN = 200, /* a colour is kept exactly if one sampled pixel in this many is plainly of it */
    ROUNDS = 3,
    SPARE_LEVELS = 3, /* of each channel, in the colours that are kept for the unforeseen */
    SPARE_COLORS = SPARE_LEVELS * SPARE_LEVELS * SPARE_LEVELS,
    PLAIN_REACH = 2, /* in pixels */
};

/* A sampled pixel is a number: red, green, blue, and last whether the pixels near it are the same. */
typedef uint32_t SampledPixel;

/* All sampled pixels of one colour. */
typedef struct {
    float color[3]; /* scaled */
    float weight;
} Swatch;

typedef struct {
    double weight, sums[3], squares[3];
} Moments;

typedef struct {
    Swatch *swatches;
    size_t count;
    Moments moments;
} Group;

static bool is_plain_around(const Image *image, size_t index) {
    size_t below = index + PLAIN_REACH * (size_t)image->width;
    if (below >= image_pixel_count(image))
        return false;

    const uint8_t *pixel = image->pixels + 4 * index;
    const uint8_t *right = pixel + (size_t)4 * PLAIN_REACH;
    return memcmp(pixel, right, 3) == 0 && memcmp(pixel, image->pixels + 4 * below, 3) == 0;
}

void palette_sample_add(PaletteSample *sample, const Image *image) {
    size_t count = image_pixel_count(image);
    size_t shown = 0;
    for (size_t i = 0; i < count; i++)
        shown += image->pixels[4 * i + 3] == 255;

    /* Steps of the golden ratio fall evenly, and in time with no pattern in the picture. */
    const uint32_t golden_step = 2654435769u;
    double share = fmin(MOST_PIXELS_A_PICTURE / ((double)shown + 1), 1);
    uint32_t most_phase = (uint32_t)(share * UINT32_MAX);
    uint32_t phase = (uint32_t)sample->pixels.size;

    for (size_t i = 0; i < count; i++) {
        const uint8_t *pixel = image->pixels + 4 * i;
        if (pixel[3] != 255)
            continue;
        phase += golden_step;
        if (phase > most_phase)
            continue;

        SampledPixel sampled = (uint32_t)pixel[0] << 24 | (uint32_t)pixel[1] << 16 | (uint32_t)pixel[2] << 8;
        sampled |= is_plain_around(image, i);
        buffer_append(&sample->pixels, &sampled, sizeof sampled);
    }
}

void palette_sample_free(PaletteSample *sample) {
    buffer_free(&sample->pixels);
}

int color_set_nearest(const ColorSet *set, const float color[3]) {
    assert(set->count > 0);

    /* With the index below the distance in one integer, the search is a plain minimum, which vectorises. */
    enum { DISTANCE_STEPS = 16 };
    int32_t least = INT32_MAX;
    for (int i = 0; i < set->count; i++) {
        float red = set->channels[0][i] - color[0];
        float green = set->channels[1][i] - color[1];
        float blue = set->channels[2][i] - color[2];
        int32_t distance = (int32_t)((red * red + green * green + blue * blue) * DISTANCE_STEPS);
        int32_t rank = distance * PALETTE_SIZE + i;
        least = rank < least ? rank : least;
    }
    return least % PALETTE_SIZE;
}

static void color_set_add(ColorSet *set, const float color[3]) {
    assert(set->count < PALETTE_SIZE - 1);
    for (int c = 0; c < 3; c++)
        set->channels[c][set->count] = color[c];
    set->count++;
}

static int compare_pixels(const void *a, const void *b) {
    SampledPixel first = *(const SampledPixel *)a;
    SampledPixel second = *(const SampledPixel *)b;
    return (first > second) - (first < second);
}

/* Puts each colour either into `flat` or into `swatches`, and returns how many went into those. */
static size_t gather_swatches(SampledPixel *pixels, size_t count, ColorSet *flat, Swatch *swatches) {
    if (count > 0)
        qsort(pixels, count, sizeof *pixels, compare_pixels);

    size_t swatch_count = 0;
    size_t end = 0;
    for (size_t start = 0; start < count; start = end) {
        size_t plain = 0;
        for (end = start; end < count && pixels[end] >> 8 == pixels[start] >> 8; end++)
            plain += pixels[end] & 1;

        /* Weight grows more slowly than area, so that a small bright detail keeps colours of its own. */
        Swatch swatch = {.weight = sqrtf((float)(end - start))};
        for (int c = 0; c < 3; c++)
            swatch.color[c] = (float)(pixels[start] >> (24 - 8 * c) & 255) * palette_scales[c];

        if (plain * FLAT_ONE_IN >= count && flat->count < MOST_FLAT_COLORS) {
            color_set_add(flat, swatch.color);
        } else {
            swatches[swatch_count] = swatch;
            swatch_count++;
        }
    }
    return swatch_count;
}

static void moments_add(Moments *moments, const Swatch *swatch) {
    moments->weight += swatch->weight;
    for (int c = 0; c < 3; c++) {
        double value = swatch->color[c];
        moments->sums[c] += swatch->weight * value;
        moments->squares[c] += swatch->weight * value * value;
    }
}

static float moments_mean(const Moments *moments, int channel) {
    return (float)(moments->sums[channel] / moments->weight);
}

/* The sum of w (x - mean)^2 is that of w x^2, less (the sum of w x)^2 / (the sum of w). */
static double moments_spread(const Moments *moments, int channel) {
    return moments->squares[channel] - moments->sums[channel] * moments->sums[channel] / moments->weight;
}

static Group group_of(Swatch *swatches, size_t count) {
    Group group = {.swatches = swatches, .count = count};
    for (size_t i = 0; i < count; i++)
        moments_add(&group.moments, &swatches[i]);
    return group;
}

/* Leaves the lower part in `group`, and returns the upper. */
static Group cut_group(Group *group, int channel) {
    Swatch *swatches = group->swatches;
    float mean = moments_mean(&group->moments, channel);
    size_t lower = 0;
    for (size_t i = 0; i < group->count; i++) {
        Swatch swatch = swatches[i];
        if (swatch.color[channel] >= mean)
            continue;
        swatches[i] = swatches[lower];
        swatches[lower] = swatch;
        lower++;
    }

    /* Rounding can put the mean on the least value. */
    if (lower == 0)
        lower = 1;
    assert(lower < group->count);

    Group upper = group_of(swatches + lower, group->count - lower);
    *group = group_of(swatches, lower);
    return upper;
}

/* NULL if each group is one colour. */
static Group *widest_group(Group *groups, int count, int *channel) {
    Group *widest = NULL;
    double most = 0;
    for (Group *group = groups; group < groups + count; group++) {
        for (int c = 0; c < 3 && group->count > 1; c++) {
            double spread = moments_spread(&group->moments, c);
            if (spread > most) {
                most = spread;
                widest = group;
                *channel = c;
            }
        }
    }
    return widest;
}

/* Adds the means of up to `most` groups to the set. */
static void add_groups(Swatch *swatches, size_t swatch_count, int most, ColorSet *set) {
    if (swatch_count == 0)
        return;

    Group groups[PALETTE_SIZE] = {group_of(swatches, swatch_count)};
    int count = 1;
    for (; count < most; count++) {
        int channel = 0;
        Group *widest = widest_group(groups, count, &channel);
        if (!widest)
            break;
        groups[count] = cut_group(widest, channel);
    }

    for (int i = 0; i < count; i++) {
        const Moments *moments = &groups[i].moments;
        color_set_add(
            set, (float[]){moments_mean(moments, 0), moments_mean(moments, 1), moments_mean(moments, 2)});
    }
}

/* Moves each colour, apart from the first `fixed`, to the mean of the swatches that are nearest to it. */
static void improve(const Swatch *swatches, size_t swatch_count, int fixed, ColorSet *set) {
    Moments nearest[PALETTE_SIZE] = {0};
    for (size_t i = 0; i < swatch_count; i++)
        moments_add(&nearest[color_set_nearest(set, swatches[i].color)], &swatches[i]);

    for (int i = fixed; i < set->count; i++) {
        for (int c = 0; c < 3 && nearest[i].weight > 0; c++)
            set->channels[c][i] = moments_mean(&nearest[i], c);
    }
}

static void add_spare_colors(ColorSet *set) {
    for (int i = 0; i < SPARE_COLORS; i++) {
        float color[3];
        int digits = i;
        for (int c = 0; c < 3; c++) {
            color[c] = (float)(digits % SPARE_LEVELS) * 255 / (SPARE_LEVELS - 1) * palette_scales[c];
            digits /= SPARE_LEVELS;
        }
        color_set_add(set, color);
    }
}

/* BT.601's luma, in thousandths. */
static int lightness(const uint8_t color[3]) {
    return 299 * color[0] + 587 * color[1] + 114 * color[2];
}

static void insert_in_order(Palette *palette, const uint8_t color[3], bool is_flat) {
    int at = palette->count;
    for (; at > 1 && lightness(palette->colors[at - 1]) > lightness(color); at--) {
        memcpy(palette->colors[at], palette->colors[at - 1], 3);
        palette->is_flat[at] = palette->is_flat[at - 1];
    }

    memcpy(palette->colors[at], color, 3);
    palette->is_flat[at] = is_flat;
    palette->count++;
}

bool palette_choose(PaletteSample *sample, bool expects_others, Palette *palette, Error *error) {
    size_t pixel_count = sample->pixels.size / sizeof(SampledPixel);
    Swatch *swatches = sample->pixels.failed ? NULL : malloc((pixel_count + 1) * sizeof *swatches);
    if (!swatches)
        return error_no_memory(error);

    ColorSet set = {0};
    size_t swatch_count = gather_swatches((SampledPixel *)sample->pixels.data, pixel_count, &set, swatches);
    int flat_count = set.count;
    bool has_spares = expects_others || pixel_count == 0;
    add_groups(swatches, swatch_count, PALETTE_SIZE - 1 - flat_count - (has_spares ? SPARE_COLORS : 0), &set);

    for (int round = 0; round < ROUNDS && deadline_check(error); round++)
        improve(swatches, swatch_count, flat_count, &set);
    free(swatches);
    if (!deadline_check(error))
        return false;
    if (has_spares)
        add_spare_colors(&set);

    *palette = (Palette){.count = 1};
    for (int i = 0; i < set.count; i++) {
        uint8_t color[3];
        for (int c = 0; c < 3; c++)
            color[c] = (uint8_t)lrintf(set.channels[c][i] / palette_scales[c]);
        insert_in_order(palette, color, i < flat_count);
    }
    return true;
}
