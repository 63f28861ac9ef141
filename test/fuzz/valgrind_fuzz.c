/* The reader of valgrind logs. */
#include "trace_fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_trace("--1-- malloc(8) = 0x10\n", data, size);
}
