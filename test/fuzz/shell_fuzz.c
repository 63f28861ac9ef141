/*
 * The command parser with the shell behind it, under --safe. Whatever the script, nothing raw is
 * printed, the heap is sound unless it was overwritten, and Ctrl-C stops what takes long.
 */
#include "support/captive.h"

#include <sys/time.h>

#undef NDEBUG
#include <assert.h>

enum { PATIENCE_US = 200000 };

static void press_ctrl_c(int signal)
{
    (void)signal;
    interrupt_pending = 1;
}

static void interrupt_after(suseconds_t microseconds)
{
    sigaction(SIGVTALRM, &(struct sigaction){.sa_handler = press_ctrl_c, .sa_flags = SA_RESTART},
              NULL);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = microseconds}, NULL);
    interrupt_pending = 0;
}

static void check_printable(struct buffer *text)
{
    for (size_t i = 0; i < text->length; i++)
        assert(text->data[i] == '\n' ||
               ((unsigned char)text->data[i] >= ' ' && text->data[i] != '\177'));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct look look = {.width = MIN_WIDTH + size % 100, .ascii = size % 5 == 0};
    struct shell *shell = captive_open(size % 3 == 0 ? OUTPUT_JSON : OUTPUT_TEXT, look);
    shell->safe = true;
    interrupt_after(PATIENCE_US);
    captive_run(shell, (const char *)data, size);
    interrupt_after(0);

    const struct model *model = shell->session.model;
    struct mem_fault fault;
    assert(model->damage_count != 0 || mem_heap_check(model->heap, &fault));
    check_printable(&shell->output.out.text);
    check_printable(&shell->output.err.text);
    captive_close(shell);
    return 0;
}
