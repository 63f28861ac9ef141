# The styles and the script of exported pictures and pages are built into the program.
VIEW_ASSETS = $(wildcard src/view/assets/*)
PROGRAM_OBJECTS += $(BUILD)/generated/view_assets.o

$(BUILD)/generated/view_assets.c: src/base/embed.sh $(VIEW_ASSETS)
	@mkdir -p $(@D)
	src/base/embed.sh VIEW_ASSETS $(VIEW_ASSETS) >$@
