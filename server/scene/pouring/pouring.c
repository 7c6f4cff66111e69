/* The list of parcels, and its books. */
#include "scene/pouring/pouring.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/limits.h"

#define PARCELS_BYTES (MOST_DROPS * sizeof(Parcel))

/* What a snapshot may hold. */
#define MOST_SAVED_VOLUME 1e200
#define MOST_SAVED_LENGTH 1e100
#define MOST_SAVED_SPEED 1e9f

static bool make_room(Pouring *pouring, Error *error) {
    if (pouring->parcels)
        return true;
    if (!budget_charge(PARCELS_BYTES, error))
        return false;

    pouring->parcels = malloc(PARCELS_BYTES);
    if (!pouring->parcels) {
        budget_refund(PARCELS_BYTES);
        return error_no_memory(error);
    }
    return true;
}

void pouring_free(Pouring *pouring) {
    if (pouring->parcels)
        budget_refund(PARCELS_BYTES);
    free(pouring->parcels);
    *pouring = (Pouring){0};
}

bool pouring_copy(Pouring *pouring, const Pouring *from, Error *error) {
    pouring->lost = from->lost;
    if (from->count == 0)
        return true;
    if (!make_room(pouring, error))
        return false;

    memcpy(pouring->parcels, from->parcels, from->count * sizeof(Parcel));
    pouring->count = from->count;
    return true;
}

uint64_t pouring_key(const char *name) {
    return XXH3_64bits(name, strlen(name)) | 1;
}

static Parcel *last_from(Pouring *pouring, uint64_t source) {
    for (uint32_t i = pouring->count; i > 0; i--) {
        Parcel *parcel = &pouring->parcels[i - 1];
        if (parcel->source == source && parcel->role == PARCEL_FALLING)
            return parcel;
    }
    return NULL;
}

void pouring_add(Pouring *pouring, const Parcel *parcel) {
    Error no_memory;
    if (pouring->count < MOST_DROPS && make_room(pouring, &no_memory)) {
        pouring->parcels[pouring->count] = *parcel;
        pouring->count++;
        return;
    }

    Parcel *last = last_from(pouring, parcel->source);
    if (last && parcel->volume > 0) {
        last->volume += parcel->volume;
        tint_mix(&last->tint, &parcel->tint, parcel->volume / last->volume);
    } else {
        pouring->lost += parcel->volume;
    }
}

void pouring_write_off(Pouring *pouring, const Object *object) {
    if (object->type->pourable)
        pouring->lost += object->type->pourable(object);
}

/* The same flow passes every place, so the stream's area goes inversely with its speed. */
double parcel_radius(const Parcel *parcel) {
    double speed = vector_length(vector_load(parcel->drop.velocity));
    if (parcel->role == PARCEL_SPLASH || speed <= parcel->first_speed)
        return parcel->drop.radius;
    return parcel->drop.radius * sqrt(parcel->first_speed / speed);
}

void pouring_describe(const Pouring *pouring, cJSON *state) {
    double in_flight = 0;
    for (uint32_t i = 0; i < pouring->count; i++)
        in_flight += pouring->parcels[i].volume;

    cJSON *liquid = cJSON_AddObjectToObject(state, "liquid");
    cJSON_AddNumberToObject(liquid, "in_flight", in_flight);
    cJSON_AddNumberToObject(liquid, "lost", pouring->lost);
}

static cJSON *print_parcel(const Parcel *parcel) {
    const Drop *drop = &parcel->drop;
    float numbers[8] = {[6] = (float)parcel_radius(parcel), [7] = drop->age};
    vector_store(numbers, vector_of(drop->position));
    memcpy(numbers + 3, drop->velocity, sizeof drop->velocity);
    return json_floats(numbers, COUNT_OF(numbers));
}

/* All that has come from the source of parcel `first`, which it marks in `printed`. */
static cJSON *print_stream(const Pouring *pouring, uint32_t first, bool *printed) {
    const Parcel *oldest = &pouring->parcels[first];
    cJSON *stream = cJSON_CreateObject();
    json_add(stream, "color", tint_print(&oldest->tint));
    cJSON *drops = cJSON_AddArrayToObject(stream, "drops");
    cJSON *splash = cJSON_AddArrayToObject(stream, "splash");

    for (uint32_t i = first; i < pouring->count; i++) {
        const Parcel *parcel = &pouring->parcels[i];
        if (parcel->source != oldest->source)
            continue;

        printed[i] = true;
        json_push(parcel->role == PARCEL_SPLASH ? splash : drops, print_parcel(parcel));
    }
    return stream;
}

void pouring_describe_streams(const Pouring *pouring, cJSON *state) {
    pouring_describe(pouring, state);
    cJSON *streams = cJSON_AddArrayToObject(json_get(state, "liquid"), "streams");

    bool printed[MOST_DROPS] = {false};
    for (uint32_t i = 0; i < pouring->count; i++) {
        if (!printed[i])
            json_push(streams, print_stream(pouring, i, printed));
    }
}

static void save_parcel(const Parcel *parcel, Buffer *out) {
    drop_save(&parcel->drop, out);
    buffer_f32s(out, &parcel->first_speed, 1);
    buffer_u32(out, parcel->role);
    buffer_f64s(out, (double[]){parcel->volume, parcel->lowest}, 2);

    buffer_u64(out, parcel->born);
    buffer_u64(out, parcel->source);
    buffer_u64(out, parcel->vessel);

    tint_save(&parcel->tint, out);
    buffer_u32(out, parcel->is_clear);
    buffer_u32(out, parcel->foreground);
}

void pouring_save(const Pouring *pouring, Buffer *out) {
    if (pouring->count == 0 && pouring->lost == 0)
        return;

    buffer_f64s(out, &pouring->lost, 1);
    buffer_u32(out, pouring->count);
    for (uint32_t i = 0; i < pouring->count; i++)
        save_parcel(&pouring->parcels[i], out);
}

static bool load_parcel(Parcel *parcel, Reader *reader) {
    bool is_drop = drop_load(&parcel->drop, reader);
    reader_f32s(reader, &parcel->first_speed, 1, MOST_SAVED_SPEED);
    parcel->role = reader_u32(reader);
    reader_f64s(reader, &parcel->volume, 1, MOST_SAVED_VOLUME);
    reader_f64s(reader, &parcel->lowest, 1, MOST_SAVED_LENGTH);

    parcel->born = reader_u64(reader);
    parcel->source = reader_u64(reader);
    parcel->vessel = reader_u64(reader);

    tint_load(&parcel->tint, reader);
    parcel->is_clear = reader_u32(reader);
    parcel->foreground = reader_u32(reader);

    memcpy(parcel->before, parcel->drop.position, sizeof parcel->before);
    return is_drop && parcel->role < PARCEL_LANDING && parcel->volume >= 0 && parcel->first_speed > 0;
}

bool pouring_load(Pouring *pouring, Reader *reader, Error *error) {
    pouring->count = 0;
    pouring->lost = 0;
    if (reader->left == 0)
        return true;

    reader_f64s(reader, &pouring->lost, 1, MOST_SAVED_VOLUME);
    uint32_t count = reader_u32(reader);
    if (count > MOST_DROPS || (count == 0 && pouring->lost <= 0))
        reader->failed = true;
    if (reader->failed || count == 0)
        return true;
    if (!make_room(pouring, error))
        return false;

    while (pouring->count < count && !reader->failed) {
        if (load_parcel(&pouring->parcels[pouring->count], reader))
            pouring->count++;
        else
            reader->failed = true;
    }
    return true;
}
