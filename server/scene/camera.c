#include "scene/camera.h"

#define FRAME_ASPECT (16.0 / 9)
#define LEAST_HEIGHT 1e-4        /* m */
#define EMPTY_HEIGHT 5.625       /* m: a scene with nothing in it is 10 m wide */
#define DEFAULT_FOV 40           /* degrees */
#define STILL_LIFE_FOV 20        /* degrees */
#define STAND_BACK 10            /* m from what it looks at, where the distance makes no difference */
#define LEAST_GAP_SQUARED 1e-14  /* m², between position and target */
#define MARGIN 1.25              /* the frame over what it shows */
#define LEAST_HEADROOM 1.03      /* the same above something that fills the frame */
#define CLOSE_MARGIN 1.05        /* the same for what is looked down on at an angle */
#define OVERHEAD_SINE 1e-9       /* a line of sight that leans less is straight down */
#define FLAT_HEIGHT_TO_DEPTH 0.3 /* anything flatter is seen from above */

static const Vector from_the_front = {0, 0, 1};
static const Vector from_above = {0, 0.6, 0.8};
static const Vector over_a_rim = {0.09, 0.74, 0.67};
static const Vector from_a_little_above = {0, 0.28, 0.96};

static const char *const projections[] = {"orthographic", "perspective", NULL};

const Field camera_fields[] = {
    CHOICE(Camera, projection, NULL, projections,
           "Left out, it is perspective if fov is given, or if the camera places itself over a basin; "
           "else orthographic."),
    VECTOR(Camera, position, NULL, WORLD_EDGE,
           "Where the camera is. Left out, it stands back from the target.", .unit = "m"),
    VECTOR(Camera, target, NULL, WORLD_EDGE,
           "What it looks at. Left out, it looks along -Z, at the objects; or at their middle, "
           "if there is a basin.",
           .unit = "m"),
    NUMBER(Camera, height, NULL, LEAST_HEIGHT, 4 * WORLD_EDGE,
           "Orthographic: the whole visible height. Left out, the objects fit.", .unit = "m"),
    NUMBER(Camera, fov, NULL, 1, 170, "Perspective: the vertical field of view. Left out, 40.",
           .unit = "degrees"),
    NUMBER(Camera, min_aspect, NULL, 0, 100,
           "A frame narrower than this width-to-height ratio zooms out, so that the sides stay in view. "
           "Left out, 0, or what the objects need when the camera frames them and there is no water."),
    NUMBER(Camera, max_aspect, "0", 0, 100,
           "A frame wider than this ratio zooms in, so that nothing beyond the sides shows. 0 is no limit."),
    {0},
};

/* False when either was left out, since it then holds NaN. */
static bool looks_at_itself(const Camera *camera) {
    Vector gap = vector_sub(vector_of(camera->target), vector_of(camera->position));
    return vector_dot(gap, gap) < LEAST_GAP_SQUARED;
}

bool camera_check(const Camera *camera, Error *error) {
    if (looks_at_itself(camera))
        return error_invalid_at(error, "target",
                                "the camera's target must differ from its position; give position a z");
    return true;
}

/* The part of the world that a frame should hold. */
typedef struct {
    Vector centre;
    Vector back;                 /* a unit vector from the centre to the camera */
    double width, height, depth; /* as the camera sees them; a width of 0 may be cropped */
} Shot;

/* From side to side and down to the bottom, with room above. */
static Shot shot_from_edge_to_edge(const Box *box, Vector centre, Vector size) {
    double height = size.x / FRAME_ASPECT;
    if (size.y * LEAST_HEADROOM > height)
        height = size.y * MARGIN;

    centre.y = box->low[1] + height / 2;
    return (Shot){.centre = centre, .back = from_the_front, .height = height};
}

static Shot shot_with_margin(Vector centre, Vector size, Vector usual_back) {
    bool lies_flat = size.y < FLAT_HEIGHT_TO_DEPTH * size.z;
    Vector back = lies_flat ? from_above : usual_back;

    /* The camera's up is (0, back.z, -back.y), so along it the box spans size.y back.z + size.z back.y. */
    double seen_height = size.y * back.z + size.z * back.y;
    double width = size.x * MARGIN;
    double height = fmax(width / FRAME_ASPECT, seen_height * MARGIN);
    return (Shot){.centre = centre, .back = back, .width = width, .height = height};
}

static Shot shot_of(const Framing *framing) {
    const Box *box = &framing->box;
    if (box_is_empty(box))
        return (Shot){.back = from_the_front, .height = EMPTY_HEIGHT};

    Vector centre = vector_divide(vector_add(vector_of(box->low), vector_of(box->high)), 2);
    Vector size = vector_sub(vector_of(box->high), vector_of(box->low));
    Vector back = framing->is_still_life ? from_a_little_above : from_the_front;
    Shot shot = framing->fills_frame ? shot_from_edge_to_edge(box, centre, size)
                                     : shot_with_margin(centre, size, back);

    shot.height = clamp(shot.height, LEAST_HEIGHT, 4 * WORLD_EDGE);
    shot.depth = size.z * shot.back.z + size.y * shot.back.y;
    return shot;
}

/* How far a box reaches from a point, to the right and left of a line of sight and above and below it. A
 * corner that is nearer the camera by z counts as `spread` z further out, as it does in perspective. */
static void measure_reach(const Box *box, Vector from, const Vector axes[3], const double spread[2],
                          double reach[2][2]) {
    for (int axis = 0; axis < 2; axis++) {
        reach[axis][0] = -INFINITY;
        reach[axis][1] = -INFINITY;
        for (int corner = 0; corner < 8; corner++) {
            double point[3];
            box_corner(box, corner, point);
            Vector offset = vector_sub(vector_of(point), from);

            double aside = vector_dot(offset, axes[axis]), nearer = vector_dot(offset, axes[2]);
            reach[axis][0] = fmax(reach[axis][0], spread[axis] * nearer + aside);
            reach[axis][1] = fmax(reach[axis][1], spread[axis] * nearer - aside);
        }
    }
}

/* Fits the box closely, from wherever the camera is; from straight above, with no margin. */
static Shot shot_from_above(const Camera *camera, const Box *box) {
    bool has_target = field_given(camera->target[0]), has_position = field_given(camera->position[0]);
    Vector centre = vector_divide(vector_add(vector_of(box->low), vector_of(box->high)), 2);
    if (has_target)
        centre = vector_of(camera->target);

    Vector back = has_position ? vector_sub(vector_of(camera->position), centre) : over_a_rim;
    vector_normalize(&back);
    Vector right = {back.z, 0, -back.x};
    bool is_overhead = vector_normalize(&right) < OVERHEAD_SINE;
    if (is_overhead)
        right = (Vector){1, 0, 0};
    const Vector axes[3] = {right, vector_cross(back, right), back};

    double margin = is_overhead ? 1 : CLOSE_MARGIN;
    double fov = field_given(camera->fov) ? camera->fov : DEFAULT_FOV;
    double spread =
        camera->projection == PROJECTION_PERSPECTIVE ? tan(fov * RADIANS_PER_DEGREE / 2) / margin : 0;
    double reach[2][2];
    measure_reach(box, centre, axes, (double[]){spread * FRAME_ASPECT, spread}, reach);

    /* Where it is free to, the camera moves sideways until the box reaches as far on either side. */
    double spans[2];
    for (int axis = 0; axis < 2; axis++) {
        spans[axis] = 2 * margin * fmax(reach[axis][0], reach[axis][1]);
        if (has_target || has_position)
            continue;
        spans[axis] = margin * (reach[axis][0] + reach[axis][1]);
        centre = vector_step(centre, axes[axis], (reach[axis][0] - reach[axis][1]) / 2);
    }

    double height = clamp(fmax(spans[0] / FRAME_ASPECT, spans[1]), LEAST_HEIGHT, 4 * WORLD_EDGE);
    double width = spread > 0 ? height * FRAME_ASPECT : spans[0];
    return (Shot){.centre = centre, .back = back, .width = width, .height = height};
}

static void resolve_lens(Camera *camera, const Shot *shot) {
    if (camera->projection < 0)
        camera->projection = field_given(camera->fov) ? PROJECTION_PERSPECTIVE : PROJECTION_ORTHOGRAPHIC;

    bool zoom_is_given = field_given(camera->height) ||
                         (camera->projection == PROJECTION_PERSPECTIVE && field_given(camera->position[0]));
    if (!field_given(camera->min_aspect))
        camera->min_aspect = zoom_is_given ? 0 : fmin(shot->width / shot->height, FRAME_ASPECT);

    if (!field_given(camera->height))
        camera->height = shot->height;
    if (!field_given(camera->fov))
        camera->fov = DEFAULT_FOV;
}

/* From the shot's centre. In perspective, a height h fills the frame at (h / 2) / tan(fov / 2). */
static double viewing_distance(const Camera *camera, const Shot *shot) {
    double to_front = STAND_BACK;
    if (camera->projection == PROJECTION_PERSPECTIVE)
        to_front = camera->height / 2 / tan(camera->fov * RADIANS_PER_DEGREE / 2);
    return shot->depth / 2 + to_front;
}

static void put_within_world(double out[3], Vector point) {
    vector_put(out, point);
    for (int axis = 0; axis < 3; axis++)
        out[axis] = clamp(out[axis], -WORLD_EDGE, WORLD_EDGE);
}

static void resolve_place(Camera *camera, const Shot *shot) {
    bool has_position = field_given(camera->position[0]);

    if (!field_given(camera->target[0])) {
        Vector ahead = vector_sub(vector_of(camera->position), (Vector){0, 0, STAND_BACK});
        put_within_world(camera->target, has_position ? ahead : shot->centre);
    }

    if (!has_position) {
        double distance = viewing_distance(camera, shot);
        put_within_world(camera->position, vector_step(vector_of(camera->target), shot->back, distance));
    }

    /* At the world's very edge the two may have been clamped together. */
    if (looks_at_itself(camera))
        camera->target[2] += camera->target[2] > 0 ? -1 : 1;
}

Camera camera_resolve(const Camera *camera, const Framing *framing) {
    /* A camera that says where it is, or what its lens is, looks straight on. */
    Framing wanted = *framing;
    if (camera->projection >= 0 || field_given(camera->height) || field_given(camera->position[0]))
        wanted.is_still_life = false;
    Shot shot = shot_of(&wanted);

    Camera resolved = *camera;
    if (wanted.is_still_life && !field_given(camera->fov))
        resolved.fov = STILL_LIFE_FOV;

    if (framing->seen_from_above && !framing->fills_frame) {
        bool places_itself = !field_given(camera->position[0]) && !field_given(camera->height);
        if (camera->projection < 0 && (places_itself || field_given(camera->fov)))
            resolved.projection = PROJECTION_PERSPECTIVE;

        shot = shot_from_above(&resolved, &framing->box);
        if (!field_given(camera->target[0]))
            put_within_world(resolved.target, shot.centre);
    }

    resolve_lens(&resolved, &shot);
    resolve_place(&resolved, &shot);
    return resolved;
}
