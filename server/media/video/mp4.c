#include "media/video/mp4.h"

#include <assert.h>
#include <string.h>

#include "media/video/yuv.h"

enum {
    TRACK_ID = 1,
    FIXED_ONE = 1 << 16, /* 1.0, in 16.16 bits */
    BOX_HEADER_BYTES = 8,
    VERSION_1 = 1 << 24, /* beside a box's flags: its times have 64 bits */
};

/* Numbers are big-endian. Returns the place after it. */
static uint8_t *store(uint8_t *at, uint64_t value, int bytes) {
    for (int i = 0; i < bytes; i++)
        at[i] = (uint8_t)(value >> 8 * (bytes - 1 - i));
    return at + bytes;
}

static void put(Buffer *out, uint64_t value, int bytes) {
    uint8_t stored[sizeof value];
    store(stored, value, bytes);
    buffer_append(out, stored, (size_t)bytes);
}

static void put_zeros(Buffer *out, size_t count) {
    void *zeros = buffer_extend(out, count);
    if (zeros)
        memset(zeros, 0, count);
}

/* Returns where the box starts, for end_box. */
static size_t begin_box(Buffer *out, const char *type) {
    size_t start = out->size;
    put(out, 0, 4);
    buffer_text(out, type);
    return start;
}

static size_t begin_full_box(Buffer *out, const char *type, uint32_t version_and_flags) {
    size_t start = begin_box(out, type);
    put(out, version_and_flags, 4);
    return start;
}

static void end_box(Buffer *out, size_t start) {
    if (!out->failed)
        store(out->data + start, out->size - start, 4);
}

static void write_file_type(Buffer *out, const char *brands) {
    size_t box = begin_box(out, "ftyp");
    buffer_append(out, brands, 4); /* the first is the main one */
    put(out, 0, 4);                /* its version */
    buffer_text(out, brands);
    end_box(out, box);
}

/* The identity, whose last column is in 2.30 bits. */
static void put_matrix(Buffer *out) {
    static const uint32_t matrix[9] = {FIXED_ONE, 0, 0, 0, FIXED_ONE, 0, 0, 0, 1 << 30};
    for (size_t i = 0; i < 9; i++)
        put(out, matrix[i], 4);
}

/* How the movie's and the media's headers both begin. Dates are left out, so that files repeat. */
static size_t begin_timed_box(Buffer *out, const char *type, uint32_t clock, uint64_t duration) {
    size_t box = begin_full_box(out, type, VERSION_1);
    put_zeros(out, 16); /* created and modified */
    put(out, clock, 4);
    put(out, duration, 8);
    return box;
}

static void write_movie_header(const Mp4Track *track, uint64_t duration, Buffer *out) {
    size_t box = begin_timed_box(out, "mvhd", track->clock, duration);
    put(out, FIXED_ONE, 4); /* rate */
    put(out, 1 << 8, 2);    /* volume, in 8.8 bits */
    put_zeros(out, 10);
    put_matrix(out);
    put_zeros(out, 24);
    put(out, TRACK_ID + 1, 4); /* the next that is free */
    end_box(out, box);
}

static void write_track_header(const Mp4Track *track, uint64_t duration, Buffer *out) {
    enum { ENABLED = 1, IN_MOVIE = 2 };

    size_t box = begin_full_box(out, "tkhd", VERSION_1 | ENABLED | IN_MOVIE);
    put_zeros(out, 16); /* created and modified */
    put(out, TRACK_ID, 4);
    put_zeros(out, 4);
    put(out, duration, 8);
    put_zeros(out, 16); /* layer, group and volume */
    put_matrix(out);
    put(out, (uint64_t)track->width * FIXED_ONE, 4);
    put(out, (uint64_t)track->height * FIXED_ONE, 4);
    end_box(out, box);
}

static void write_media_headers(const Mp4Track *track, uint64_t duration, Buffer *out) {
    enum { NO_LANGUAGE = 0x55c4 }; /* "und", in five bits a letter */

    size_t header = begin_timed_box(out, "mdhd", track->clock, duration);
    put(out, NO_LANGUAGE, 2);
    put_zeros(out, 2);
    end_box(out, header);

    size_t handler = begin_full_box(out, "hdlr", 0);
    put_zeros(out, 4);
    buffer_text(out, "vide");
    put_zeros(out, 12);
    buffer_append(out, "Slosh", sizeof "Slosh");
    end_box(out, handler);
}

/* They say that the track is plain video, and that its samples are in this file. */
static void write_media_information(Buffer *out) {
    enum { ALWAYS_SET = 1, IN_THIS_FILE = 1 };

    size_t header = begin_full_box(out, "vmhd", ALWAYS_SET);
    put_zeros(out, 8);
    end_box(out, header);

    size_t information = begin_box(out, "dinf");
    size_t references = begin_full_box(out, "dref", 0);
    put(out, 1, 4);
    end_box(out, begin_full_box(out, "url ", IN_THIS_FILE));
    end_box(out, references);
    end_box(out, information);
}

static void put_parameter_set(Buffer *out, H264Unit set) {
    put(out, set.size, 2);
    buffer_append(out, set.data, set.size);
}

static void write_decoder_configuration(const H264Frame *key, Buffer *out) {
    enum { SIX_RESERVED_BITS = 0xfc, THREE_RESERVED_BITS = 0xe0 };

    size_t box = begin_box(out, "avcC");
    put(out, 1, 1);                                    /* version */
    buffer_append(out, key->sequence_set.data + 1, 3); /* profile, constraints and level */
    put(out, SIX_RESERVED_BITS | (MP4_UNIT_LENGTH_BYTES - 1), 1);

    put(out, THREE_RESERVED_BITS | 1, 1); /* how many of each set follow */
    put_parameter_set(out, key->sequence_set);
    put(out, 1, 1);
    put_parameter_set(out, key->picture_set);
    end_box(out, box);
}

static void write_colour(Buffer *out) {
    size_t box = begin_box(out, "colr");
    buffer_text(out, "nclx");
    put(out, YUV_PRIMARIES, 2);
    put(out, YUV_TRANSFER, 2);
    put(out, YUV_MATRIX, 2);
    put(out, 0, 1); /* not full range */
    end_box(out, box);
}

static void write_sample_description(const Mp4Track *track, Buffer *out) {
    enum { DOTS_AN_INCH = 72, COLOUR_WITHOUT_ALPHA = 24, NO_COLOUR_TABLE = 0xffff };

    size_t descriptions = begin_full_box(out, "stsd", 0);
    put(out, 1, 4);

    size_t entry = begin_box(out, "avc1");
    put_zeros(out, 6);
    put(out, 1, 2); /* the data reference */
    put_zeros(out, 16);
    put(out, (uint64_t)track->width, 2);
    put(out, (uint64_t)track->height, 2);
    put(out, (uint64_t)DOTS_AN_INCH * FIXED_ONE, 4);
    put(out, (uint64_t)DOTS_AN_INCH * FIXED_ONE, 4);
    put_zeros(out, 4);
    put(out, 1, 2);     /* frames in a sample */
    put_zeros(out, 32); /* the compressor's name */
    put(out, COLOUR_WITHOUT_ALPHA, 2);
    put(out, NO_COLOUR_TABLE, 2);

    write_decoder_configuration(track->key, out);
    write_colour(out);
    end_box(out, entry);
    end_box(out, descriptions);
}

/* A table of one row, or of none if there are no samples. */
static void write_short_table(const Mp4Samples *samples, const char *type, const uint32_t *row, size_t length,
                              Buffer *out) {
    size_t box = begin_full_box(out, type, 0);
    put(out, samples->count > 0, 4);
    for (size_t i = 0; samples->count > 0 && i < length; i++)
        put(out, row[i], 4);
    end_box(out, box);
}

static void write_key_frames(const Mp4Samples *samples, Buffer *out) {
    size_t box = begin_full_box(out, "stss", 0);
    put(out, samples->key_count, 4);
    for (uint32_t i = 0; i < samples->key_count; i++)
        put(out, samples->keys[i], 4);
    end_box(out, box);
}

static void write_sizes(const Mp4Samples *samples, Buffer *out) {
    size_t box = begin_full_box(out, "stsz", 0);
    put(out, 0, 4); /* they have no common size */
    put(out, samples->count, 4);
    for (uint32_t i = 0; i < samples->count; i++)
        put(out, samples->sizes[i], 4);
    end_box(out, box);
}

/* The samples are one chunk. Its offset comes last, and is left as 0. */
static void write_sample_tables(const Mp4Track *track, const Mp4Samples *samples, Buffer *out) {
    size_t box = begin_box(out, "stbl");
    write_sample_description(track, out);
    write_short_table(samples, "stts", (uint32_t[]){samples->count, samples->duration}, 2, out);
    if (samples->count > 0)
        write_key_frames(samples, out);

    /* Chunk 1 has them all, and they follow description 1. */
    write_short_table(samples, "stsc", (uint32_t[]){1, samples->count, 1}, 3, out);
    write_sizes(samples, out);
    write_short_table(samples, "stco", (uint32_t[]){0}, 1, out);
    end_box(out, box);
}

/* Begins the movie's box, and writes its header and its track. */
static size_t begin_movie(const Mp4Track *track, const Mp4Samples *samples, Buffer *out) {
    uint64_t duration = (uint64_t)samples->count * samples->duration;
    size_t movie = begin_box(out, "moov");
    write_movie_header(track, duration, out);

    size_t track_box = begin_box(out, "trak");
    write_track_header(track, duration, out);

    size_t media = begin_box(out, "mdia");
    write_media_headers(track, duration, out);

    size_t information = begin_box(out, "minf");
    write_media_information(out);
    write_sample_tables(track, samples, out);

    end_box(out, information);
    end_box(out, media);
    end_box(out, track_box);
    return movie;
}

void mp4_write_head(const Mp4Track *track, const Mp4Samples *samples, Buffer *out) {
    enum { SIZE_FOLLOWS = 1, LONG_HEADER_BYTES = 16 };
    assert(samples->count > 0);

    size_t start = out->size;
    write_file_type(out, "isomiso2avc1mp41");
    end_box(out, begin_movie(track, samples, out));
    size_t movie_end = out->size;

    uint64_t data_bytes = LONG_HEADER_BYTES;
    for (uint32_t i = 0; i < samples->count; i++)
        data_bytes += samples->sizes[i];
    put(out, SIZE_FOLLOWS, 4);
    buffer_text(out, "mdat");
    put(out, data_bytes, 8);

    /* The movie ends with the offset of its chunk. */
    if (!out->failed)
        store(out->data + movie_end - 4, out->size - start, 4);
}

void mp4_write_sample(H264Unit slice, Buffer *out) {
    put(out, slice.size, MP4_UNIT_LENGTH_BYTES);
    buffer_append(out, slice.data, slice.size);
}

void mp4_write_opening(const Mp4Track *track, Buffer *out) {
    write_file_type(out, "iso5iso6avc1mp41");
    size_t movie = begin_movie(track, &(Mp4Samples){0}, out);

    size_t extends = begin_box(out, "mvex");
    size_t defaults = begin_full_box(out, "trex", 0);
    put(out, TRACK_ID, 4);
    put(out, 1, 4);     /* the sample description */
    put_zeros(out, 12); /* duration, size and flags: each fragment gives its own */
    end_box(out, defaults);
    end_box(out, extends);

    end_box(out, movie);
}

static uint8_t *store_box_header(uint8_t *at, size_t size, const char *type) {
    memcpy(store(at, size, 4), type, 4);
    return at + BOX_HEADER_BYTES;
}

void mp4_write_note_head(size_t bytes, uint8_t head[MP4_NOTE_HEAD_BYTES]) {
    store_box_header(head, BOX_HEADER_BYTES + bytes, "free");
}

/* Each viewer gets one for each frame, so it is written in place, from sizes that are known. */
void mp4_write_fragment_head(const Mp4Fragment *fragment, uint8_t head[MP4_FRAGMENT_HEAD_BYTES]) {
    enum { MFHD_BYTES = 16, TFHD_BYTES = 16, TFDT_BYTES = 20, TRUN_BYTES = 32 };
    enum { TRAF_BYTES = BOX_HEADER_BYTES + TFHD_BYTES + TFDT_BYTES + TRUN_BYTES };
    enum { MOOF_BYTES = BOX_HEADER_BYTES + MFHD_BYTES + TRAF_BYTES };
    enum { OFFSETS_FROM_MOOF = 0x20000 };
    enum { HAS_OFFSET = 0x1, HAS_DURATION = 0x100, HAS_SIZE = 0x200, HAS_FLAGS = 0x400 };
    enum { STANDS_ALONE = 2 << 24, DEPENDS_ON_OTHERS = 1 << 24, IS_NO_KEY = 1 << 16 };
    size_t sample_bytes = MP4_UNIT_LENGTH_BYTES + fragment->slice_bytes;

    uint8_t *at = store_box_header(head, MOOF_BYTES, "moof");
    at = store_box_header(at, MFHD_BYTES, "mfhd");
    at = store(at, 0, 4);
    at = store(at, fragment->number, 4);

    at = store_box_header(at, TRAF_BYTES, "traf");
    at = store_box_header(at, TFHD_BYTES, "tfhd");
    at = store(at, OFFSETS_FROM_MOOF, 4);
    at = store(at, TRACK_ID, 4);

    at = store_box_header(at, TFDT_BYTES, "tfdt");
    at = store(at, VERSION_1, 4);
    at = store(at, fragment->start, 8);

    at = store_box_header(at, TRUN_BYTES, "trun");
    at = store(at, HAS_OFFSET | HAS_DURATION | HAS_SIZE | HAS_FLAGS, 4);
    at = store(at, 1, 4); /* samples */
    at = store(at, MOOF_BYTES + BOX_HEADER_BYTES, 4);
    at = store(at, fragment->duration, 4);
    at = store(at, sample_bytes, 4);
    at = store(at, fragment->key ? STANDS_ALONE : DEPENDS_ON_OTHERS | IS_NO_KEY, 4);

    at = store_box_header(at, BOX_HEADER_BYTES + sample_bytes, "mdat");
    assert(at + MP4_UNIT_LENGTH_BYTES == head + MP4_FRAGMENT_HEAD_BYTES);
    store(at, fragment->slice_bytes, MP4_UNIT_LENGTH_BYTES);
}
