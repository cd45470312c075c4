/* unit_notices.h: what to tell the user about units that are not understood, whatever the file's format. */
#pragma once
#include "io/dataset/dataset.h"

void ed_notice_axis_units(ed_dataset *data);

/* `units` are those of the field that `data` is a part of, and `variable` is its velocity or a component. */
void ed_notice_time_units(ed_dataset *data, const ed_units *units);
void ed_notice_velocity_unit(ed_dataset *data, const ed_variable *variable, const ed_units *units);

/* Of the variables whose units cannot be converted to those that they have in the series' first file. */
void ed_notice_changed_units(ed_dataset *data, const ed_dataset *first);
