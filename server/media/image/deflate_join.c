/* A deflate stream (RFC 1951) is blocks of bits, of which the last is marked. To continue it, that mark is
 * cleared, and an empty stored block brings the end to a whole byte. Nothing says where a block ends, so
 * every code has to be stepped over, though none is expanded. */
#include "media/image/deflate_join.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_STORED, BLOCK_FIXED, BLOCK_DYNAMIC };

enum {
    LONGEST_CODE = 15,
    END_OF_BLOCK = 256,
    LITERAL_SYMBOLS = 288, /* with the end, and the lengths of matches */
    DISTANCE_SYMBOLS = 32,
    LENGTH_SYMBOLS = 19, /* of the code in which a block gives the lengths of its other codes */
    REPEAT_LAST = 16,
    REPEAT_ZERO = 17,
    LOOK_AHEAD = 8, /* bytes */
};

typedef struct {
    const uint8_t *data; /* readable for LOOK_AHEAD bytes past its end */
    size_t at;           /* in bits */
} Bits;

/* For each value of the next `width` bits: a symbol, and below it the bits that it takes with its extra ones.
 */
enum { STEP_BITS = 6, STEP_MASK = (1 << STEP_BITS) - 1 };
typedef struct {
    uint16_t steps[1 << LONGEST_CODE];
    int width;
} Code;

/* At least 56 bits. */
static inline uint64_t peek(const Bits *bits) {
    uint64_t word;
    memcpy(&word, bits->data + bits->at / 8, sizeof word);
    return word >> bits->at % 8;
}

static unsigned take(Bits *bits, int count) {
    unsigned value = (unsigned)peek(bits) & ((1u << count) - 1);
    bits->at += (size_t)count;
    return value;
}

static inline unsigned look_up(const Code *code, uint64_t word) {
    return code->steps[word & ((1u << code->width) - 1)];
}

static int no_extra_bits(int symbol) {
    return 0;
}

static int literal_extra_bits(int symbol) {
    enum { FIRST_WITH_EXTRA = 265, LONGEST_MATCH = 285, SYMBOLS_A_BIT = 4 };
    if (symbol < FIRST_WITH_EXTRA || symbol >= LONGEST_MATCH)
        return 0;
    return 1 + (symbol - FIRST_WITH_EXTRA) / SYMBOLS_A_BIT;
}

static int distance_extra_bits(int symbol) {
    return symbol < 2 ? 0 : symbol / 2 - 1;
}

/* Codes count upwards, shortest first, and are stored from their top bit. So the table for codes of up to n +
 * 1 bits is that for n bits twice over, with the new codes put in. */
static void build_code(Code *code, const uint8_t *lengths, int count, int (*extra_bits)(int)) {
    code->width = 1;
    for (int symbol = 0; symbol < count; symbol++) {
        if (lengths[symbol] > code->width)
            code->width = lengths[symbol];
    }

    code->steps[0] = 0;
    unsigned reversed = 0;
    for (int length = 1; length <= code->width; length++) {
        size_t half = (size_t)1 << (length - 1);
        memcpy(code->steps + half, code->steps, half * sizeof *code->steps);

        for (int symbol = 0; symbol < count; symbol++) {
            if (lengths[symbol] != length)
                continue;
            code->steps[reversed] = (uint16_t)(symbol << STEP_BITS | (length + extra_bits(symbol)));

            unsigned carry = (unsigned)half;
            for (; reversed & carry; carry /= 2)
                reversed ^= carry;
            reversed |= carry;
        }
    }
}

static void build_fixed_codes(Code *literals, Code *distances) {
    enum { FIRST_OF_NINE = 144, FIRST_OF_EIGHT_AGAIN = 280 };
    uint8_t lengths[LITERAL_SYMBOLS];
    memset(lengths, 8, sizeof lengths);
    memset(lengths + FIRST_OF_NINE, 9, END_OF_BLOCK - FIRST_OF_NINE);
    memset(lengths + END_OF_BLOCK, 7, FIRST_OF_EIGHT_AGAIN - END_OF_BLOCK);
    build_code(literals, lengths, LITERAL_SYMBOLS, literal_extra_bits);

    memset(lengths, 5, DISTANCE_SYMBOLS);
    build_code(distances, lengths, DISTANCE_SYMBOLS, distance_extra_bits);
}

static void read_lengths(Bits *bits, const Code *code, uint8_t *lengths, unsigned count) {
    unsigned filled = 0;
    while (filled < count) {
        unsigned step = look_up(code, peek(bits));
        bits->at += step & STEP_MASK;

        unsigned symbol = step >> STEP_BITS;
        unsigned length = 0;
        unsigned times = 1;
        if (symbol < REPEAT_LAST) {
            length = symbol;
        } else if (symbol == REPEAT_LAST) {
            assert(filled > 0);
            length = lengths[filled - 1];
            times = 3 + take(bits, 2);
        } else if (symbol == REPEAT_ZERO) {
            times = 3 + take(bits, 3);
        } else {
            times = 11 + take(bits, 7);
        }

        assert(filled + times <= count);
        memset(lengths + filled, (int)length, times);
        filled += times;
    }
}

static void read_dynamic_codes(Bits *bits, Code *literals, Code *distances) {
    static const uint8_t order[LENGTH_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                  11, 4,  12, 3, 13, 2, 14, 1, 15};
    unsigned literal_count = END_OF_BLOCK + 1 + take(bits, 5);
    unsigned distance_count = 1 + take(bits, 5);
    unsigned length_count = 4 + take(bits, 4);

    uint8_t lengths[LITERAL_SYMBOLS + DISTANCE_SYMBOLS] = {0};
    for (unsigned i = 0; i < length_count; i++)
        lengths[order[i]] = (uint8_t)take(bits, 3);
    build_code(literals, lengths, LENGTH_SYMBOLS, no_extra_bits);

    read_lengths(bits, literals, lengths, literal_count + distance_count);
    build_code(literals, lengths, (int)literal_count, literal_extra_bits);
    build_code(distances, lengths + literal_count, (int)distance_count, distance_extra_bits);
}

static void skip_symbols(Bits *bits, const Code *literals, const Code *distances) {
    unsigned symbol = 0;
    while (symbol != END_OF_BLOCK) {
        uint64_t word = peek(bits);
        unsigned step = look_up(literals, word);
        symbol = step >> STEP_BITS;
        bits->at += step & STEP_MASK;

        if (symbol > END_OF_BLOCK)
            bits->at += look_up(distances, word >> (step & STEP_MASK)) & STEP_MASK;
    }
}

/* From just after its mark. */
static void skip_block(Bits *bits, Code *literals, Code *distances) {
    unsigned type = take(bits, 2);
    if (type == BLOCK_STORED) {
        bits->at = (bits->at + 7) / 8 * 8;
        size_t size = take(bits, 16);
        bits->at += 16 + 8 * size;
        return;
    }

    if (type == BLOCK_FIXED)
        build_fixed_codes(literals, distances);
    else
        read_dynamic_codes(bits, literals, distances);
    skip_symbols(bits, literals, distances);
}

void deflate_leave_open(Buffer *out, size_t start) {
    static const uint8_t zeros[LOOK_AHEAD] = {0};
    buffer_append(out, zeros, sizeof zeros);
    Code *codes = out->failed ? NULL : malloc(2 * sizeof *codes);
    if (!codes) {
        out->failed = true;
        return;
    }

    Bits bits = {out->data, 8 * start};
    size_t mark;
    bool is_last;
    do {
        mark = bits.at;
        is_last = take(&bits, 1);
        skip_block(&bits, &codes[0], &codes[1]);
    } while (!is_last);
    free(codes);

    assert((bits.at + 7) / 8 == out->size - sizeof zeros);
    out->data[mark / 8] &= (uint8_t) ~(1u << mark % 8);

    /* A stored block begins with three bits of 0, and its size and that size's complement begin on a byte. */
    static const uint8_t no_size[] = {0, 0, 0xff, 0xff};
    out->data[bits.at / 8] &= (uint8_t)((1u << bits.at % 8) - 1);
    buffer_truncate(out, (bits.at + 3 + 7) / 8);
    buffer_append(out, no_size, sizeof no_size);
}

/* The low half, A, is 1 and the sum of the bytes; the high half, B, is the sum of A after each byte.
 * Following the first piece adds A1 - 1 to each of the second's values of A. */
uint32_t adler_join(uint32_t first, uint32_t second, size_t second_size) {
    const uint64_t prime = 65521;
    uint64_t added = (first & 0xffff) + prime - 1;
    uint64_t low = ((second & 0xffff) + added) % prime;
    uint64_t high = ((first >> 16) + (second >> 16) + second_size % prime * added) % prime;
    return (uint32_t)(high << 16 | low);
}
