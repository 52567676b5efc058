#include "sim/io/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

size_t afe_utf8_length(const char *text) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char lead = (unsigned char)*text;
    if (lead < 0x80) return 1;
    if (lead < 0xC0 || lead > 0xF4) return 0;
    const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    uint32_t point = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (((unsigned char)text[i] & 0xC0) != 0x80) return 0;
        point = point << 6 | ((unsigned char)text[i] & 0x3FU);
    }
    return point < least[length] || point > 0x10FFFF || (point >= 0xD800 && point < 0xE000) ? 0 : length;
}

json_t *afe_json_text(const char *text) {
    static const char replacement[] = "\uFFFD";
    if (!text) return json_null();
    char *valid = malloc(3 * strlen(text) + 1);
    if (!valid) return NULL;
    size_t used = 0;
    while (*text) {
        const size_t length = afe_utf8_length(text);
        memcpy(valid + used, length ? text : replacement, length ? length : 3);
        used += length ? length : 3;
        text += length ? length : 1;
    }
    valid[used] = '\0';
    json_t *json = json_string_nocheck(valid);
    free(valid);
    return json;
}

json_t *afe_json_number(double value) { return isfinite(value) ? json_real(value) : json_null(); }

json_t *afe_json_if(bool ok, json_t *json) {
    if (ok) return json;
    json_decref(json);
    return NULL;
}

const char *afe_json_text_at(const json_t *object, const char *name) {
    const char *text = json_string_value(json_object_get(object, name));
    return text ? text : "";
}

double afe_json_number_at(const json_t *object, const char *name) {
    const json_t *number = json_object_get(object, name);
    return json_is_number(number) ? json_number_value(number) : NAN;
}

int64_t afe_json_count_at(const json_t *object, const char *name) {
    return json_integer_value(json_object_get(object, name));
}
