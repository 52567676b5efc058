/* The result's "slack", "pixel_period" and "fix", and their part of the summary. */
#ifndef AFE_SIGNOFF_SLACK_H
#define AFE_SIGNOFF_SLACK_H

#include "sim/run/listener.h"

/* It comes after the waivers, since a waived finding needs no fix. */
extern const afe_listener_kind afe_slack_listener;

#endif
