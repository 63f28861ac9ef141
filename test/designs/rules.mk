# The library's tests share a rig.
LIBRARY_TESTS = $(patsubst %.c,%,$(wildcard test/heap/*_test.c test/designs/*_test.c))
$(LIBRARY_TESTS:%=$(BUILD)/%): $(BUILD)/obj/test/designs/rig.o
