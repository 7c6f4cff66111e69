#include "engine/stream_kinds/fragments.h"

#include <assert.h>
#include <math.h>

#include "media/video/mp4.h"

/* A <video> waits for whole blocks, which a still scene would take most of a minute to fill. */
enum { BLOCK_BYTES = 32768, LONGEST_TO_FILL_BLOCK = VIDEO_CLOCK };
static const uint8_t zeros[BLOCK_BYTES];

enum { OPENING, FRAGMENT_HEAD, SLICE, PADDING_HEAD, PADDING, PIECE_COUNT };

_Static_assert((int)PIECE_COUNT <= PACKET_PIECES, "a packet has room for a fragment's pieces");
_Static_assert(MP4_FRAGMENT_HEAD_BYTES + MP4_NOTE_HEAD_BYTES <= PACKET_SCRATCH_BYTES, "and for its heads");

/* A viewer's time starts at 0, and has no gaps, at which some players would stop. So a frame starts where the
 * one before it ended, and ends when it truly does. */
static Mp4Fragment place_frame(const VideoFacts *facts, VideoProgress *progress) {
    if (progress->frames == 0)
        progress->origin = facts->time;

    uint64_t start = progress->end;
    uint64_t true_end = facts->time + facts->duration - progress->origin;
    progress->end = true_end > start ? true_end : start + 1;
    progress->frames++;

    uint32_t duration = (uint32_t)fmin((double)(progress->end - start), INT32_MAX);
    return (Mp4Fragment){progress->frames, start, duration, facts->key, facts->slice_bytes};
}

/* Pads the packet to the end of a block, if the block has been open for too long. */
static void fill_block(Packet *packet) {
    VideoProgress *progress = &packet->progress;
    progress->block_bytes +=
        packet->pieces[OPENING].size + MP4_FRAGMENT_HEAD_BYTES + packet->pieces[SLICE].size;
    if (progress->block_bytes >= BLOCK_BYTES) {
        progress->block_bytes %= BLOCK_BYTES;
        progress->block_start = progress->end;
    }
    if (progress->end - progress->block_start < LONGEST_TO_FILL_BLOCK)
        return;

    size_t used = (progress->block_bytes + MP4_NOTE_HEAD_BYTES) % BLOCK_BYTES;
    size_t missing = (BLOCK_BYTES - used) % BLOCK_BYTES;
    uint8_t *head = (uint8_t *)packet->scratch + MP4_FRAGMENT_HEAD_BYTES;
    mp4_write_note_head(missing, head);
    packet->pieces[PADDING_HEAD] = (Piece){head, MP4_NOTE_HEAD_BYTES};
    packet->pieces[PADDING] = (Piece){zeros, missing};

    progress->block_bytes = 0;
    progress->block_start = progress->end;
}

void fragments_wrap(const StreamKind *kind, const Frame *message, ViewerNews news, Packet *packet) {
    const VideoFacts *facts = &message->video;
    if (news == VIEWER_FIRST) {
        assert(facts->key);
        packet->pieces[OPENING] = (Piece){facts->opening.data, facts->opening.size};
    }

    /* Firefox's <video> shows nothing after a key frame until it has the next, by these flags. For decoding,
     * it goes by the frames themselves. */
    Mp4Fragment fragment = place_frame(facts, &packet->progress);
    if (packet->player == PLAYER_FIREFOX)
        fragment.key = true;

    uint8_t *head = (uint8_t *)packet->scratch;
    const uint8_t *slice = message->bytes.data + message->bytes.size - facts->slice_bytes;
    mp4_write_fragment_head(&fragment, head);
    packet->pieces[FRAGMENT_HEAD] = (Piece){head, MP4_FRAGMENT_HEAD_BYTES};
    packet->pieces[SLICE] = (Piece){slice, facts->slice_bytes};

    if (packet->player != PLAYER_ANY)
        fill_block(packet);
}

/* The cause goes in a box that players pass over. */
void fragments_wrap_end(const Frame *cause, Packet *packet) {
    if (!cause)
        return;

    uint8_t *head = (uint8_t *)packet->scratch;
    mp4_write_note_head(cause->bytes.size, head);
    packet->pieces[0] = (Piece){head, MP4_NOTE_HEAD_BYTES};
    packet->pieces[1] = piece_of_frame(cause);
}
