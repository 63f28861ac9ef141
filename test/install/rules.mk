# `make test-install`: installs memshell in each of three ways, in a scratch folder, and uses it.

.PHONY: test-install
test-install: dist
	@$(NEEDS) compiler readline git clang pkg-config man dpkg
	@JOBS=$(JOBS) test/install/installed.sh $(BUILD)/$(DIST).tar.gz

$(BUILD)/test/install/library_doc_test: | $(BUILD)/libmemshell.a
$(BUILD)/obj/test/install/library_doc_test.o: ALL_CPPFLAGS += \
    -DCOMPILER='"$(CC) $(CFLAGS) $(LDFLAGS)"' -DLIBRARY='"$(BUILD)/libmemshell.a"'
