/* The input is what a WebSocket client sends after the handshake. It must read the same however it is cut
 * into packets, and each message must open or be refused. */
#include <string.h>

#include "base/text.h"
#include "exercise.h"
#include "http/socket/envelope.h"
#include "http/socket/reader.h"

enum { MOST_MESSAGE_BYTES = 8000 };

typedef struct {
    Reader bytes;
    size_t packet_size;
    bool stalls; /* every other call finds nothing */
    bool stalled;
} Wire;

static size_t give(void *context, uint8_t *out, size_t room) {
    Wire *wire = context;
    wire->stalled = wire->stalls && !wire->stalled;
    if (wire->stalled || wire->bytes.left == 0)
        return 0;

    size_t size = wire->packet_size < room ? wire->packet_size : room;
    if (size > wire->bytes.left)
        size = wire->bytes.left;
    memcpy(out, reader_take(&wire->bytes, size), size);
    return size;
}

static void open_message(const Buffer *text) {
    require(text->size <= MOST_MESSAGE_BYTES, "a message is within the limit");
    if (text->size == 0)
        return;
    require(text_valid_utf8(text->data, text->size) == text->size, "a message is UTF-8");

    Error error = {0};
    cJSON *json = json_parse(text->data, text->size, &error);
    if (!json) {
        check_refusal(&error);
        return;
    }

    Envelope envelope;
    if (envelope_open(json, &envelope, &error)) {
        require(envelope.verb < VERB_COUNT && envelope.body, "an envelope has a verb and a body");
        require(envelope.verb != VERB_ACK || cJSON_IsNumber(envelope.body), "an ack is a number");
    } else {
        check_refusal(&error);
    }
    envelope_free(&envelope);
}

/* False at the end. A fault is left out, since where the text is cut decides how soon a bad character shows.
 */
static bool note_next(SocketReader *reader, const Wire *wire, Buffer *transcript) {
    Error error = {0};
    bool was_dry = wire->bytes.left == 0;
    ReadResult result = socket_reader_next(reader, &error);
    if (result == READ_NOTHING)
        return !was_dry;
    if (result == READ_PART)
        return true;
    if (result == READ_FAULT) {
        check_refusal(&error);
        return false;
    }

    buffer_u32(transcript, result);
    if (result == READ_TEXT) {
        open_message(&reader->text);
        buffer_block(transcript, reader->text.data, reader->text.size);
        buffer_free(&reader->text);
    } else {
        buffer_block(transcript, reader->control, reader->control_size);
    }
    return result != READ_CLOSE;
}

static Buffer read_all(Wire wire) {
    SocketReader reader;
    bool opened = socket_reader_open(&reader, MOST_MESSAGE_BYTES, give, &wire);
    require(opened, "a reader opens");

    Buffer transcript = {0};
    buffer_text(&transcript, "read:");
    bool goes_on = true;
    while (goes_on)
        goes_on = note_next(&reader, &wire, &transcript);

    socket_reader_close(&reader);
    return transcript;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Reader bytes = {.data = data, .left = size};
    Buffer whole = read_all((Wire){.bytes = bytes, .packet_size = SIZE_MAX});
    Buffer cut = read_all((Wire){.bytes = bytes, .packet_size = 1 + size % 7, .stalls = true});
    require(whole.size == cut.size && memcmp(whole.data, cut.data, whole.size) == 0,
            "packets make no difference");

    buffer_free(&whole);
    buffer_free(&cut);
    return 0;
}
