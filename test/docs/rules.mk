# `make docs` writes the files that follow from the code. The tests fail if they are out of date.

MANUAL = $(BUILD)/test/docs/manual

$(MANUAL): $(BUILD)/obj/test/docs/manual.o $(BUILD)/program.a
	$(LINK_TEST)

$(BUILD)/test/docs/reference_test: | $(MANUAL)

.PHONY: docs
docs: $(MANUAL) $(BUILD)/memshell
	$(MANUAL) reference.md >docs/reference.md
	$(MANUAL) memshell.1 >docs/memshell.1
	$(BUILD)/memshell --quiet -c 'source docs/heap.msh; export docs/heap.svg'
