/* The design's own capture of the data pins. Only the run sees the receiver, so it evaluates these rows.
 *
 *   D      ====X===============X====
 *              |  setup | hold |
 *   clock  _____________/-----------      */
#include "models/checks/monitor.h"

#define CAPTURE_LIMIT(why) .limit = {.severity = AFE_ERROR, .grade = AFE_ASSUMED, .source = (why)}

static const afe_rule capture_rules[] = {
    {"capture_setup", AFE_CHECK(AFE_STAGE_PICTURE, "the data pins' change to the receiver's clock edge", .unit = "ns",
                                CAPTURE_LIMIT("the key receiver.setup"))},
    {"capture_hold", AFE_CHECK(AFE_STAGE_PICTURE, "the receiver's clock edge to the data pins' next change",
                               .unit = "ns", CAPTURE_LIMIT("the key receiver.hold"))},
    {"capture_data", AFE_CHECK(AFE_STAGE_RECEIVER, "the receiver's words are the lit pixels, in order",
                               CAPTURE_LIMIT("the keys receiver.valid and receiver.data"))},
};

const afe_monitor afe_capture_monitor = {AFE_RULES(capture_rules)};
