/* vtk_steps.h: several time steps in one of VTK's XML files. The file lists their times as `TimeValues`, and
 * each array names the steps that it holds as `TimeStep`; an array that names none holds for all. */
#pragma once
#include "io/formats/vtk/xml_outline.h"

bool ed_xml_array_has_step(const ed_xml_array *array, int step);

/* Gives a piece the steps and times of its file, if that has any. */
bool ed_xml_take_steps(ed_dataset *piece, const ed_xml_outline *outline, ed_error *err);

/* As ed_dataset_store, for the steps that the array holds. */
bool ed_xml_store_steps(ed_dataset *piece, ed_variable *variable, const ed_xml_array *array, ed_error *err);

/* Adds a notice for each variable that some steps lack. */
bool ed_xml_notice_missing_steps(ed_dataset *piece, ed_error *err);

/* Whether any array up to `end` gives other values for a later step than the `count` of `first`. */
bool ed_xml_array_changes(ed_stream *in, const ed_xml_array *first, const ed_xml_array *end, uint64_t count);
