#include "mesh/quadratic.h"

enum {
    TRIANGLE = ED_TRIANGLE,
    QUAD = ED_QUAD,
    TETRA = ED_TETRA,
    PYRAMID = ED_PYRAMID,
    WEDGE = ED_WEDGE,
    BRICK = ED_HEXAHEDRON
};

/* Tables are named after the count of nodes that they use. */
static const uint8_t triangle_6[][9] = {
    {TRIANGLE, 0, 3, 5}, {TRIANGLE, 3, 1, 4}, {TRIANGLE, 5, 4, 2}, {TRIANGLE, 3, 4, 5}};
static const uint8_t triangle_7[][9] = {{TRIANGLE, 0, 3, 6}, {TRIANGLE, 3, 1, 6}, {TRIANGLE, 1, 4, 6},
                                        {TRIANGLE, 4, 2, 6}, {TRIANGLE, 2, 5, 6}, {TRIANGLE, 5, 0, 6}};
static const uint8_t quad_6[][9] = {{QUAD, 0, 4, 5, 3}, {QUAD, 4, 1, 2, 5}};
static const uint8_t quad_9[][9] = {
    {QUAD, 0, 4, 8, 7}, {QUAD, 4, 1, 5, 8}, {QUAD, 8, 5, 2, 6}, {QUAD, 7, 8, 6, 3}};
static const uint8_t tetra_10[][9] = {{TETRA, 0, 4, 6, 7}, {TETRA, 4, 1, 5, 8}, {TETRA, 6, 5, 2, 9},
                                      {TETRA, 7, 8, 9, 3}, {TETRA, 6, 8, 4, 5}, {TETRA, 6, 8, 5, 9},
                                      {TETRA, 6, 8, 9, 7}, {TETRA, 6, 8, 7, 4}};
static const uint8_t pyramid_14[][9] = {{PYRAMID, 0, 5, 13, 8, 9},   {PYRAMID, 5, 1, 6, 13, 10},
                                        {PYRAMID, 13, 6, 2, 7, 11},  {PYRAMID, 8, 13, 7, 3, 12},
                                        {PYRAMID, 9, 10, 11, 12, 4}, {PYRAMID, 12, 11, 10, 9, 13},
                                        {TETRA, 5, 9, 10, 13},       {TETRA, 6, 10, 11, 13},
                                        {TETRA, 7, 11, 12, 13},      {TETRA, 8, 12, 9, 13}};
static const uint8_t pyramid_19[][9] = {
    {PYRAMID, 0, 5, 13, 8, 18}, {PYRAMID, 5, 1, 6, 13, 18}, {PYRAMID, 13, 6, 2, 7, 18},
    {PYRAMID, 8, 13, 7, 3, 18}, {TETRA, 5, 0, 14, 18},      {TETRA, 1, 5, 14, 18},
    {TETRA, 10, 1, 14, 18},     {TETRA, 4, 10, 14, 18},     {TETRA, 9, 4, 14, 18},
    {TETRA, 0, 9, 14, 18},      {TETRA, 6, 1, 15, 18},      {TETRA, 2, 6, 15, 18},
    {TETRA, 11, 2, 15, 18},     {TETRA, 4, 11, 15, 18},     {TETRA, 10, 4, 15, 18},
    {TETRA, 1, 10, 15, 18},     {TETRA, 7, 2, 16, 18},      {TETRA, 3, 7, 16, 18},
    {TETRA, 12, 3, 16, 18},     {TETRA, 4, 12, 16, 18},     {TETRA, 11, 4, 16, 18},
    {TETRA, 2, 11, 16, 18},     {TETRA, 8, 3, 17, 18},      {TETRA, 0, 8, 17, 18},
    {TETRA, 9, 0, 17, 18},      {TETRA, 4, 9, 17, 18},      {TETRA, 12, 4, 17, 18},
    {TETRA, 3, 12, 17, 18}};
static const uint8_t wedge_12[][9] = {{WEDGE, 0, 6, 8, 3, 9, 11},
                                      {WEDGE, 6, 1, 7, 9, 4, 10},
                                      {WEDGE, 8, 7, 2, 11, 10, 5},
                                      {WEDGE, 6, 7, 8, 9, 10, 11}};
static const uint8_t wedge_18[][9] = {{WEDGE, 0, 6, 8, 12, 15, 17},   {WEDGE, 6, 1, 7, 15, 13, 16},
                                      {WEDGE, 8, 7, 2, 17, 16, 14},   {WEDGE, 6, 7, 8, 15, 16, 17},
                                      {WEDGE, 12, 15, 17, 3, 9, 11},  {WEDGE, 15, 13, 16, 9, 4, 10},
                                      {WEDGE, 17, 16, 14, 11, 10, 5}, {WEDGE, 15, 16, 17, 9, 10, 11}};
static const uint8_t brick_27[][9] = {
    {BRICK, 0, 8, 24, 11, 16, 22, 26, 20},  {BRICK, 8, 1, 9, 24, 22, 17, 21, 26},
    {BRICK, 11, 24, 10, 3, 20, 26, 23, 19}, {BRICK, 24, 9, 2, 10, 26, 21, 18, 23},
    {BRICK, 16, 22, 26, 20, 4, 12, 25, 15}, {BRICK, 22, 17, 21, 26, 12, 5, 13, 25},
    {BRICK, 20, 26, 23, 19, 15, 25, 14, 7}, {BRICK, 26, 21, 18, 23, 25, 13, 6, 14}};

static const uint8_t quad_center[][8] = {{0, 1, 2, 3, 4, 5, 6, 7}};
static const uint8_t pyramid_center[][8] = {{0, 1, 2, 3, 5, 6, 7, 8}};
static const uint8_t wedge_centers[][8] = {
    {0, 1, 4, 3, 6, 13, 9, 12}, {1, 2, 5, 4, 7, 14, 10, 13}, {2, 0, 3, 5, 8, 12, 11, 14}};
/* The six faces, and then the layer halfway up, whose centre is the brick's. */
static const uint8_t brick_centers[][8] = {{0, 3, 7, 4, 11, 19, 15, 16},    {1, 2, 6, 5, 9, 18, 13, 17},
                                           {0, 1, 5, 4, 8, 17, 12, 16},     {3, 2, 6, 7, 10, 18, 14, 19},
                                           {0, 1, 2, 3, 8, 9, 10, 11},      {4, 5, 6, 7, 12, 13, 14, 15},
                                           {16, 17, 18, 19, 20, 21, 22, 23}};

#define PARTS(table) .parts = (table), .part_count = ED_COUNT(table)
#define CENTERS(table) .centers = (table), .center_count = ED_COUNT(table)

/* The last two are Lagrange cells that lagrange.c does not arrange; they number their nodes as older types
 * do. */
static const ed_quadratic_cell rules[] = {
    {22, 6, PARTS(triangle_6)},
    {34, 7, PARTS(triangle_7)},
    {30, 6, PARTS(quad_6)},
    {23, 8, PARTS(quad_9), CENTERS(quad_center)},
    {28, 9, PARTS(quad_9)},
    {24, 10, PARTS(tetra_10)},
    {27, 13, PARTS(pyramid_14), CENTERS(pyramid_center)},
    {37, 19, PARTS(pyramid_19)},
    {31, 12, PARTS(wedge_12)},
    {26, 15, PARTS(wedge_18), CENTERS(wedge_centers)},
    {32, 18, PARTS(wedge_18)},
    {25, 20, PARTS(brick_27), CENTERS(brick_centers)},
    {33, 24, PARTS(brick_27), .centers = brick_centers + 4, .center_count = 3},
    {29, 27, PARTS(brick_27)},
    {69, 7, PARTS(triangle_7)},
    {73, 18, PARTS(wedge_18)},
};

const ed_quadratic_cell *ed_find_quadratic_cell(int type, size_t size) {
    for (const ed_quadratic_cell *rule = rules; rule < rules + ED_COUNT(rules); rule++)
        if (rule->type == type && rule->size == size) return rule;
    return NULL;
}
