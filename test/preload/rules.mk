# A program for the tests to run on the preload library, and the same linked statically.
ifeq ($(SYSTEM),Linux)
SUBJECT = $(BUILD)/test/preload/subject

$(SUBJECT)-static: SUBJECT_FLAGS = -static
$(SUBJECT) $(SUBJECT)-static: test/preload/programs/subject.c
	@mkdir -p $(@D)
	$(CC) -std=c11 -D_GNU_SOURCE -O0 -fno-builtin -w -pthread $(SUBJECT_FLAGS) $< -o $@

$(BUILD)/test/preload/library_test $(BUILD)/test/preload/run_test: | \
    $(SUBJECT) $(SUBJECT)-static $(BUILD)/libmemshell-preload.so
endif
