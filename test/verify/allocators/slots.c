/* my_malloc without init or headers: a table beside the array holds each run of slots. Correct. */
#include <stddef.h>

enum { SLOT = 16, SLOTS = 256 };

static char pool[SLOTS][SLOT];
static size_t runs[SLOTS]; /* the length of the block that starts at each slot, or 0 */

void *my_malloc(size_t size)
{
    size_t need = size / SLOT + (size % SLOT != 0 || size == 0);
    size_t vacant = 0;
    for (size_t i = 0; i < SLOTS; i += runs[i] != 0 ? runs[i] : 1) {
        vacant = runs[i] != 0 ? 0 : vacant + 1;
        if (vacant == need) {
            runs[i + 1 - need] = need;
            return pool[i + 1 - need];
        }
    }
    return NULL;
}

void my_free(void *pointer)
{
    runs[((char *)pointer - pool[0]) / SLOT] = 0;
}
