# `make` builds into build/ and installs nothing. See README.md for the other targets.
#
# A part with rules of its own keeps them in a rules.mk beside its code. It may add to
# EXTRA_TARGETS (built by `make`), PROGRAM_OBJECTS (linked into the program and the tests) and
# OWN_RULE_SOURCES (sources that the rules below must leave alone).

BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS = -Wall -Wextra -Wconversion -Wshadow
ALL_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Iinclude -Isrc $(CPPFLAGS)
ALL_CFLAGS = -std=c11 $(WARNINGS) $(CFLAGS)
READLINE_LIBS ?= -lreadline
SANITIZERS = -fsanitize=address,undefined -fno-sanitize-recover=all

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

LIBRARY_SOURCES = $(wildcard src/heap/*.c src/designs/*.c)
SHELL_SOURCES = $(wildcard src/shell/*.c)
PROGRAM_SOURCES = $(filter-out $(LIBRARY_SOURCES) $(SHELL_SOURCES) $(OWN_RULE_SOURCES), \
                               $(wildcard src/*/*.c))
TEST_SOURCES = $(filter-out $(OWN_RULE_SOURCES),$(wildcard test/*/*_test.c))
TEST_PROGRAMS = $(patsubst %.c,$(BUILD)/%,$(TEST_SOURCES))

include $(wildcard src/*/rules.mk test/*/rules.mk)

.PHONY: all run test test-programs clean
all: $(if $(SHELL_SOURCES),$(BUILD)/memshell) $(BUILD)/libmemshell.a $(EXTRA_TARGETS)

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/libmemshell.a: $(call objects,$(LIBRARY_SOURCES))
	rm -f $@ && $(AR) rcs $@ $^

# All of the program but main and Readline, so that tests can link with any part of it.
$(BUILD)/program.a: $(call objects,$(PROGRAM_SOURCES) $(LIBRARY_SOURCES)) $(PROGRAM_OBJECTS)
	rm -f $@ && $(AR) rcsP $@ $^

$(BUILD)/memshell: $(call objects,$(SHELL_SOURCES)) $(BUILD)/program.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(READLINE_LIBS) $(LDLIBS) -o $@

$(BUILD)/obj/test/%.o: ALL_CPPFLAGS += -Itest

$(BUILD)/test/%_test: $(BUILD)/obj/test/%_test.o $(call objects,$(wildcard test/support/*.c)) \
                      $(BUILD)/program.a
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ -lcmocka $(LDLIBS) -o $@

run: all
	@$(BUILD)/memshell

test-programs: all $(TEST_PROGRAMS)

test: test-programs
	$(MAKE) BUILD=$(BUILD)/sanitized CFLAGS='-O1 -g $(SANITIZERS)' test-programs
	test/run.sh $(BUILD) $(BUILD)/sanitized

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/obj/*/*/*.d)
