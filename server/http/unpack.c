/* Takes a body out of its wrappings: compression, and the form that `curl -F` and browsers put a file in.
 * A header counts only if the bytes bear it out, since clients send wrong ones with plain bodies. */
#include <libdeflate.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "http/request.h"

enum {
    /* Room to unpack into starts at this many times the packed size, and grows by the same factor. */
    GROWTH = 4,
    LEAST_ROOM = 16384,
    FORM_BUFFER_BYTES = 65536,
};

static const uint8_t gzip_magic[] = {0x1f, 0x8b};
/* The first byte of zlib data is deflate (8) in its low half, and the window's size in its high one. */
enum { ZLIB_METHOD_MASK = 0x0f, ZLIB_DEFLATE = 8, ZLIB_CHECK_DIVISOR = 31 };

/* libdeflate_gzip_decompress_ex, or its twin for zlib. */
typedef enum libdeflate_result Inflate(struct libdeflate_decompressor *, const void *in, size_t in_size,
                                       void *out, size_t room, size_t *used, size_t *made);

static bool header_starts_with(const Request *request, const char *name, const char *start) {
    const char *value = request_header(request, name);
    return value && strncasecmp(value, start, strlen(start)) == 0;
}

/* No file that a route takes begins like this, so the header is not needed. */
static bool is_gzip(const Buffer *body) {
    return body->size >= sizeof gzip_magic && memcmp(body->data, gzip_magic, sizeof gzip_magic) == 0;
}

static bool is_zlib(const Request *request) {
    const Buffer *body = &request->body;
    if (body->size < 2 || (body->data[0] & ZLIB_METHOD_MASK) != ZLIB_DEFLATE)
        return false;

    bool checks_out = (body->data[0] << 8 | body->data[1]) % ZLIB_CHECK_DIVISOR == 0;
    return checks_out && header_starts_with(request, "Content-Encoding", "deflate");
}

static bool is_form(const Request *request) {
    const Buffer *body = &request->body;
    if (body->size == 0)
        return false;

    const char *text = (const char *)body->data;
    bool opens_with_boundary = text_starts_with(text, "--") || text_starts_with(text, "\r\n--");
    return opens_with_boundary && header_starts_with(request, "Content-Type", "multipart/form-data");
}

bool body_is_packed(const Request *request) {
    return is_gzip(&request->body) || is_zlib(request) || is_form(request);
}

/* Fills `out`, whose size is the room there is, and cuts it to what was made. A gzip file may be several. */
static enum libdeflate_result inflate_all(struct libdeflate_decompressor *decompressor, Inflate *inflate,
                                          const Buffer *in, Buffer *out) {
    size_t all_used = 0, all_made = 0;
    while (all_used < in->size) {
        size_t used, made;
        enum libdeflate_result result = inflate(decompressor, in->data + all_used, in->size - all_used,
                                                out->data + all_made, out->size - all_made, &used, &made);
        if (result != LIBDEFLATE_SUCCESS)
            return result;
        all_used += used;
        all_made += made;
    }

    buffer_truncate(out, all_made);
    return LIBDEFLATE_SUCCESS;
}

static bool refuse_unpacked_size(Error *error) {
    const Limit *limit = &limits[LIMIT_BODY_BYTES];
    return error_set(error, ERROR_TOO_LARGE, "unpacked, the body is over the limit of %lld %s (--%s)",
                     (long long)limit->value, limit->help, limit->flag);
}

/* The size that the data states is not trusted: it is tried with more and more room, up to the limit. */
static bool inflate_within_limit(Request *request, struct libdeflate_decompressor *decompressor,
                                 Inflate *inflate, Buffer *out) {
    Error *error = &request->error;
    const Buffer *in = &request->body;
    size_t most = (size_t)limit_of(LIMIT_BODY_BYTES);

    for (size_t room = GROWTH * in->size + LEAST_ROOM;; room *= GROWTH) {
        if (room > most)
            room = most;
        if (!deadline_check(error) || !body_reserve(request, in->size + room))
            return false;
        if (!buffer_reuse(out, room))
            return error_no_memory(error);

        enum libdeflate_result result = inflate_all(decompressor, inflate, in, out);
        if (result == LIBDEFLATE_SUCCESS)
            return true;
        if (result != LIBDEFLATE_INSUFFICIENT_SPACE)
            return error_set(error, ERROR_MALFORMED, "the body is compressed, and is damaged or cut short");
        if (room == most)
            return refuse_unpacked_size(error);
    }
}

/* Takes `content`. */
static void replace_body(Request *request, Buffer *content) {
    buffer_free(&request->body);
    request->body = *content;
}

static bool decompress(Request *request, Inflate *inflate) {
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    if (!decompressor)
        return error_no_memory(&request->error);

    Buffer content = {0};
    bool inflated = inflate_within_limit(request, decompressor, inflate, &content);
    libdeflate_free_decompressor(decompressor);
    if (!inflated) {
        buffer_free(&content);
        return false;
    }

    replace_body(request, &content);
    return true;
}

/* The parts of a form. An empty one is not counted. */
typedef struct {
    Buffer file, field; /* the content of all parts with a file name, and of all without */
    int file_count, field_count;
} Form;

static enum MHD_Result read_form_piece(void *context, enum MHD_ValueKind kind, const char *key,
                                       const char *file_name, const char *media_type, const char *encoding,
                                       const char *data, uint64_t offset, size_t size) {
    Form *form = context;
    int *count = file_name ? &form->file_count : &form->field_count;
    if (offset == 0 && size > 0)
        (*count)++;

    buffer_append(file_name ? &form->file : &form->field, data, size);
    return MHD_YES;
}

static bool read_form(Request *request, Form *form) {
    struct MHD_PostProcessor *processor =
        MHD_create_post_processor(request->connection, FORM_BUFFER_BYTES, read_form_piece, form);
    if (!processor)
        return error_set(&request->error, ERROR_MALFORMED, "the form's Content-Type has no usable boundary");

    enum MHD_Result fed = MHD_post_process(processor, (const char *)request->body.data, request->body.size);
    enum MHD_Result ended = MHD_destroy_post_processor(processor);
    if (fed != MHD_YES || ended != MHD_YES)
        return error_set(&request->error, ERROR_MALFORMED, "the body is a form, and is damaged or cut short");
    if (form->file.failed || form->field.failed)
        return error_no_memory(&request->error);
    return true;
}

/* Its one file; or its only part, if that is a JSON document. NULL, with the error set, if it has neither. */
static Buffer *choose_part(Request *request, Form *form) {
    if (form->file_count == 1)
        return &form->file;

    if (form->file_count == 0 && form->field_count == 1) {
        const char *text = (const char *)form->field.data;
        char first = text[strspn(text, " \t\r\n")];
        if (first == '{' || first == '[')
            return &form->field;
    }

    error_format(&request->error, ERROR_MALFORMED,
                 "the body is a form with %d files; send one (curl -F file=@FILE), or its bare content (curl "
                 "--data-binary @FILE)",
                 form->file_count);
    return NULL;
}

static bool take_from_form(Request *request) {
    Form form = {0};
    Buffer *content = NULL;
    if (read_form(request, &form))
        content = choose_part(request, &form);

    if (content) {
        replace_body(request, content);
        *content = (Buffer){0};
    }
    buffer_free(&form.file);
    buffer_free(&form.field);
    return content != NULL;
}

static bool check_encoding(Request *request) {
    static const char *const unsupported[] = {"br", "zstd", "compress"};
    const char *encoding = request_header(request, "Content-Encoding");
    for (size_t i = 0; encoding && i < COUNT_OF(unsupported); i++) {
        if (strcasecmp(encoding, unsupported[i]) == 0)
            return error_set(&request->error, ERROR_MALFORMED,
                             "Content-Encoding: %s cannot be read; use gzip, or none", unsupported[i]);
    }
    return true;
}

bool body_unpack(Request *request) {
    if (request->body.size == 0)
        return true;
    if (!check_encoding(request))
        return false;
    if (request->grant.kind == GRANT_SCOPED && body_is_packed(request))
        return error_set(&request->error, ERROR_FORBIDDEN, "with a scoped token, a body must be plain JSON");

    if (is_zlib(request) && !decompress(request, libdeflate_zlib_decompress_ex))
        return false;
    if (is_gzip(&request->body) && !decompress(request, libdeflate_gzip_decompress_ex))
        return false;
    if (!is_form(request))
        return true;

    /* A form may be compressed as a whole, or hold a compressed file. */
    if (!take_from_form(request))
        return false;
    if (is_gzip(&request->body))
        return decompress(request, libdeflate_gzip_decompress_ex);
    return true;
}
