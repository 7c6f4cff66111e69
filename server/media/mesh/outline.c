/* The outlines of the built-in vessels, drawn from the middle of the base up the right-hand side. Steps are
 * few, since every point costs a ring of triangles. */
#include <assert.h>

#include "media/mesh/build.h"

typedef struct {
    double radius, y;
} Point;

static void line_to(Outline *outline, double radius, double y) {
    assert(outline->count < OUTLINE_MOST_POINTS);

    outline->points[outline->count][0] = radius;
    outline->points[outline->count][1] = y;
    outline->count++;
}

static Point on_circle(Point centre, double radius, double degrees) {
    double angle = degrees * M_PI / 180;
    return (Point){centre.radius + radius * cos(angle), centre.y + radius * sin(angle)};
}

/* A line to the arc's start, then the arc. Angles are in degrees, from outward towards up. */
static void arc(Outline *outline, Point centre, double radius, double from, double to, int steps) {
    for (int i = 0; i <= steps; i++) {
        Point point = on_circle(centre, radius, from + (to - from) * i / steps);
        line_to(outline, point.radius, point.y);
    }
}

/* A cubic Bezier curve from the last point. */
static void curve_to(Outline *outline, Point first, Point second, Point end, int steps) {
    const double *last = outline->points[outline->count - 1];
    Point start = {last[0], last[1]};

    for (int i = 1; i <= steps; i++) {
        /* The four points' weights are the terms of (s + t)³. */
        double t = (double)i / steps;
        double s = 1 - t;
        double a = s * s * s;
        double b = 3 * s * s * t;
        double c = 3 * s * t * t;
        double d = t * t * t;

        double radius = a * start.radius + b * first.radius + c * second.radius + d * end.radius;
        double y = a * start.y + b * first.y + c * second.y + d * end.y;
        line_to(outline, radius, y);
    }
}

static void draw_cylinder(Outline *outline) {
    line_to(outline, 0.5, 0);
    line_to(outline, 0.5, 1);
}

static void draw_bottle(Outline *outline) {
    const Point heel = {0.37, 0.13};
    const Point lip = {0.148, 2.348};

    /* The heel and the wall. */
    arc(outline, heel, 0.13, -90, 0, 6);
    line_to(outline, 0.5, 1.18);

    /* The shoulder, and its sweep into the neck. */
    curve_to(outline, (Point){0.5, 1.40}, (Point){0.43, 1.52}, (Point){0.31, 1.615}, 12);
    curve_to(outline, (Point){0.214, 1.691}, (Point){0.17, 1.76}, (Point){0.164, 1.92}, 10);

    arc(outline, lip, 0.052, -86, 90, 8);
}

static void draw_flask(Outline *outline) {
    const Point belly = {0, 0.485};
    const Point lip = {0.186, 1.417};

    /* The foot. */
    line_to(outline, 0.244, 0);
    line_to(outline, 0.258, 0.01);
    line_to(outline, 0.259, 0.03);

    arc(outline, belly, 0.5, -60, 60, 18);

    /* The sweep into the neck, the neck, and its flare. */
    curve_to(outline, (Point){0.175, 0.961}, (Point){0.135, 1.01}, (Point){0.135, 1.11}, 7);
    line_to(outline, 0.135, 1.22);
    curve_to(outline, (Point){0.135, 1.30}, (Point){0.155, 1.355}, on_circle(lip, 0.033, -48), 5);

    arc(outline, lip, 0.033, -20, 90, 4);
}

static void draw_tumbler(Outline *outline) {
    const Point heel = {0.365, 0.04};

    arc(outline, heel, 0.04, -90, -4.5, 3);
    line_to(outline, 0.5, 1.25);
}

static void draw_jar(Outline *outline) {
    const Point heel = {0.39, 0.11};
    const Point lip = {0.385, 1.265};

    /* The heel and the wall. */
    arc(outline, heel, 0.11, -90, 0, 5);
    line_to(outline, 0.5, 0.93);

    /* The shoulder, and the short neck. */
    curve_to(outline, (Point){0.5, 1.09}, (Point){0.385, 1.07}, (Point){0.385, 1.18}, 9);

    arc(outline, lip, 0.035, -84, 90, 6);
}

static void draw_goblet(Outline *outline) {
    const double height = 2;
    const Point toe = {0.35, 0.018};

    /* The foot, and its sweep into the stem. */
    arc(outline, toe, 0.018, -90, 80, 5);
    curve_to(outline, (Point){0.1, 0.07}, (Point){0.04, 0.07}, (Point){0.036, 0.28}, 8);

    /* The stem, and its flare under the bowl. */
    line_to(outline, 0.036, 0.66);
    curve_to(outline, (Point){0.036, 0.79}, (Point){0.06, 0.84}, (Point){0.13, height / 2 + GOBLET_FLOOR}, 5);

    /* The bowl, out to its widest and in to the rim. */
    curve_to(outline, (Point){0.34, 0.975}, (Point){0.5, 1.1}, (Point){0.5, 1.38}, 11);
    curve_to(outline, (Point){0.5, 1.6}, (Point){0.45, 1.82}, (Point){0.4, height}, 6);
}

Outline mesh_outline(MeshShape shape) {
    Outline outline = {0};
    if (shape == SHAPE_BOTTLE)
        draw_bottle(&outline);
    else if (shape == SHAPE_FLASK)
        draw_flask(&outline);
    else if (shape == SHAPE_TUMBLER)
        draw_tumbler(&outline);
    else if (shape == SHAPE_JAR)
        draw_jar(&outline);
    else if (shape == SHAPE_GOBLET)
        draw_goblet(&outline);
    else
        draw_cylinder(&outline);

    double middle = outline.points[outline.count - 1][1] / 2;
    for (size_t i = 0; i < outline.count; i++)
        outline.points[i][1] -= middle;
    return outline;
}
