/*
 * The functions that the glibc manual lists under "Replacing malloc", on one heap under one lock.
 * The first call may come before any constructor has run, so each is ready to set everything up.
 */
#include "preload/reporter.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define EXPORT __attribute__((visibility("default")))

enum { LARGE_CALLOC = 256 << 10 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool ready, checking;
static struct arena arena;
static struct reporter reporter;

/* In the thread that holds the lock across a fork, the parent's id. Other models of thread-local
 * storage may call malloc. */
static _Thread_local pid_t forking __attribute__((tls_model("initial-exec")));

static void before_fork(void)
{
    pthread_mutex_lock(&lock);
    forking = getpid();
}

static void notice_fork(void)
{
    if (forking != getpid())
        reporter_forked(&reporter);
}

static void after_fork(void)
{
    notice_fork();
    forking = 0;
    pthread_mutex_unlock(&lock);
}

static void set_up(void)
{
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    struct settings settings = settings_read();
    if (!arena_open(&arena, &settings))
        report_no_heap(&settings);
    reporter_open(&reporter, &settings, &arena);
    checking = settings.check && arena.heap != NULL;
    ready = true;

    pthread_mutex_unlock(&lock); /* pthread_atfork may call malloc */
    pthread_atfork(before_fork, after_fork, after_fork);
    pthread_mutex_lock(&lock);
    pthread_setcancelstate(cancel_state, NULL);
}

static void unlock(void)
{
    if (forking == 0)
        pthread_mutex_unlock(&lock);
}

static void check(const char *call)
{
    struct mem_fault fault;
    if (!checking || mem_heap_check(arena.heap, &fault))
        return;
    report_fault(&reporter, call, &fault);
    checking = false;
    unlock(); /* a handler of SIGABRT may call malloc */
    abort();
}

/* A call in progress. */
struct call {
    const char *name;
    int error; /* errno as the caller will find it */
};

/* The check before a call finds what the program broke, before the design trips over it. */
static struct call enter(const char *name)
{
    struct call call = {name, errno};
    if (forking == 0)
        pthread_mutex_lock(&lock);
    else
        notice_fork(); /* another library's fork handler is calling */
    if (!ready)
        set_up();
    check(name);
    return call;
}

static void leave(struct call call)
{
    check(call.name);
    unlock();
    errno = call.error;
}

/* So that a program that never allocates is still seen to have loaded the library. */
__attribute__((constructor)) static void announce(void)
{
    leave(enter("start-up"));
}

/* Ends a call that has tried to allocate. */
static void *deliver(struct call call, enum trace_kind kind, void *pointer, size_t size,
                     size_t old_size)
{
    if (pointer != NULL) {
        report_call(&reporter, &arena, kind, arena_slot(&arena, pointer), old_size);
    } else {
        report_failure(&reporter, &arena, size);
        call.error = ENOMEM;
    }
    leave(call);
    return pointer;
}

static void *allocate(const char *name, size_t size, size_t alignment)
{
    struct call call = enter(name);
    return deliver(call, TRACE_ALLOC, arena_alloc(&arena, size, alignment), size, 0);
}

static void release(const char *name, void *pointer)
{
    if (pointer == NULL)
        return;
    struct call call = enter(name);
    size_t slot = arena_slot(&arena, pointer);
    if (slot != MEM_NONE) {
        size_t size = arena.holdings[slot].requested;
        arena_free(&arena, pointer);
        report_call(&reporter, &arena, TRACE_FREE, slot, size);
    } else {
        report_unknown_pointer(&reporter);
    }
    leave(call);
}

/* As glibc's, it frees when asked for 0 bytes. */
static void *reallocate(void *pointer, size_t size)
{
    if (pointer == NULL)
        return allocate("realloc", size, ALIGNMENT);
    if (size == 0) {
        release("realloc", pointer);
        return NULL;
    }
    struct call call = enter("realloc");
    size_t slot = arena_slot(&arena, pointer);
    if (slot == MEM_NONE) {
        report_unknown_pointer(&reporter);
        call.error = ENOMEM;
        leave(call);
        return NULL;
    }
    size_t old_size = arena.holdings[slot].requested;
    return deliver(call, TRACE_REALLOC, arena_realloc(&arena, pointer, size), size, old_size);
}

static size_t page_size(void)
{
    return (size_t)sysconf(_SC_PAGESIZE);
}

/* Whole pages are handed back instead: they read as zero, and cost nothing until touched. */
static void clear(unsigned char *bytes, size_t size)
{
    if (size >= LARGE_CALLOC) {
        size_t head = -(uintptr_t)bytes & (page_size() - 1);
        size_t tail = (size - head) % page_size();
        if (madvise(bytes + head, size - head - tail, MADV_DONTNEED) == 0) {
            memset(bytes + size - tail, 0, tail);
            size = head;
        }
    }
    memset(bytes, 0, size);
}

static size_t product(size_t count, size_t size)
{
    return size != 0 && count > SIZE_MAX / size ? SIZE_MAX : count * size;
}

static bool is_power_of_two(size_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */

EXPORT void *malloc(size_t size)
{
    return allocate("malloc", size, ALIGNMENT);
}

EXPORT void free(void *pointer)
{
    release("free", pointer);
}

EXPORT void *calloc(size_t count, size_t size)
{
    void *pointer = allocate("calloc", product(count, size), ALIGNMENT);
    if (pointer != NULL)
        clear(pointer, count * size);
    return pointer;
}

EXPORT void *realloc(void *pointer, size_t size)
{
    return reallocate(pointer, size);
}

EXPORT void *reallocarray(void *pointer, size_t count, size_t size)
{
    return reallocate(pointer, product(count, size));
}

EXPORT void *aligned_alloc(size_t alignment, size_t size)
{
    if (is_power_of_two(alignment))
        return allocate("aligned_alloc", size, alignment);
    errno = EINVAL;
    return NULL;
}

/* As glibc's, it rounds a bad alignment up. */
EXPORT void *memalign(size_t alignment, size_t size)
{
    size_t power = ALIGNMENT;
    while (power < alignment && power <= SIZE_MAX / 2)
        power *= 2;
    return allocate("memalign", size, power);
}

EXPORT int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;
    void *pointer = allocate("posix_memalign", size, alignment);
    if (pointer == NULL)
        return ENOMEM;
    *result = pointer;
    return 0;
}

EXPORT void *valloc(size_t size)
{
    return allocate("valloc", size, page_size());
}

EXPORT void *pvalloc(size_t size)
{
    size_t page = page_size();
    return allocate("pvalloc", product(size / page + (size % page != 0), page), page);
}

EXPORT size_t malloc_usable_size(void *pointer)
{
    struct call call = enter("malloc_usable_size");
    size_t size = arena_slot(&arena, pointer) != MEM_NONE ? arena_usable(&arena, pointer) : 0;
    leave(call);
    return size;
}

/* The frees of C23, and of very old programs. */

EXPORT void free_sized(void *pointer, size_t size)
{
    (void)size;
    release("free_sized", pointer);
}

EXPORT void free_aligned_sized(void *pointer, size_t alignment, size_t size)
{
    (void)alignment;
    (void)size;
    release("free_aligned_sized", pointer);
}

EXPORT void cfree(void *pointer)
{
    release("cfree", pointer);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
