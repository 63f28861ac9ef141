/* The .rep reader. With no opening, it also covers the telling of formats and encodings. */
#include "trace_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_trace("", data, size);
}
