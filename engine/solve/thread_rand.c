/* thread_rand.c: rand and srand with a state for each thread, in place of the C library's one for all.
 * METIS seeds rand and draws its ordering from it. cairo and PROJ call rand too, so a label drawn during a
 * factorization would change the ordering, and with it the last bits of a solution. The numbers are the C
 * library's own. */
#include <stdint.h>
#include <stdlib.h>

static _Thread_local struct random_data generator;
static _Thread_local int32_t state[32];

void srand(unsigned seed) { initstate_r(seed, (char *)state, sizeof state, &generator); }

int rand(void) {
    if (!generator.state) initstate_r(1, (char *)state, sizeof state, &generator);
    int32_t number = 0;
    random_r(&generator, &number);
    return number;
}
