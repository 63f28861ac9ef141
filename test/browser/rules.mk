# `make test-browser`: exported pages and pictures in headless Chromium, driven by Node.js alone.
# CHROMIUM names the browser if it is not on PATH. Screenshots are left in $(BUILD)/browser.
.PHONY: test-browser
test-browser:
	@$(NEEDS) compiler readline node $(if $(CHROMIUM),,chromium)
	+@$(SUBMAKE) $(BUILD)/memshell
	@CHROMIUM='$(CHROMIUM)' node test/browser/export_test.mjs $(BUILD)/memshell $(BUILD)/browser
