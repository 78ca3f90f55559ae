/* The line protocol of bench/README.md around a lexer that re2c or flex generated. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "peer.h"

static int printing;

struct token *flush(struct token *batch, struct token *next) {
    if (printing) fwrite(batch, sizeof *batch, next - batch, stdout);
    return batch;
}

static long long processor_nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 2) errx(2, "expected the argument FILE");
    struct stat status;
    FILE *file = fopen(argv[1], "rb");
    if (!file || stat(argv[1], &status)) err(2, "%s", argv[1]);
    size_t length = status.st_size;
    unsigned char *text = calloc(length + 2, 1);
    if (!text || fread(text, 1, length, file) != length) err(2, "%s", argv[1]);

    static struct token batch[BATCH];
    char request[16];
    while (fgets(request, sizeof request, stdin)) {
        printing = !strcmp(request, "tokens\n");
        long long start = processor_nanoseconds();
        scan(text, length, batch);
        if (printing) break;
        printf("%lld\n", processor_nanoseconds() - start);
        fflush(stdout);
    }
    return 0;
}
