/* Reports as cmocka does, in the lines that test/run.sh counts. */
#include "cmocka.h"

#include <setjmp.h>

enum result { PASSED, FAILED, SKIPPED };

static jmp_buf leave_test;

_Noreturn void port_fail(const char *file, int line)
{
    printf("failed at %s:%d\n", file, line);
    longjmp(leave_test, FAILED);
}

_Noreturn void port_skip(void)
{
    longjmp(leave_test, SKIPPED);
}

void port_numbers(uintmax_t a, uintmax_t b, const char *file, int line)
{
    if (a == b)
        return;
    printf("%ju != %ju\n", a, b);
    port_fail(file, line);
}

void port_strings(const char *a, const char *b, const char *file, int line)
{
    if (strcmp(a, b) == 0)
        return;
    printf("\"%s\" != \"%s\"\n", a, b);
    port_fail(file, line);
}

static enum result run_one(const struct CMUnitTest *test)
{
    switch (setjmp(leave_test)) {
    case 0:
        test->run(NULL);
        return PASSED;
    case SKIPPED:
        return SKIPPED;
    default:
        return FAILED;
    }
}

int port_run(const struct CMUnitTest *tests, size_t count)
{
    static const char *const LABELS[] = {"      OK", " FAILED ", " SKIPPED"};
    int totals[SKIPPED + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        printf("[ RUN      ] %s\n", tests[i].name);
        (void)fflush(stdout);
        enum result result = run_one(&tests[i]);
        printf("[ %s ] %s\n", LABELS[result], tests[i].name);
        totals[result]++;
    }
    printf("[  SKIPPED ] %d test(s)\n", totals[SKIPPED]);
    return totals[FAILED];
}
