/* Does to malloc what its argument names, some of it wrong on purpose. */
#include <errno.h>
#include <malloc.h>
#include <mcheck.h>
#include <pthread.h>
#include <signal.h>

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), _exit(1)))

static char *self;

static bool aligned(const void *pointer, size_t alignment)
{
    return pointer != NULL && (uintptr_t)pointer % alignment == 0;
}

static bool filled(const unsigned char *bytes, size_t length, unsigned char value)
{
    return length == 0 || (bytes[0] == value && memcmp(bytes, bytes + 1, length - 1) == 0);
}

static void contract(void)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    void *pointer = malloc(0);
    REQUIRE(aligned(pointer, 16) && pointer != malloc(0));
    REQUIRE(realloc(pointer, 0) == NULL);
    REQUIRE(malloc_usable_size(NULL) == 0);

    pointer = strcpy(malloc(8), "kept");
    for (size_t less = 0; less < 64; less++) {
        REQUIRE((errno = 0, malloc(SIZE_MAX - less) == NULL && errno == ENOMEM));
        REQUIRE((errno = 0, realloc(pointer, SIZE_MAX - less) == NULL && errno == ENOMEM));
        REQUIRE(memalign(64, SIZE_MAX - less) == NULL && pvalloc(SIZE_MAX - less) == NULL);
    }
    REQUIRE((errno = 0, calloc(SIZE_MAX / 2 + 2, 2) == NULL && errno == ENOMEM));
    REQUIRE(reallocarray(pointer, SIZE_MAX / 2 + 2, 2) == NULL && strcmp(pointer, "kept") == 0);
    REQUIRE((errno = EDOM, free(pointer), errno == EDOM));

    REQUIRE(posix_memalign(&pointer, 24, 1) == EINVAL && posix_memalign(&pointer, 2, 1) == EINVAL);
    REQUIRE(posix_memalign(&pointer, 64, SIZE_MAX) == ENOMEM);
    REQUIRE(posix_memalign(&pointer, 256, 10) == 0 && aligned(pointer, 256));
    REQUIRE(aligned_alloc(24, 48) == NULL && errno == EINVAL);
    REQUIRE(aligned(aligned_alloc(1 << 20, 1), 1 << 20) && aligned(memalign(48, 1), 64));
    REQUIRE(aligned(valloc(1), page));
    REQUIRE(aligned(pointer = pvalloc(1), page) && malloc_usable_size(pointer) >= page);

    for (size_t size = 100; size < 2000000; size *= 11) {
        free(memset(malloc(size), 0xff, size));
        REQUIRE(filled(pointer = calloc(size, 1), size, 0));
        free(pointer);
    }
}

/* Random calls, each block filled to its usable size and checked before it is touched again. */
static void *churn(void *seed_as_pointer)
{
    enum { BLOCKS = 40 };
    unsigned seed = (unsigned)(uintptr_t)seed_as_pointer;
    unsigned char *blocks[BLOCKS] = {0};
    size_t sizes[BLOCKS] = {0};
    for (int step = 0; step < 3000; step++) {
        unsigned char i = (unsigned char)(rand_r(&seed) % BLOCKS);
        size_t size = 1 + (size_t)rand_r(&seed) % 300;
        size_t alignment = (size_t)16 << rand_r(&seed) % 4;
        REQUIRE(filled(blocks[i], sizes[i], i));
        if (rand_r(&seed) % 2 == 0) {
            blocks[i] = realloc(blocks[i], size);
            REQUIRE(aligned(blocks[i], 16) &&
                    filled(blocks[i], size < sizes[i] ? size : sizes[i], i));
        } else {
            free(blocks[i]);
            REQUIRE(aligned(blocks[i] = memalign(alignment, size), alignment));
        }
        REQUIRE((sizes[i] = malloc_usable_size(blocks[i])) >= size);
        memset(blocks[i], i, sizes[i]);
    }
    for (int i = 0; i < BLOCKS; i++)
        free(blocks[i]);
    return NULL;
}

static void churn_once(void)
{
    churn(NULL);
}

static void allocate_briefly(void)
{
    free(malloc(77));
}

static void in_child(void (*work)(void))
{
    int status;
    pid_t child = fork();
    if (child == 0) {
        work();
        _exit(0);
    }
    REQUIRE(waitpid(child, &status, 0) == child && status == 0);
}

static void threads(void)
{
    pthread_t workers[4];
    for (uintptr_t i = 0; i < 4; i++)
        REQUIRE(pthread_create(&workers[i], NULL, churn, (void *)i) == 0);
    for (int i = 0; i < 20; i++)
        in_child(allocate_briefly);
    for (int i = 0; i < 4; i++)
        pthread_join(workers[i], NULL);
}

/* Runs before libc's own constructors, and so before the library has seen a call or a fork. */
static void *early_block;
static void before_everything(int argc, char **argv)
{
    if (argc < 2 || strcmp(argv[1], "early") != 0)
        return;
    pthread_atfork(allocate_briefly, allocate_briefly, allocate_briefly);
    early_block = malloc(1000);
}
__attribute__((section(".preinit_array"), used)) static void *const PREINIT = before_everything;

static void early(void)
{
    printf("%zu\n", malloc_usable_size(early_block));
    in_child(churn_once);
}

static void untouched(void)
{
    enum { SIZE = 1 << 28 };
    static unsigned char resident[SIZE / 4096];
    void *block = calloc(SIZE, 1);
    REQUIRE(block != NULL);
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    REQUIRE(mincore((void *)((uintptr_t)block & -page), SIZE, resident) == 0);
    size_t count = 0;
    for (size_t i = 0; i < SIZE / page; i++)
        count += resident[i] & 1;
    REQUIRE(count < SIZE / page / 16);
}

static void exhaust(void)
{
    size_t count = 0;
    while (malloc(1000) != NULL)
        count++;
    REQUIRE(errno == ENOMEM);
    char text[32];
    write(STDOUT_FILENO, text, (size_t)sprintf(text, "%zu\n", count)); /* printf would allocate */
}

/* Its peak is 100 + 3000 bytes, with a hole between the two. */
static void known(void)
{
    void *first = malloc(100);
    void *second = calloc(10, 20);
    void *third = malloc(300);
    free(second);
    third = realloc(third, 3000);
    free(first);
    free(third);
    malloc(5);
}

static void traced(void)
{
    mtrace();
    known();
}

static void family(void)
{
    in_child(churn_once);
    known();
    in_child(churn_once);
}

static void become(void)
{
    malloc(7);
    execl(self, self, "known", NULL);
}

static void crash(void)
{
    known();
    close(STDERR_FILENO);
    raise(SIGKILL);
}

static void many(void)
{
    for (size_t i = 0; i < 200000; i++)
        free(malloc(i % 1000));
}

static void overflow(void)
{
    char *block = malloc(24);
    malloc(24);
    memset(block, 0x7f, 48);
    malloc(24);
}

static void free_wrongly(void)
{
    char *block = malloc(100);
    free(block + 16);
    free(&self);
    free(block);
    free(block);
    churn_once();
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } ACTS[] = {{"contract", contract},   {"churn", churn_once},
                {"threads", threads},     {"early", early},
                {"exhaust", exhaust},     {"known", known},
                {"untouched", untouched}, {"family", family},
                {"become", become},       {"crash", crash},
                {"overflow", overflow},   {"many", many},
                {"traced", traced},       {"free-wrongly", free_wrongly}};
    self = argv[0];
    for (size_t i = 0; argc == 2 && i < sizeof ACTS / sizeof *ACTS; i++) {
        if (strcmp(argv[1], ACTS[i].name) == 0) {
            ACTS[i].run();
            return 0;
        }
    }
    return 2;
}
