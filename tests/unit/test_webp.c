/* A WebP clip that is encoded in parts is the file that libwebp makes in one piece. */
#include <string.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include "base/text.h"
#include "check.h"
#include "media/format.h"

enum { SIDE = 20, FRAMES = 150, FPS = 25, ROUNDS = 70 };

typedef uint8_t Canvas[SIDE][SIDE][4];

typedef enum { PAINT, WIPE, MOVE, NUDGE, REPEAT, STROKES } Stroke;

/* Nudges are about as large as the differences that libwebp overlooks. */
static void draw(uint32_t *seed, Stroke stroke, bool opaque, Canvas canvas) {
    if (stroke == REPEAT)
        return;
    if (stroke == MOVE && !opaque)
        memset(canvas, 0, sizeof(Canvas));

    uint8_t paint[4];
    for (int channel = 0; channel < 4; channel++)
        paint[channel] = stroke == WIPE ? 0 : (uint8_t)chance(seed, 0, 256);
    if (opaque || (stroke != WIPE && chance(seed, 0, 1) < 0.5))
        paint[3] = UINT8_MAX;

    int nudge = (int)copysign(exp(chance(seed, 0, 3.5)), chance(seed, -1, 1));
    int left = (int)chance(seed, 0, SIDE), right = (int)chance(seed, left + 1, SIDE + 1);
    int top = (int)chance(seed, 0, SIDE), bottom = (int)chance(seed, top + 1, SIDE + 1);
    for (int y = top; y < bottom; y++) {
        for (int x = left; x < right; x++) {
            if (stroke == NUDGE)
                canvas[y][x][1] = (uint8_t)fmin(fmax(canvas[y][x][1] + nudge, 0), UINT8_MAX);
            else
                memcpy(canvas[y][x], paint, 4);
        }
    }
}

static WebPData in_one_piece(Canvas frames[FRAMES], int quality) {
    WebPConfig config;
    assert_true(WebPConfigInit(&config));
    config.quality = (float)quality;
    config.lossless = quality == 100;

    WebPAnimEncoder *encoder = WebPAnimEncoderNew(SIDE, SIDE, NULL);
    for (int index = 0; index < FRAMES; index++) {
        WebPPicture picture;
        assert_true(WebPPictureInit(&picture));
        picture.use_argb = true;
        picture.width = picture.height = SIDE;
        assert_true(WebPPictureImportRGBA(&picture, frames[index][0][0], 4 * SIDE));
        assert_true(WebPAnimEncoderAdd(encoder, &picture, index * 1000 / FPS, &config));
        WebPPictureFree(&picture);
    }

    WebPData file = {0};
    assert_true(WebPAnimEncoderAdd(encoder, NULL, FRAMES * 1000 / FPS, NULL));
    assert_true(WebPAnimEncoderAssemble(encoder, &file));
    WebPAnimEncoderDelete(encoder);
    return file;
}

/* Returns how many parts ended before the last. */
static int in_parts(Canvas frames[FRAMES], int quality, Buffer *file) {
    Clip clip = {&webp_format, SIDE, SIDE, .quality = quality, .fps = FPS, .frame_count = FRAMES};
    Error error;
    int parts = 0;
    for (int index = 0; index < FRAMES; index++) {
        size_t held = clip.held_bytes;
        assert_true(clip_add(&clip, &(Image){frames[index][0][0], SIDE, SIDE}, file, &error));
        parts += clip.held_bytes > held;
    }

    assert_true(clip_finish(&clip, file, &error));
    clip_free(&clip);
    return parts;
}

static void parts_join_to_the_same_bytes(void **unused) {
    static const int qualities[] = {85, 10, 50, 99, 85, 1, 70};
    static Canvas frames[FRAMES];
    uint32_t seed = 1;

    for (int round = 0; round < ROUNDS; round++) {
        bool opaque = round % 3 == 0;
        int quality = round < 2 ? 100 : qualities[round % COUNT_OF(qualities)];
        memset(frames[0], opaque ? UINT8_MAX : 0, sizeof(Canvas));
        for (int index = 1; index < FRAMES; index++) {
            memcpy(frames[index], frames[index - 1], sizeof(Canvas));
            Stroke stroke = (Stroke)chance(&seed, 0, STROKES);
            draw(&seed, stroke, opaque, frames[index]);
            if (stroke != REPEAT)
                draw(&seed, NUDGE, opaque, frames[index]);
        }

        Buffer file = {0};
        WebPData wanted = in_one_piece(frames, quality);
        assert_true(in_parts(frames, quality, &file) > 0);
        assert_int_equal(file.size, wanted.size);
        assert_memory_equal(file.data, wanted.bytes, wanted.size);

        buffer_free(&file);
        WebPDataClear(&wanted);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(parts_join_to_the_same_bytes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
