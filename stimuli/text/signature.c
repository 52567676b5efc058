#include "stimuli/text/signature.h"

#include "models/base/fault.h"

#include <string.h>

/* Some tools print a line or two of their own first. Keeping only ASCII sees through UTF-16 and byte-order marks. */
bool afe_starts_like_vcd(const char *bytes, size_t size) {
    static const char *const keywords[] = {"\n$date",  "\n$version", "\n$timescale",      "\n$comment",
                                           "\n$scope", "\n$var",     "\n$enddefinitions", "\n$attrbegin"};
    char text[AFE_SIGNATURE_BYTES + 2] = "\n";
    size_t length = 1;
    for (size_t i = 0; i < size && i < AFE_SIGNATURE_BYTES; i++) {
        const unsigned char c = (unsigned char)bytes[i];
        if (c == '\r' || c == '\n') text[length++] = '\n';
        if (c > ' ' && c < 0x7F) text[length++] = bytes[i];
    }
    for (size_t i = 0; i < AFE_COUNT(keywords); i++)
        if (strstr(text, keywords[i])) return true;
    return false;
}
