/* A binding names its ports, so that no pin number appears outside C. */
#include "sim/hosts/live/instance.h"

#include "models/base/names.h"

#include <string.h>

enum { NAME_SIZE = 16, NOT_FOUND = -2 };

typedef struct {
    char name[AFE_LIVE_INPUTS][NAME_SIZE];
    size_t count;
} name_list;

static bool split(const char *text, size_t most, name_list *list, afe_fault *fault) {
    list->count = 0;
    for (text += strspn(text, " "); *text; text += strspn(text, " ")) {
        const size_t length = strcspn(text, " ");
        if (list->count == most) return afe_fail(fault, "more than %zu ports of one kind", most);
        snprintf(list->name[list->count++], NAME_SIZE, "%.*s", (int)(length < NAME_SIZE ? length : NAME_SIZE), text);
        text += length;
    }
    return true;
}

static afe_pin find_pin(const afe_part *part, afe_pins among, const char *name) {
    for (afe_pin pin = 0; pin < AFE_CHANNEL_B + AFE_PIN_COUNT; pin++)
        if (among & AFE_BIT(pin) && afe_same_name(name, afe_pin_name(part, pin))) return pin;
    return NOT_FOUND;
}

static bool map_inputs(afe_live_ports *ports, const afe_part *part, const name_list *list, afe_fault *fault) {
    const afe_pins among = part ? afe_all_channels(part, part->family->inputs) : AFE_SENSOR_PINS;
    /* The sensor's pins have the names that they have on a part with one channel. */
    const afe_part *naming = part ? part : afe_part_at(0);
    for (size_t i = 0; i < list->count; i++) {
        const size_t bit = list->count - 1 - i;
        if (part && afe_same_name(list->name[i], "finish")) {
            ports->finish = 1U << bit;
            continue;
        }
        const afe_pin pin = find_pin(naming, among, list->name[i]);
        if (pin == NOT_FOUND) return afe_fail(fault, "there is no input %s", list->name[i]);
        ports->pixel_clock[bit] = AFE_BIT(pin) & AFE_PIXEL_CLOCKS;
        for (unsigned byte = 0; byte < 256; byte++)
            if (byte >> bit % 8 & 1) ports->input[bit / 8][byte] |= AFE_BIT(pin);
    }
    return true;
}

static bool map_analog(afe_live_ports *ports, const afe_part *part, const char *name, afe_fault *fault) {
    for (int input = 0; part && input < AFE_INPUT_COUNT; input++) {
        const char *known = afe_input_name(part, (afe_input)input);
        if (!known || !afe_same_name(name, known)) continue;
        ports->analog[ports->analogs++] = (afe_input)input;
        return true;
    }
    return afe_fail(fault, "there is no analog input %s", name);
}

static afe_live_output find_output(const afe_part *part, const char *name) {
    if (!part) return (afe_live_output){.pin = NOT_FOUND};
    const int channels = part->family->channels;
    for (int channel = 0; channel < channels; channel++) {
        const char *bus = channels == 1 ? "d" : channel ? "d_b" : "d_a";
        if (afe_same_name(name, bus)) return (afe_live_output){.pin = AFE_DATA_BUS, .channel = channel};
    }
    return (afe_live_output){.pin = find_pin(part, afe_all_channels(part, part->family->outputs), name)};
}

static bool map_outputs(afe_live_ports *ports, const afe_part *part, const name_list *list, afe_fault *fault) {
    unsigned shift = 0;
    for (size_t i = list->count; i-- > 0;) {
        afe_live_output output = find_output(part, list->name[i]);
        if (output.pin == NOT_FOUND) return afe_fail(fault, "there is no output %s", list->name[i]);
        const unsigned width = output.pin == AFE_DATA_BUS ? (unsigned)part->bits : 1;
        if (shift + width > 64) return afe_fail(fault, "the outputs are wider than 64 bits");
        output.shift = shift;
        output.mask = ((UINT64_C(1) << width) - 1) << shift;
        ports->output[ports->outputs++] = output;
        shift += width;
    }
    return true;
}

bool afe_live_map_ports(afe_live_ports *ports, const afe_part *part, const char *inputs, const char *analog_inputs,
                        const char *outputs, afe_fault *fault) {
    name_list list;
    *ports = (afe_live_ports){0};
    if (!split(inputs, AFE_LIVE_INPUTS, &list, fault) || !map_inputs(ports, part, &list, fault)) return false;
    if (!split(analog_inputs, AFE_INPUT_COUNT, &list, fault)) return false;
    for (size_t i = 0; i < list.count; i++)
        if (!map_analog(ports, part, list.name[i], fault)) return false;
    return split(outputs, AFE_LIVE_OUTPUTS, &list, fault) && map_outputs(ports, part, &list, fault);
}
