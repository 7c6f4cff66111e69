/* One step of the chain, LANES springs at a time. springs.c includes this once for each vector width, with
 * KERNEL, TARGET and LANES defined. Each lane does what scalar code would, in the same order. */

TARGET static void KERNEL(float *restrict y, float *restrict v, int count, const SpringPlan *plan) {
    typedef float Floats __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
    typedef int32_t Bits __attribute__((vector_size(4 * LANES)));
    const float h = plan->h, k = plan->stiffness, c = plan->damping, spread_h = plan->spread_h;
#define FLUSHED(value) ((Floats)((Bits)(value) & (((Bits)(value)&INT32_MAX) >= FLUSH_BITS)))

    /* Each spring on its own: a = -(k y + c v), by one explicit Euler step. */
    for (int i = 0; i < count; i += LANES) {
        Floats height = *(Floats *)(y + i);
        Floats speed = *(Floats *)(v + i);
        Floats force = k * height + c * speed;
        height += speed * h;
        *(Floats *)(y + i) = FLUSHED(height);
        *(Floats *)(v + i) = speed - force * h;
    }

    /* An end spring has one neighbour: a copy of itself on the other side pulls with no force. */
    y[-1] = y[0];
    y[count] = y[count - 1];

    /* The pull of the neighbours, from the new heights. */
    for (int i = 0; i < count; i += LANES) {
        Floats height = *(Floats *)(y + i);
        Floats pull = (*(Floats *)(y + i - 1) - height) + (*(Floats *)(y + i + 1) - height);
        Floats speed = *(Floats *)(v + i) + spread_h * pull;
        *(Floats *)(v + i) = FLUSHED(speed);
    }

    y[count] = v[count] = v[count + 1] = 0; /* keeps the padding still */
#undef FLUSHED
}

#undef KERNEL
#undef TARGET
#undef LANES
