/* A chip, its sensor models and the built-in generator, set up from scenario keys, with every word kept. */
#ifndef TB_CAMERA_H
#define TB_CAMERA_H

#include "sim/scenario/scenario.h"
#include "stimuli/generator/generator.h"
#include "tb/unit/support/testing.h"

typedef struct {
    afe_time time, sample_time;
    double cds, correction;
    uint32_t spot;
    uint16_t code, dout;
    uint8_t flags;
} camera_word;

typedef struct {
    afe_scenario *scenario;
    afe_chip *chip;
    afe_sensor_settings layout;
    afe_sensor *sensor[2];
    afe_generator *generator;
    camera_word *word[2];
    size_t words[2];
    afe_fault fault;
} camera;

/* `format` gives KEY=VALUE pairs. camera_try() is false, with `fault` set, where the sensor or generator refuses them.
 */
bool camera_try(camera *c, const char *format, ...) __attribute__((format(printf, 2, 3)));
#define camera_open(c, ...) camera_check(c, camera_try(c, __VA_ARGS__))
void camera_check(const camera *c, bool opened);
void camera_close(camera *c);

/* To the end: in bursts, or with one call for each step of each period. */
void camera_run(camera *c, bool in_bursts);

/* The last word from that place on the sensor. It must be there. */
const camera_word *camera_at(const camera *c, int channel, unsigned row, unsigned column);

const afe_check *camera_check_named(const camera *c, const char *id);
uint64_t camera_violations(const camera *c);

#endif
