/* Linked with a fuzz target in place of libFuzzer: runs each of the target's seeds as a test. */
#include "support/support.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerInitialize(int *argc, char ***argv) __attribute__((weak));

static char **arguments;

static void replay(const glob_t *seeds)
{
    if (LLVMFuzzerInitialize != NULL)
        LLVMFuzzerInitialize(&(int){1}, &arguments);
    for (size_t i = 0; i < seeds->gl_pathc; i++) {
        struct stat status;
        (void)fprintf(stderr, "%s\n", seeds->gl_pathv[i]);
        assert_int_equal(stat(seeds->gl_pathv[i], &status), 0);
        LLVMFuzzerTestOneInput((const uint8_t *)read_file(seeds->gl_pathv[i]),
                               (size_t)status.st_size);
    }
}

/* In a child, since a target may take over the standard streams, and ends by aborting. */
TEST(every_seed_runs_clean)
{
    const char *name = strrchr(arguments[0], '/') + 1;
    int length = (int)(strlen(name) - strlen("_seeds_test"));
    glob_t seeds;
    assert_int_equal(glob(format_text("test/fuzz/seeds/%.*s/*", length, name), 0, NULL, &seeds), 0);
    (void)fflush(NULL);
    pid_t child = fork();
    if (child == 0)
        replay(&seeds);
    globfree(&seeds);
    if (child == 0)
        exit(0);
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

int main(int argc, char **argv)
{
    (void)argc;
    arguments = argv;
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_seed_runs_clean)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
