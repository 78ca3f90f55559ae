/* The output that every lexer writes: (kind, end) pairs, into a small buffer that is reused. */
#include <stddef.h>
#include <stdint.h>

enum { BATCH = 2048 };

struct token {
    uint32_t kind, end;
};

/* Two NULs follow the text. */
void scan(unsigned char *text, size_t length, struct token *batch);

/* Takes the tokens from `batch` up to `next`, and returns `batch`. */
struct token *flush(struct token *batch, struct token *next);

static inline struct token *push(struct token *batch, struct token *next, struct token token) {
    *next++ = token;
    return __builtin_expect(next == batch + BATCH, 0) ? flush(batch, next) : next;
}
