#include "support/support.h"

#include "base/random.h"
#include "trace/slots.h"
#include "trace/trace.h"

#include <stdlib.h>

static struct trace trace;
static struct error error;

/* The operations as "a0:100 r0:200 f0 ", by slot; NULL if the text is refused. */
static const char *read_bytes(const char *bytes, size_t length)
{
    struct reader reader;
    reader_open_memory(&reader, "t", bytes, length);
    bool loaded = trace_read(&trace, &reader, &error);
    reader_close(&reader);
    if (!loaded)
        return NULL;
    const char *text = "";
    for (struct trace_batch batch = {0}; trace_next_batch(&trace, &batch);)
        for (const struct trace_op *op = batch.ops; op < batch.ops + batch.count; op++)
            text = op->kind == TRACE_FREE
                       ? format_text("%sf%u ", text, op->slot)
                       : format_text("%s%c%u:%zu ", text, "ar"[op->kind], op -> slot, op -> size);
    trace_close(&trace);
    return text;
}

static const char *read_text(const char *text)
{
    return read_bytes(text, strlen(text));
}

static void expect_clean(const char *text, const char *format, const char *operations)
{
    assert_string_equal(read_text(text), operations);
    assert_string_equal(trace.format, format);
    assert_int_equal(trace.flaw_count, 0);
}

static void expect_flaw(const char *text, const char *operations, const char *part)
{
    assert_string_equal(read_text(text), operations);
    assert_int_equal(trace.flaw_count, 1);
    assert_contains(trace.flaws[0].message, part);
}

TEST(rep_headers_have_four_lines_two_or_none)
{
    static const char *const HEADERS[] = {"20000\n2\n4\n1\n", "2\n4\n", ""};
    for (size_t i = 0; i < COUNT_OF(HEADERS); i++)
        expect_clean(format_text("%sa 7 10\na 3 20\nr 7 30\nf 3\n", HEADERS[i]), "rep",
                     "a0:10 a1:20 r0:30 f1 ");
    expect_clean("4096\n0\n0\n1\n", "rep", "");
    expect_flaw("1\n2\n3\na 0 1\n", "a0:1 ", "t:4: the header above has 3 lines");
}

TEST(rep_ids_may_be_reused_or_huge)
{
    expect_clean("a 0 1\nf 0\na 0 2\na 18446744073709551615 3\nf 0\n", "rep",
                 "a0:1 f0 a0:2 a1:3 f0 ");
    expect_clean("a 0 1\na 0 2\nf 0\n", "rep", "a0:1 a1:2 f1 "); /* the first block leaks */
    expect_clean("r 4 8\nf -1\n", "rep", "a0:8 ");
}

TEST(unknown_frees_are_counted_and_skipped)
{
    expect_clean("f 9\na 0 1\nf 0\nf 0\n", "rep", "a0:1 f0 ");
    assert_int_equal(trace.unknown_frees, 2);
    expect_clean("- 0x10\n< 0x20\n> 0x30 0x8\n", "mtrace", "a0:8 ");
    assert_int_equal(trace.unknown_frees, 2);
}

TEST(a_malformed_line_is_named_and_skipped)
{
    static const char *const BAD[] = {
        "a 1", "a 1 -5", "a 1 4,096", "a 1 4 096", "x 1 2",
        "f",   "f 1 2",  "a x 1",     "12",        "a 1 99999999999999999999"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        expect_flaw(format_text("a 0 1\n\n%s\nf 0\n", BAD[i]), "a0:1 f0 ", "t:3: ");
    expect_flaw("My trace\n1\n1\na 0 1\n", "a0:1 ", "t:1: ");
    expect_flaw("= Start\n+ 0x10 0x8\n+ 0x20 8\n", "a0:8 ", "t:3: ");
    expect_flaw("+ 0x10 0x8\n> 0x20 0x9\n", "a0:8 a1:9 ", "t:2: half of a realloc");
    expect_flaw("--1-- malloc(8) = 0x10\n--1-- malloc(x) = 0x20\n", "a0:8 ", "t:2: ");
}

TEST(a_truncated_file_says_so)
{
    expect_flaw("2\n4\na 0 1\na 1 2\n", "a0:1 a1:2 ", "truncated: it ends after 2 of the 4");
    expect_flaw("20000\n", "", "truncated");
    expect_flaw("a 0 1\na 1", "a0:1 ", "truncated");
    expect_flaw("+ 0x10 0x8\n< 0x10\n", "a0:8 ", "truncated");
    expect_flaw("+ 0x10 0x8\n@ ./a:[0x11", "a0:8 ", "truncated");
    expect_flaw("--1-- malloc(8) = 0x10\n--1-- malloc(9)", "a0:8 ", "truncated");
    expect_flaw("--1-- malloc(8) = 0x10\n--1-- mall", "a0:8 ", "truncated");
    expect_flaw("==1== Memcheck, a memory error detector\n--1-- malloc(8) = 0x10\n", "a0:8 ",
                "truncated");
}

TEST(what_is_no_trace_gets_one_message)
{
    assert_null(read_text(""));
    assert_string_equal(error.message, "t is empty");
    assert_null(read_text("alloc 100\nfree 1\n"));
    assert_contains(error.message,
                    "t:1: expected a line of a trace, not \"alloc 100\". A trace is");
    assert_null(read_text("a20\na30\nf1\n"));
    assert_contains(error.message, "for a memshell script, use source");
    assert_null(read_text("%PDF-1.4\n1\n"));
    assert_contains(error.message, "PDF");
    assert_null(read_text("==1== Memcheck, a memory error detector\n"));
    assert_contains(error.message, "--trace-malloc=yes");
    assert_null(read_text("a 0 1\nx\nx\nx\nx\nx\nx\nx\nx\nx\nx\nx\n"));
    assert_contains(error.message, "t:2: ");
    assert_false(trace_load(&trace, scratch_path("absent"), &error));
    assert_int_equal(error.code, ERROR_IO);
}

TEST(files_as_people_save_them)
{
    expect_clean("a 0 100 bytes\na 1 1,5K # note\nr 0 0x10\n", "rep", "a0:100 a1:1536 r0:16 ");
    expect_flaw("a 0 4,096\n", "", "write 4096");
    expect_clean("\xef\xbb\xbf"
                 "1\r\n2\r\n\r\n# caf\xe9\r\n\ta\t0\xc2\xa0"
                 "10 \rF 0 # done",
                 "rep", "a0:10 f0 ");
    static const char WIDE[] = "\xff\xfe"
                               "a\0 \0"
                               "0\0 \0"
                               "7\0\r\0\n\0";
    assert_string_equal(read_bytes(WIDE, sizeof WIDE - 1), "a0:7 ");
}

TEST(mtrace_calls)
{
    expect_clean("= Start\n"
                 "@ ./my prog - 2:(main+27)[0x1300] + 0x10b0 0x64\n"
                 "@ ./s:[0x1328] < 0x10b0\n"
                 "@ ./s:[0x1328] > 0x1170 0x1388\n"
                 "@ /lib/libstdc++.so.6:(_Znwm+1c)[0xa958c] + 0x10b0 0\n"
                 "@ [0x139f] + (nil) 0x1000000000000000\n"
                 "@ [0x13bc] ! 0x1170 0x1000000000000000\n"
                 "- 0x1170\n"
                 "+ 0x10b0 0x5\n"
                 "= End\n",
                 "mtrace", "a0:100 r0:5000 a1:0 f0 f1 a1:5 ");
    assert_int_equal(trace.failed_calls, 2);
}

TEST(valgrind_calls)
{
    expect_clean("the program speaks first\n"
                 "--71-- Reading syms from /bin/ls (0x1000)\n"
                 "--71-- calloc(3,20) = 0xA0\n"
                 "--71-- realloc(0x0,7)malloc(7) = 0xB0\n"
                 "--71-- realloc(0xB0,0)free(0xB0)\n"
                 "--71--  = 0\n"
                 "--71-- free(0x0)\n"
                 "--72-- free(0xA0)\n"
                 "--71-- calloc(1152921504606846976,1048576)malloc(5) = 0xC0\n"
                 "--71-- malloc_usable_size(0xC0) = 5\n"
                 "--71-- realloc(0x1234,5)Invalid free() / delete / delete[] / realloc()\n"
                 "==71==    at 0x484682F: realloc (in vgpreload_memcheck-amd64-linux.so)\n"
                 "--71--  = 0x0\n"
                 "no line end--71-- memalign(al 64, size 33) = 0xD0\n"
                 "--00:00:00:00.612 71-- _ZnamSt11align_val_t(size 256, al 64) = 0xE0\n"
                 "--71-- _ZdaPvSt11align_val_t(0xE0)\n"
                 "--71-- _Znwm(4)_Znam(6) = 0xF0\n"
                 "--71--  = 0xF8\n"
                 "--71-- realloc(0xA0,90) = 0xA8\n",
                 "valgrind", "a0:60 a1:7 f1 a1:5 a2:33 a3:256 f3 a3:6 a4:4 r0:90 ");
    assert_int_equal(trace.foreign_calls, 1);
    assert_int_equal(trace.failed_calls, 2);
    assert_int_equal(trace.unknown_frees, 0);
}

TEST(a_child_may_cut_into_a_call)
{
    expect_clean("--71-- _Znwm(29)--72-- free(0x0)\n"
                 "--72-- free(0x0)\n"
                 " = 0xA0\n"
                 "--72-- malloc(4)--71-- _ZdlPv(0xA0)\n"
                 " = 0xC0\n",
                 "valgrind", "a0:29 f0 ");
    assert_int_equal(trace.foreign_calls, 3);
}

TEST(a_long_trace_can_be_gone_through_twice)
{
    enum { PAIRS = TRACE_BATCH + 5 };
    struct buffer text = {0};
    for (size_t i = 0; i < PAIRS; i++)
        buffer_printf(&text, "a %zu %zu\nf %zu\n", i, i, i);
    assert_true(trace_load(&trace, scratch_bytes("long.rep", text.data, text.length), &error));
    assert_int_equal(trace.slot_count, 1);
    assert_true(trace.spool >= 0);
    /* Less than the trace has. Huge pages leave the array just short of a batch, so it doubles. */
    assert_true(trace.capacity <= 2 * (size_t)TRACE_BATCH);
    for (int pass = 0; pass < 2; pass++) {
        size_t seen = 0;
        for (struct trace_batch batch = {0}; trace_next_batch(&trace, &batch);)
            for (size_t i = 0; i < batch.count; i++, seen++)
                assert_int_equal(batch.ops[i].size, seen % 2 == 0 ? seen / 2 : 0);
        assert_int_equal(seen, 2 * PAIRS);
    }
    trace_close(&trace);

    setenv("TMPDIR", scratch_path("absent"), 1);
    assert_false(trace_load(&trace, scratch_path("long.rep"), &error));
    assert_contains(error.message, "temporary file");
    unsetenv("TMPDIR");
    buffer_free(&text);
}

TEST(slots_agree_with_a_plain_array)
{
    enum { KEYS = 500 };
    uint32_t model[KEYS];
    memset(model, 0xff, sizeof model);
    struct slots slots = {0};
    uint64_t seed = 1;
    for (int step = 0; step < 50000; step++) {
        uint64_t key = random_between(&seed, 0, KEYS - 1);
        assert_int_equal(slots_unbind(&slots, key * 16), model[key]);
        if (model[key] == NO_SLOT) {
            model[key] = slots_take(&slots);
            slots_bind(&slots, key * 16, model[key]);
        } else {
            slots_give_back(&slots, model[key]);
            model[key] = NO_SLOT;
        }
    }
    assert_true(slots.count <= KEYS);
    slots_free(&slots);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rep_headers_have_four_lines_two_or_none),
        cmocka_unit_test(rep_ids_may_be_reused_or_huge),
        cmocka_unit_test(unknown_frees_are_counted_and_skipped),
        cmocka_unit_test(a_malformed_line_is_named_and_skipped),
        cmocka_unit_test(a_truncated_file_says_so),
        cmocka_unit_test(what_is_no_trace_gets_one_message),
        cmocka_unit_test(files_as_people_save_them),
        cmocka_unit_test(mtrace_calls),
        cmocka_unit_test(valgrind_calls),
        cmocka_unit_test(a_child_may_cut_into_a_call),
        cmocka_unit_test(a_long_trace_can_be_gone_through_twice),
        cmocka_unit_test(slots_agree_with_a_plain_array),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
