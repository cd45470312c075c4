/* cube_cases.h: the triangles of marching cubes, for each pattern of a cell's corners. */
#pragma once
#include "kernels/marching.h"

const ed_cube_case *ed_cube_cases(void);
