#include "sim/cosines.h"

#include <assert.h>
#include <kiss_fft.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/deadline.h"

typedef kiss_fft_cpx Complex;

enum {
    /* KissFFT has quick steps for the factors 2 to 5. Any other costs in proportion to its size, and when
     * those add up to more than this, a convolution is quicker. */
    MOST_SLOW_FACTORS = 13,

    BLOCK = 16, /* columns that are taken out together: one cache line of each row */
    LINES_BETWEEN_CHECKS = 64,
};

/* For one cell and one axis, in units of LIMIT_WORK. */
enum { DIRECT_WORK = 8, SLOW_FACTOR_WORK = 2, CONVOLVED_WORK = 40 };

/* For transforms of one length. */
typedef struct {
    int length;
    int padded; /* the length of the FFT; more than `length` if it is done as a convolution */
    kiss_fft_cfg fft;

    /* One allocation, which starts at `shifts`. */
    Complex *shifts, *in, *out;
    Complex *chirp, *filter; /* for a convolution */
} Plan;

static Complex turn_by(double angle) {
    return (Complex){(float)cos(angle), (float)sin(angle)};
}

static Complex times(Complex a, Complex b) {
    return (Complex){a.r * b.r - a.i * b.i, a.r * b.i + a.i * b.r};
}

static Complex conjugate(Complex a) {
    return (Complex){a.r, -a.i};
}

static int sum_slow_factors(int length) {
    int sum = 0;
    for (int factor = 2; length > 1; factor++) {
        while (length % factor == 0) {
            length /= factor;
            sum += factor > 5 ? factor : 0;
        }
    }
    return sum;
}

static bool needs_convolution(int length) {
    return sum_slow_factors(length) > MOST_SLOW_FACTORS;
}

/* Bluestein: 2 k m = k² + m² - (m - k)², so with the chirp c[k] = exp(I pi k² / n),
 *     sum of in[k] exp(2 pi I k m / n) = c[m] times the sum of (in[k] c[k]) conj(c[m - k]).
 * That is a convolution, which an FFT of any length from 2 n - 1 can do. */
static void prepare_convolution(Plan *plan) {
    int length = plan->length;
    for (int k = 0; k < plan->padded; k++)
        plan->in[k] = (Complex){0};

    for (int k = 0; k < length; k++) {
        int64_t square = (int64_t)k * k % (2 * (int64_t)length);
        plan->chirp[k] = turn_by(M_PI * (double)square / length);

        Complex tap = {plan->chirp[k].r / (float)plan->padded, -plan->chirp[k].i / (float)plan->padded};
        plan->in[k] = tap;
        plan->in[(plan->padded - k) % plan->padded] = tap;
    }

    kiss_fft(plan->fft, plan->in, plan->filter);
}

static void plan_free(Plan *plan) {
    kiss_fft_free(plan->fft);
    free(plan->shifts);
}

/* Call plan_free, even if it fails. */
static bool plan_init(Plan *plan, int length, Error *error) {
    int padded = needs_convolution(length) ? kiss_fft_next_fast_size(2 * length - 1) : length;
    *plan = (Plan){.length = length,
                   .padded = padded,
                   .fft = kiss_fft_alloc(padded, true, NULL, NULL),
                   .shifts = calloc(2 * (size_t)length + 3 * (size_t)padded, sizeof(Complex))};
    if (!plan->fft || !plan->shifts)
        return error_no_memory(error);

    plan->chirp = plan->shifts + length;
    plan->in = plan->chirp + length;
    plan->out = plan->in + padded;
    plan->filter = plan->out + padded;

    for (int k = 0; k < length; k++) {
        Complex shift = turn_by(M_PI * k / (2 * length));
        plan->shifts[k] = (Complex){shift.r / 2, shift.i / 2};
    }
    if (padded > length)
        prepare_convolution(plan);
    return true;
}

/* The transform back is the same one, between two conjugations. */
static void convolve(const Plan *plan) {
    for (int k = 0; k < plan->length; k++)
        plan->in[k] = times(plan->in[k], plan->chirp[k]);
    for (int k = plan->length; k < plan->padded; k++)
        plan->in[k] = (Complex){0};
    kiss_fft(plan->fft, plan->in, plan->out);

    for (int k = 0; k < plan->padded; k++)
        plan->in[k] = conjugate(times(plan->out[k], plan->filter[k]));
    kiss_fft(plan->fft, plan->in, plan->out);

    for (int k = 0; k < plan->length; k++)
        plan->out[k] = times(conjugate(plan->out[k]), plan->chirp[k]);
}

/* Makhoul: the even cells in order, followed by the odd ones backwards, are the inverse Fourier transform of
 *     V[0] = a[0],   V[k] = exp(I pi k / 2 n) (a[k] - I a[n - k]) / 2.
 * That is real, so a second line rides along as the imaginary part. `a` and `b` may be the same line. */
static void sum_two_lines(const Plan *plan, float *a, float *b) {
    int length = plan->length;
    plan->in[0] = (Complex){a[0], b[0]};
    for (int k = 1; k < length; k++)
        plan->in[k] = times(plan->shifts[k], (Complex){a[k] + b[length - k], b[k] - a[length - k]});

    if (plan->padded > length)
        convolve(plan);
    else
        kiss_fft(plan->fft, plan->in, plan->out);

    for (int cell = 0; cell < length; cell += 2) {
        a[cell] = plan->out[cell / 2].r;
        b[cell] = plan->out[cell / 2].i;
    }
    for (int cell = 1; cell < length; cell += 2) {
        a[cell] = plan->out[length - 1 - cell / 2].r;
        b[cell] = plan->out[length - 1 - cell / 2].i;
    }
}

static bool sum_lines(const Plan *plan, float *lines, int count, Error *error) {
    for (int line = 0; line < count; line += 2) {
        if (line % LINES_BETWEEN_CHECKS == 0 && !deadline_check(error))
            return false;

        float *first = lines + (size_t)line * (size_t)plan->length;
        float *second = line + 1 < count ? first + plan->length : first;
        sum_two_lines(plan, first, second);
    }
    return true;
}

/* Both go through the grid row by row, as it lies in memory. */
static void take_columns(float *block, const float *grid, size_t columns, size_t rows, size_t count) {
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < count; column++)
            block[column * rows + row] = grid[row * columns + column];
    }
}

static void put_columns(const float *block, float *grid, size_t columns, size_t rows, size_t count) {
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < count; column++)
            grid[row * columns + column] = block[column * rows + row];
    }
}

static bool sum_columns(const Plan *plan, float *grid, int columns, Error *error) {
    int rows = plan->length;
    float *block = calloc((size_t)rows * BLOCK, sizeof *block);
    if (!block)
        return error_no_memory(error);

    bool going = true;
    for (int first = 0; first < columns && going; first += BLOCK) {
        int count = columns - first < BLOCK ? columns - first : BLOCK;
        take_columns(block, grid + first, (size_t)columns, (size_t)rows, (size_t)count);
        going = sum_lines(plan, block, count, error);
        put_columns(block, grid + first, (size_t)columns, (size_t)rows, (size_t)count);
    }

    free(block);
    return going;
}

bool cosines_sum(float *grid, int columns, int rows, Error *error) {
    assert(columns >= 2 && rows >= 2);

    Plan plan;
    bool done = plan_init(&plan, columns, error);
    if (done)
        done = sum_lines(&plan, grid, rows, error);
    plan_free(&plan);
    if (!done)
        return false;

    done = plan_init(&plan, rows, error);
    if (done)
        done = sum_columns(&plan, grid, columns, error);
    plan_free(&plan);
    return done;
}

static double axis_work(int length) {
    if (needs_convolution(length))
        return CONVOLVED_WORK;
    return DIRECT_WORK + SLOW_FACTOR_WORK * sum_slow_factors(length);
}

double cosines_work(int columns, int rows) {
    return (double)columns * rows * (axis_work(columns) + axis_work(rows));
}
