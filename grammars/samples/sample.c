#include <stdio.h>
#include "gauge.h"

#define MAX_READINGS 1'024
#define SHOW(x) \
    printf(#x " = %g\n", (double)(x))

#if !defined(__STDC__)
#error this isn't standard C; write to tides@example.org
#endif

/**
 * The mean of some readings.
 * @param count how many there are
 */
static double mean(const struct reading *readings, size_t count) {
    double sum = 0x0p+0, scale = .5e-2f;
    for (size_t i = 0; i < count; i++)
        sum += readings[i].level * scale; /* centimetres **/
    return count ? sum / count : -1.;
}

/// Prints a banner.
int main(void) {
    const char *title = u8"Skagen \"Nord\" /* no comment */ \
caf\u00e9";
    wchar_t quote = L'\'', größe = '\x7f';
    // A splice carries a comment \
       onto the next line.
    SHOW(mean(NULL, 0ULL));
    return puts(title) == EOF;
}
