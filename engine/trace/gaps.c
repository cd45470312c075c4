#include "trace/gaps.h"

ed_volume *ed_velocity_past_gap(const ed_field *field, int *step, int sign, ed_gaps *gaps, ed_error *err) {
    for (int found = *step; found >= 0 && found < field->steps; found += sign) {
        ed_volume *velocity = ed_field_volume(field, ED_VELOCITY, field->times[found], err);
        if (velocity && velocity->valid_nodes == 0) {
            ed_release(velocity);
            continue;
        }
        if (gaps && found != *step) {
            double earliest = field->times[sign > 0 ? *step : found + 1];
            gaps->earliest = gaps->count > 0 ? fmin(gaps->earliest, earliest) : earliest;
            gaps->count += sign * (found - *step);
        }
        *step = found;
        return velocity;
    }
    return ed_field_volume(field, ED_VELOCITY, field->times[*step], err);
}
