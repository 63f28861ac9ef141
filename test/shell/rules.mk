$(BUILD)/test/shell/prompt_test: $(BUILD)/obj/test/shell/terminal.o
