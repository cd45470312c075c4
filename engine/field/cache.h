/* cache.h: the volumes that fields have read lately. Without a memory budget each field keeps a few; with
 * one, all share it, and give way to whatever else needs the room. Any thread may call these. */
#pragma once
#include "field/field.h"

/* A reference to it, or NULL. */
ed_volume *ed_cache_recall(const ed_field *field, int scalar, double time);

/* Returns `volume`, which may be NULL. */
ed_volume *ed_cache_remember(const ed_field *field, int scalar, double time, ed_volume *volume);

void ed_cache_forget(const ed_field *field);
