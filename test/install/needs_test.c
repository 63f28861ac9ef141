/* The package installer, on a PATH that holds nothing but stand-ins for the system's tools. */
#include "support/support.h"

#include <string.h>
#include <sys/stat.h>

static unsigned machine; /* numbers the folder that stands for the present test's machine */

static const char *on_machine(const char *name)
{
    return format_text("%u/%s", machine, name);
}

static void add_tool(const char *name, const char *body)
{
    const char *path = scratch_file(on_machine(name), format_text("#!/bin/sh\n%s\n", body));
    assert_int_equal(chmod(path, 0755), 0);
}

/* The compiler finds Readline and cmocka only once the manager has been told to install. */
static void new_machine(const char *manager, int user)
{
    machine++;
    assert_int_equal(mkdir(scratch_path(on_machine("")), 0755), 0);
    scratch_file(on_machine("log"), "");
    add_tool("id", format_text("echo %d", user));
    add_tool("env", "shift; exec \"$@\"");
    add_tool("perl", "");
    add_tool("cc", "[ -e \"$PATH/installed\" ]");
    if (manager != NULL)
        add_tool(manager, "echo \"${0##*/} $*\" >>\"$PATH/log\"; echo chatter; read -r line\n"
                          "case $* in *update) ;; *) : >\"$PATH/installed\" ;; esac");
}

static void add_sudo(void)
{
    add_tool("sudo", "printf 'sudo ' >>\"$PATH/log\"; exec \"$@\"");
}

/* The `cat` shows what is left of standard input. */
static struct outcome need(const char *setting, const char *needs)
{
    const char *command = format_text("PATH='%s' CC=cc MEMSHELL_NO_INSTALL= %s "
                                      "src/install/needs.sh %s; status=$?; cat; exit $status",
                                      scratch_path(on_machine("")), setting, needs);
    struct outcome outcome = run_program(ARGS("sh", "-c", command), "alloc 1\n");
    assert_string_equal(outcome.out, "alloc 1\n");
    return outcome;
}

static const char *calls(void)
{
    return read_file(scratch_path(on_machine("log")));
}

TEST(each_manager_installs_only_what_is_missing)
{
    static const char *const CASES[][2] = {
        {"apt-get",
         "apt-get -qq update\n"
         "apt-get -qq install -y --no-install-recommends libreadline-dev libcmocka-dev\n"},
        {"dnf", "dnf install -y readline-devel libcmocka-devel\n"},
        {"pacman", "pacman -S --needed --noconfirm readline cmocka\n"},
        {"brew", "brew install readline cmocka\n"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        new_machine(CASES[i][0], 0);
        add_sudo();
        struct outcome first = need("", "readline perl cmocka readline");
        assert_int_equal(first.status, 0);
        assert_string_equal(calls(), CASES[i][1]);
        assert_true(strstr(first.err, line_of(CASES[i][1], -1)) < strstr(first.err, "chatter"));
        assert_contains(first.err, line_of(CASES[i][1], -1));

        struct outcome second = need("", "readline perl cmocka");
        assert_int_equal(second.status, 0);
        assert_string_equal(second.err, "");
        assert_string_equal(calls(), CASES[i][1]);
    }
}

TEST(sudo_is_used_only_where_needed)
{
    new_machine("dnf", 1000);
    struct outcome without = need("", "readline");
    assert_int_equal(without.status, 1);
    assert_contains(without.err, "run as root: dnf install -y readline-devel");
    add_sudo();
    assert_int_equal(need("", "readline").status, 0);
    assert_string_equal(calls(), "sudo dnf install -y readline-devel\n");

    new_machine("brew", 1000);
    add_sudo();
    assert_int_equal(need("", "readline").status, 0);
    assert_string_equal(calls(), "brew install readline\n");
}

TEST(installing_can_be_turned_off)
{
    new_machine("pacman", 0);
    struct outcome off = need("MEMSHELL_NO_INSTALL=1", "cmocka");
    assert_int_equal(off.status, 0);
    assert_contains(off.err, "to install: pacman -S --needed --noconfirm cmocka");
    assert_int_equal(need("", "--check cmocka").status, 1);
    assert_int_equal(need("", "--check perl").status, 0);
    assert_string_equal(calls(), "");
}

TEST(failures_are_named)
{
    new_machine(NULL, 0);
    struct outcome no_manager = need("", "readline");
    assert_int_equal(no_manager.status, 1);
    assert_contains(no_manager.err, "missing: readline");
    assert_int_equal(need("", "readlime").status, 2);

    add_tool("dnf", "exit 1");
    struct outcome refused = need("", "readline");
    assert_int_equal(refused.status, 1);
    assert_contains(refused.err, "still missing: readline");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_manager_installs_only_what_is_missing),
        cmocka_unit_test(sudo_is_used_only_where_needed),
        cmocka_unit_test(installing_can_be_turned_off),
        cmocka_unit_test(failures_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
