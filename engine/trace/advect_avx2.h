/* advect_avx2.h: particles side by side. Only where ed_cpu_has_avx2(). */
#pragma once
#include "kernels/advect.h"

/* Takes 16 particles to the end of a leg, as ed_particle_step does. */
void ed_advect_avx2(const ed_leg *leg, ed_particle particles[16]);
