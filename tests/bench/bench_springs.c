/* bench_springs COUNT: nanoseconds a spring for one step, ours and the plain loop's. Prints JSON. */
#include <stdio.h>

#include "../unit/plain_springs.h"
#include "base/system.h"
#include "timing.h"

enum { ROUNDS = 101, TICKS = 50 };

/* Times the ticks that follow `age` ticks after one impact. */
static double time_ticks(int count, int age, bool plain) {
    SpringPlan plan = springs_plan(60, 6, 600, 0.02);
    Springs springs;
    double seconds[ROUNDS];
    if (!springs_init(&springs, count))
        return 0;
    for (int round = 0; round < ROUNDS; round++) {
        springs_calm(&springs);
        springs.v[count / 2] = -10;
        double start = 0;
        for (int tick = 0; tick < age + TICKS; tick++) {
            start = tick == age ? system_now() : start;
            if (plain)
                step_as_written(springs.y, springs.v, count, &plan);
            else if (!springs_tick(&springs, &plan, vector_path_best()))
                exit(1); /* sleeping water is not stepped, so it must not be timed */
        }
        seconds[round] = system_now() - start;
    }
    springs_free(&springs);
    return 1e9 * median(seconds, ROUNDS) / TICKS / count;
}

int main(int argc, char **argv) {
    int count = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 1025;
    /* After 220 ticks the wave is about to sleep. */
    printf("{\"plain_ns\":%f,\"ours_ns\":%f,\"dying_ns\":%f}\n", time_ticks(count, 0, true),
           time_ticks(count, 0, false), time_ticks(count, 220, false));
    return 0;
}
