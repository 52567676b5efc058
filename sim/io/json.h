/* Building and reading results in spite of invalid UTF-8, NaN or a failed allocation. */
#ifndef AFE_IO_JSON_H
#define AFE_IO_JSON_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

/* The length of the valid UTF-8 character at `text`, or 0 if it is not one. */
size_t afe_utf8_length(const char *text);

/* A string in which each byte that is not UTF-8 became U+FFFD; null for NULL. NULL only when memory runs out. */
json_t *afe_json_text(const char *text);

/* null unless finite. */
json_t *afe_json_number(double value);

/* Each takes ownership of `value`, and is false if it, or the container, could not be allocated. */
static inline bool afe_json_put(json_t *object, const char *name, json_t *value) {
    return json_object_set_new(object, name, value) == 0;
}
static inline bool afe_json_add(json_t *array, json_t *value) { return json_array_append_new(array, value) == 0; }

/* `json` if `ok`; otherwise it is released, and the answer is NULL. */
json_t *afe_json_if(bool ok, json_t *json);

/* A member, or "", NaN or 0 where it is missing or of another type. */
const char *afe_json_text_at(const json_t *object, const char *name);
double afe_json_number_at(const json_t *object, const char *name);
int64_t afe_json_count_at(const json_t *object, const char *name);

#endif
