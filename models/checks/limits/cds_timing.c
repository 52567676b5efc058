/* SHP and SHD: their widths, their spacing and their order.
 *
 *         |tSHP|   tS1  |tSHD|
 *   SHP --\____/------------------
 *   SHD ----------------\____/----
 *              |     tS2     |        */
#include "models/base/quantity.h"
#include "models/checks/monitor.h"

enum { TSHP, TSHD, TS1, TS1_INSIDE, TS2, SAMPLE_ORDER, SAMPLE_OVERLAP };

static const afe_rule cds_rules[] = {
    [TSHP] = {"tSHP", AFE_CHECK(AFE_STAGE_TIMING, "SHP pulse width", .unit = "ns"),
              AFE_INTERVAL(AFE_SHP, AFE_SHP, "SHP pulse")},
    [TSHD] = {"tSHD", AFE_CHECK(AFE_STAGE_TIMING, "SHD pulse width", .unit = "ns"),
              AFE_INTERVAL(AFE_SHD, AFE_SHD, "SHD pulse")},
    [TS1] = {"tS1", AFE_CHECK(AFE_STAGE_TIMING, "SHP sampling edge to the start of the SHD pulse", .unit = "ns"),
             AFE_INTERVAL(AFE_SHP, AFE_SHD, "SHP's sampling edge to the start of the SHD pulse")},
    [TS1_INSIDE] = {"tS1", AFE_INTERVAL(AFE_SHP, AFE_SHD,
                                        "the SHD pulse is inside SHP's: SHP's sampling edge to its start is under")},
    [TS2] = {"tS2", AFE_CHECK(AFE_STAGE_TIMING, "SHP sampling edge to SHD sampling edge", .unit = "ns"),
             AFE_INTERVAL(AFE_SHP, AFE_SHD, "SHP to SHD")},
    [SAMPLE_ORDER] = {"sample_order", AFE_CHECK(AFE_STAGE_TIMING, "an SHP comes between any two SHDs")},
    [SAMPLE_OVERLAP] = {"sample_overlap",
                        AFE_CHECK(AFE_STAGE_TIMING, "SHD does not sample inside SHP's pulse, pixel after pixel",
                                  AFE_INFERRED(AFE_ERROR, "DC restore conducts during SHP's pulse"))},
};

enum { OVERLAPS_IN_A_ROW = 4 };

typedef struct {
    int64_t shd_start_cycle;

    int overlaps; /* up to OVERLAPS_IN_A_ROW */
} cds_state;

static void cds_shp_edge(afe_observer *o, const afe_edge *edge) {
    if (edge->checked) afe_check_interval(&o->rule[TSHP], edge->clocks->shp_start, edge->time);
}

static void cds_shd_start(afe_observer *o, const afe_edge *edge) {
    AFE_STATE_OF(o, cds_state)->shd_start_cycle = edge->clocks->cycles;
}

static inline void check_ts1(afe_observer *o, const afe_edge *edge) {
    const afe_pixel_clocks *clocks = edge->clocks;
    const bool shp_goes_on = edge->active & ~edge->edges & AFE_PIN(AFE_SHP);
    /* SHD that has rested at its active level through blanking is no early pulse. DATACLK may have rested with it. */
    if (AFE_UNLIKELY(clocks->cycles - AFE_STATE_OF(o, const cds_state)->shd_start_cycle > 1 ||
                     (edge->time - clocks->shd_start) >> 1 > clocks->dataclk_period))
        return;
    if (AFE_UNLIKELY(shp_goes_on) && clocks->shp_start <= clocks->shd_start && clocks->shp_start > clocks->shd_edge)
        afe_check_interval(&o->rule[TS1_INSIDE], edge->time, clocks->shd_start);
    else if (AFE_LIKELY(clocks->referenced))
        afe_check_interval(&o->rule[TS1], clocks->shp_edge, clocks->shd_start);
}

/* SHP that rests at its active level, as some designs have it in blanking, is no pulse. */
static inline void check_overlap(afe_observer *o, const afe_edge *edge) {
    cds_state *state = AFE_STATE_OF(o, cds_state);
    const bool inside =
        edge->active & ~edge->edges & AFE_PIN(AFE_SHP) && edge->clocks->shp_start > edge->clocks->shd_edge;
    state->overlaps = inside ? state->overlaps + (state->overlaps < OVERLAPS_IN_A_ROW) : 0;
    if (afe_breaks(&o->rule[SAMPLE_OVERLAP], state->overlaps == OVERLAPS_IN_A_ROW))
        afe_violate(
            &o->rule[SAMPLE_OVERLAP], (afe_span){edge->clocks->shp_start, edge->time, AFE_SAMPLING_CLOCKS}, NAN,
            "SHD samples inside SHP's pulse, pixel after pixel: SHP is inverted, or the SHP/SHD polarity bit is wrong");
}

static void cds_shd_edge(afe_observer *o, const afe_edge *edge) {
    const afe_pixel_clocks *clocks = edge->clocks;
    if (!edge->checked) return;
    afe_check_interval(&o->rule[TSHD], clocks->shd_start, edge->time);
    if (afe_breaks(&o->rule[SAMPLE_ORDER], !clocks->referenced))
        afe_violate(&o->rule[SAMPLE_ORDER], (afe_span){clocks->shd_edge, edge->time, AFE_SAMPLING_CLOCKS}, NAN,
                    "SHD samples twice with no SHP between, so this pixel has the reference of an earlier one");
    if (clocks->referenced) afe_check_interval(&o->rule[TS2], clocks->shp_edge, edge->time);
    check_ts1(o, edge);
    check_overlap(o, edge);
}

/* With a timing core the message names the positions to change. */
static void cds_core_shd(afe_observer *o, const afe_edge *edge) {
    const afe_view *view = o->view;
    const afe_time spacing = edge->time - view->core->shp_edge;
    if (!edge->checked || !view->core->referenced || !afe_is_under_limit(&o->rule[TS2], spacing)) return;
    const afe_part *part = view->config->part;
    const afe_register *reg = afe_part_register(part, afe_part_role(part, AFE_R_SHP_POSITION)->address);
    afe_violate(&o->rule[TS2], (afe_span){view->core->shp_edge, edge->time, AFE_SAMPLING_CLOCKS},
                afe_nanoseconds(spacing), "SHP to SHD %s ns, minimum %s ns (positions %d and %d%s)",
                afe_show_number(afe_nanoseconds(spacing), 6).text,
                afe_show_number(o->rule[TS2].tally->check.limit, 9).text, view->registers->role[AFE_R_SHP_POSITION],
                view->registers->role[AFE_R_SHD_POSITION],
                view->registers->word[reg->address] == reg->reset ? ", as SAMPCONTROL has them after reset" : "");
}

const afe_monitor afe_cds_timing_monitor = {
    AFE_RULES(cds_rules),     .state = AFE_STATE(cds_state, overlaps),
    .shp_edge = cds_shp_edge, .shd_start = cds_shd_start,
    .shd_edge = cds_shd_edge, .core_shd = cds_core_shd,
};
