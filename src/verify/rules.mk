# The harness and the stand-in headers are compiled at run time, so the program carries their text.
HARNESS_FILES = $(sort $(wildcard src/verify/harness/*.[ch]))
SUPPLIED_FILES = $(sort $(wildcard src/verify/supplied/*.h))
VERIFY_TABLES = $(addprefix $(BUILD)/obj/src/verify/,protocol_files harness_files supplied_files)
PROGRAM_OBJECTS += $(VERIFY_TABLES:=.o)

$(BUILD)/obj/src/verify/protocol_files.c: src/verify/protocol.h
$(BUILD)/obj/src/verify/harness_files.c: $(HARNESS_FILES)
$(BUILD)/obj/src/verify/supplied_files.c: $(SUPPLIED_FILES)

$(VERIFY_TABLES:=.c): src/base/embed.sh
	@mkdir -p $(@D)
	sh $< $(basename $(@F)) $(filter-out $<,$^) >$@

$(VERIFY_TABLES:=.o): %.o: %.c
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -c $< -o $@
