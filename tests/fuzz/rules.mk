# `make fuzz`, and the same targets in the unit tests. See README.md in this folder.

SECONDS ?= 300
TARGETS ?= $(notdir $(wildcard tests/fuzz/inputs/*))
FUZZ_CFLAGS = -O1 -g -fno-omit-frame-pointer -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all \
	-DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
FUZZ_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out %/main.c,$(wildcard tests/fuzz/*.c)))
# What stand_ins.c takes the place of while a target runs.
FUZZ_WRAPPED = text_file_open connections_take connections_give PQexecParams database_json crypto_verify \
	http_server_new MHD_lookup_connection_value epp_client_send epp_client_has secret_hash secret_matches

.PHONY: fuzz

fuzz:
	@$(MAKE) --no-print-directory deps DEPS="build fuzz"
	@$(MAKE) --no-print-directory -s -j$(JOBS) CC=clang CFLAGS="$(FUZZ_CFLAGS)" BUILD=$(BUILD)/fuzz $(BUILD)/fuzz/fuzzer
	@tests/fuzz/run $(BUILD)/fuzz $(SECONDS) $(TARGETS)

$(BUILD)/fuzzer: $(BUILD)/tests/fuzz/main.o $(FUZZ_OBJECTS) $(LIBRARY_OBJECTS)
	@echo "  LD  $@"
	@$(CC) $(CFLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(BUILD)/tests/unit/fuzz_inputs.o: DEFINES += -DFUZZ_INPUTS='"$(CURDIR)/tests/fuzz/inputs"'
$(BUILD)/unit-tests: $(FUZZ_OBJECTS)
$(BUILD)/unit-tests $(BUILD)/fuzzer: LIBRARIES += $(FUZZ_WRAPPED:%=-Wl,--wrap=%)

-include $(wildcard $(BUILD)/tests/fuzz/*.d)
