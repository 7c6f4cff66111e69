#include "base/file_kind.h"

#include <string.h>

#include "base/text.h"

typedef struct {
    const char *kind;
    size_t offset;
    const char *bytes;
    size_t length;
} Signature;

#define SIGNATURE(kind, offset, bytes)                                                                       \
    { kind, offset, bytes, sizeof(bytes) - 1 }

/* The first that matches counts. */
static const Signature signatures[] = {
    SIGNATURE("a PNG picture", 0, "\x89PNG"),
    SIGNATURE("a JPEG picture", 0, "\xff\xd8"),
    SIGNATURE("a GIF picture", 0, "GIF8"),
    SIGNATURE("a WebP picture", 8, "WEBPVP8"),
    SIGNATURE("an AVIF picture", 4, "ftypavi"),
    SIGNATURE("a HEIC picture", 4, "ftyphei"),
    SIGNATURE("a HEIC picture", 4, "ftypmif1"),
    SIGNATURE("a JPEG XL picture", 0, "\xff\x0a"),
    SIGNATURE("a JPEG XL picture", 0, "\0\0\0\x0cJXL "),
    SIGNATURE("a JPEG 2000 picture", 0, "\0\0\0\x0cjP  "),
    SIGNATURE("a TIFF picture", 0, "II*\0"),
    SIGNATURE("a TIFF picture", 0, "MM\0*"),
    SIGNATURE("a BMP picture", 0, "BM"),
    SIGNATURE("a Photoshop document", 0, "8BPS"),
    SIGNATURE("an OpenEXR picture", 0, "\x76\x2f\x31\x01"),
    SIGNATURE("a Radiance HDR picture", 0, "#?RADIANCE"),
    SIGNATURE("a DDS texture", 0, "DDS |"),
    SIGNATURE("a KTX texture", 0, "\xabKTX"),
    SIGNATURE("an SVG drawing", 0, "<svg"),
    SIGNATURE("an XML document, such as SVG", 0, "<?xml"),
    SIGNATURE("a web page", 0, "<!DOCTYPE html"),
    SIGNATURE("a web page", 0, "<!doctype html"),
    SIGNATURE("a web page", 0, "<html"),
    SIGNATURE("a binary glTF model", 0, "glTF"),
    SIGNATURE("an FBX model", 0, "Kaydara FBX"),
    SIGNATURE("a Blender file", 0, "BLENDER"),
    SIGNATURE("a PDF document", 0, "%PDF-"),
    SIGNATURE("a rich text (RTF) document", 0, "{\\rtf"),
    SIGNATURE("a ZIP archive", 0, "PK\3\4"),
    SIGNATURE("a gzip archive", 0, "\x1f\x8b"),
    SIGNATURE("a Git LFS pointer", 0, "version https://git-lfs"),
    SIGNATURE("a Slosh snapshot", 0, "SLOSH"),
};

const char *file_kind(const uint8_t *data, size_t size) {
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        const Signature *signature = &signatures[i];
        if (size < signature->offset + signature->length)
            continue;
        if (memcmp(data + signature->offset, signature->bytes, signature->length) == 0)
            return signature->kind;
    }
    return NULL;
}
