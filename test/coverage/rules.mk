# `make coverage`: the lines of src/ that the tests reach, by file.

COVERED = $(BUILD)/coverage

.PHONY: coverage
coverage:
	@$(NEEDS) compiler readline cmocka perl git
	+@$(SUBMAKE) BUILD=$(COVERED) CC=gcc CFLAGS='-O0 --coverage' test-programs
	@find $(COVERED) -name '*.gcda' -delete
	@JOBS=$(JOBS) test/run.sh $(TEST_PROGRAMS:$(BUILD)/%=$(COVERED)/%)
	@test/coverage/report.sh $(COVERED)
