# `make test-32`: the library's tests as 32-bit x86 programs, emulated if the kernel refuses them.

PORT = $(BUILD)/32
PORT_TESTS = $(LIBRARY_TESTS:%=$(PORT)/%)
RUNS_32 = $(PORT)/probe 2>/dev/null

.PHONY: test-32
test-32:
	@$(NEEDS) compiler multilib
	+@$(SUBMAKE) BUILD=$(PORT) CFLAGS='$(CFLAGS) -m32' CPPFLAGS=-Itest/port \
	    CMOCKA_LIBS=test/port/cmocka.c PROGRAM_SOURCES='$(wildcard src/base/*.c)' \
	    PROGRAM_OBJECTS= $(PORT_TESTS)
	@echo 'int main(void) { return 0; }' | $(CC) -m32 -x c - -o $(PORT)/probe
	@$(RUNS_32) || $(NEEDS) qemu
	@JOBS=$(JOBS) RUNNER=$$($(RUNS_32) || echo qemu-i386) test/run.sh $(PORT_TESTS)
