/* YUV4MPEG2, 4:2:0, BT.601 at studio range, which is what its readers assume: it has no tag for the matrix.
 * Alpha is laid over black. */
#include <math.h>

#include "media/video/yuv.h"

static bool write_header(Clip *clip, Buffer *out, Error *error) {
    long denominator = clip->fps == floor(clip->fps) ? 1 : 1000;
    long numerator = lround(clip->fps * (double)denominator);
    buffer_printf(out, "YUV4MPEG2 W%d H%d F%ld:%ld Ip A1:1 C420jpeg XCOLORRANGE=LIMITED\n", clip->width,
                  clip->height, numerator, denominator);
    return true;
}

static bool write_frame(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    size_t width = (size_t)frame->width;
    size_t height = (size_t)frame->height;
    size_t luma_size = width * height;
    size_t chroma_size = ((width + 1) / 2) * ((height + 1) / 2);

    buffer_text(out, "FRAME\n");
    uint8_t *planes = buffer_extend(out, luma_size + 2 * chroma_size);
    if (!planes)
        return error_no_memory(error);
    if (!yuv_convert_unpadded(frame, &clip->scratch, planes))
        return error_no_memory(error);
    return true;
}

const OutputFormat y4m_format = {
    .name = "y4m",
    .media_type = "video/x-yuv4mpeg",
    .clip = &(const ClipHooks){.begin = write_header, .add = write_frame},
};
