/* With the sensor model, the clamps see no light. */
#include "models/checks/monitor.h"

static const afe_rule darkness_rules[] = {
    {"clamp_on_light",
     AFE_CHECK(AFE_STAGE_WINDOWS, "the clamps take only the sensor model's shielded or dummy pixels")},
};

static void darkness_feedback(afe_observer *o, const afe_records *records) {
    const afe_datapath *path = o->view->path;
    for (size_t i = records->first; i < records->first + records->count; i++) {
        const uint32_t position = path->position[i];
        const afe_pin pin = path->flags[i] & AFE_WORD_CLAMPED ? AFE_CLPOB : AFE_CLPDM;
        if (path->flags[i] & (AFE_WORD_CLAMPED | AFE_RECORD_CLPDM) && AFE_SPOT_KNOWN(position) &&
            afe_breaks(o->rule, AFE_SPOT_LIT(position)))
            afe_violate(o->rule, afe_at(path->edge_time[i], AFE_PIN(pin)), NAN,
                        "%s is active on a lit pixel (row %u, column %u), so the clamp takes light for black",
                        pin == AFE_CLPOB ? "CLPOB" : "CLPDM", AFE_SPOT_ROW(position), AFE_SPOT_COLUMN(position));
    }
}

const afe_monitor afe_clamp_on_light_monitor = {AFE_RULES(darkness_rules), .feedback = darkness_feedback};
