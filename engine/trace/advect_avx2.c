/* advect_avx2.c: kernels/advect.h for two vectors of particles, whose latencies overlap. */
#include "trace/advect_avx2.h"

#include "trace/sample_avx2.h"

#if ED_HAVE_AVX2
typedef struct flock {
    floats position[3], time, h, v[3], sum[3];
    ints cell[3];
} flock;

VECTOR void take_stage(const ed_leg *leg, int stage, flock flocks[2]) {
    const ed_flow *flow = &leg->flow;
    places at[2];
    floats ahead[2];
    UNROLLED for (int g = 0; g < 2; g++) {
        floats p[3], per_cell[3];
        ahead[g] = all(stage == 0 ? 0 : stage < 3 ? 0.5f : 1) * flocks[g].h;
        UNROLLED for (int a = 0; a < 3; a++) p[a] = flocks[g].position[a] + ahead[g] * flocks[g].v[a];
        find_places(&flow->grid, true, p, flocks[g].cell, per_cell, &at[g]);
    }
    __asm__("" : "+m"(at)); /* or the compiler picks lanes out of registers, which costs more than loads */
    UNROLLED for (int g = 0; g < 2; g++) interpolate(&flow->grid, flow->velocity, &at[g], flocks[g].v);
    for (int g = 0; flow->later && g < 2; g++) {
        floats later[3], weight = all(flow->blend) + all(flow->blend_rate) * (flocks[g].time + ahead[g]);
        interpolate(&flow->grid, flow->later, &at[g], later);
        UNROLLED for (int a = 0; a < 3; a++) flocks[g].v[a] = lerp(flocks[g].v[a], later[a], weight);
    }
    UNROLLED for (int k = 0; k < 6; k++) {
        flocks[k / 3].v[k % 3] *= all(flow->scale * leg->sense);
        flocks[k / 3].sum[k % 3] += all(stage % 3 ? 2 : 1) * flocks[k / 3].v[k % 3];
    }
}

/* Returns the lanes that have further to go. */
VECTOR int finish_step(const ed_leg *leg, flock *own) {
    floats until = all(leg->until), moving = LESS(own->time, until),
           inside = _mm256_cmp_ps(own->sum[0], own->sum[0], _CMP_ORD_Q);
    UNROLLED for (int a = 0; a < 3; a++) inside = _mm256_and_ps(
        inside, _mm256_and_ps(AT_MOST(all(-ED_ESCAPE), own->position[a]),
                              AT_MOST(own->position[a], all(leg->flow.grid.axis[a].extent + ED_ESCAPE))));
    UNROLLED for (int a = 0; a < 3; a++) {
        floats moved =
            _mm256_blendv_ps(all(NAN), own->position[a] + own->h * all(1.f / 6) * own->sum[a], inside);
        own->position[a] = _mm256_blendv_ps(own->position[a], moved, moving);
    }
    floats later =
        _mm256_blendv_ps(until, own->time + own->h, _mm256_and_ps(inside, LESS(own->h, until - own->time)));
    own->time = _mm256_blendv_ps(own->time, later, moving);
    return _mm256_movemask_ps(LESS(own->time, until));
}

ED_AVX2 void ed_advect_avx2(const ed_leg *leg, ed_particle particles[16]) {
    alignas(32) float state[4][16];
    alignas(32) int cells[3][16];
    int moving = 0;
    for (int i = 0; i < 16; i++) {
        if (isnan(particles[i].position[0])) particles[i].time = leg->until;
        UNROLLED for (int a = 0; a < 3; a++) {
            state[a][i] = particles[i].position[a];
            cells[a][i] = particles[i].cell[a];
        }
        moving |= (state[3][i] = particles[i].time) < leg->until;
    }
    if (!moving) return;
    flock flocks[2];
    UNROLLED for (size_t k = 0; k < 6; k++) {
        flocks[k / 3].position[k % 3] = _mm256_load_ps(state[k % 3] + k / 3 * 8);
        flocks[k / 3].cell[k % 3] = _mm256_load_si256((const ints *)cells[k % 3] + k / 3);
        flocks[k / 3].time = _mm256_load_ps(state[3] + k / 3 * 8);
    }
    while (moving) {
        UNROLLED for (flock *own = flocks; own < flocks + 2; own++) {
            own->h = _mm256_max_ps(_mm256_min_ps(all(leg->step), all(leg->until) - own->time), all(0));
            UNROLLED for (int a = 0; a < 3; a++) own->v[a] = own->sum[a] = all(0);
        }
        for (int stage = 0; stage < 4; stage++) take_stage(leg, stage, flocks);
        moving = finish_step(leg, flocks);
        moving |= finish_step(leg, flocks + 1);
    }
    UNROLLED for (size_t k = 0; k < 6; k++) {
        _mm256_store_ps(state[k % 3] + k / 3 * 8, flocks[k / 3].position[k % 3]);
        _mm256_store_si256((ints *)cells[k % 3] + k / 3, flocks[k / 3].cell[k % 3]);
        _mm256_store_ps(state[3] + k / 3 * 8, flocks[k / 3].time);
    }
    for (int i = 0; i < 16; i++)
        particles[i] = (ed_particle){
            {state[0][i], state[1][i], state[2][i]}, state[3][i], {cells[0][i], cells[1][i], cells[2][i]}};
}
#endif
