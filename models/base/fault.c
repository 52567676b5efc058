#include "models/base/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void afe_fault_set(afe_fault *fault, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->text, sizeof fault->text, format, arguments);
    va_end(arguments);
    fault->no_memory = false;
}

void afe_fault_append(afe_fault *fault, const char *format, ...) {
    const size_t used = strlen(fault->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->text + used, sizeof fault->text - used, format, arguments);
    va_end(arguments);
}

void afe_fault_prefix(afe_fault *fault, const char *format, ...) {
    const afe_fault cause = *fault;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->text, sizeof fault->text, format, arguments);
    va_end(arguments);
    afe_fault_append(fault, ": %s", cause.text);
}

void afe_note(const afe_notes *notes, const char *format, ...) {
    if (!notes || !notes->add) return;
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    notes->add(notes->user, text);
}
