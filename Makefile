VERSION = 0.1.0

PREFIX ?= /usr/local
SYSCONFDIR ?= /etc
LOCALSTATEDIR ?= /var
UNITDIR ?= $(PREFIX)/lib/systemd/system
BUILD ?= build
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell nproc)

# A folder may include only from those before it; `make lint` checks that.
PARTS = base dns policy scanner sql notify registry daemon cli
PACKAGES = ldns libuv libunbound libssl libcrypto libpq jansson libidn2 zlib libxml-2.0 icu-uc libcurl \
	libmicrohttpd

MACHINE := $(shell $(CC) -dumpmachine 2>/dev/null)
HARDENING = -D_FORTIFY_SOURCE=2 -fstack-protector-strong -fPIE \
	$(if $(filter x86_64-%,$(MACHINE)),-fstack-clash-protection -fcf-protection) \
	$(if $(filter aarch64-%,$(MACHINE)),-mbranch-protection=standard)
CFLAGS ?= -O2 -g $(HARDENING)
LDFLAGS ?= -Wl,-z,relro,-z,now,-z,noexecstack $(if $(filter -fPIE,$(CFLAGS)),-pie)
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wformat \
	-Wformat-security
DEFINES = -D_GNU_SOURCE -DVERSION='"$(VERSION)"' -DSYSCONFDIR='"$(SYSCONFDIR)"' \
	-DLOCALSTATEDIR='"$(LOCALSTATEDIR)"'
# Libraries' headers are system headers, so that their warnings are not taken for ours.
COMPILE = -std=c11 -pthread -I. $(DEFINES) $(CPPFLAGS) \
	$(patsubst -I%,-isystem %,$(shell pkg-config --silence-errors --cflags $(PACKAGES)))
LIBRARIES = -pthread $(shell pkg-config --libs $(PACKAGES))

ifdef WERROR
WARNINGS += -Werror
endif
ifeq ($(SANITIZE),thread)
override CFLAGS = -O1 -g -fsanitize=thread
SANITIZER_OBJECTS = $(BUILD)/tests/races/libraries.o
else ifdef SANITIZE
override CFLAGS = -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
# The tests start the program thousands of times, which is quicker so. Clang does this by itself.
LIBRARIES += $(if $(findstring clang,$(CC)),,-static-libasan -static-libubsan)
endif

SOURCES = $(wildcard $(PARTS:%=%/*.c) $(PARTS:%=%/*/*.c))
SQL = sql/migrations sql/routines $(wildcard sql/*.sql sql/*/*.sql)
LIBRARY_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out cli/main.c,$(SOURCES))) $(BUILD)/embedded_sql.o \
	$(BUILD)/embedded_style.o $(SANITIZER_OBJECTS)
TEST_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/*.c))
BENCH_HELPERS = $(BUILD)/bench-network $(BUILD)/bench-reader $(BUILD)/bench-relay

.PHONY: all deps demo check check-database races bench lint format install uninstall deb clean have-libraries
.DELETE_ON_ERROR:

all: $(BUILD)/cdsagent

$(BUILD)/cdsagent: $(BUILD)/cli/main.o $(LIBRARY_OBJECTS)
	@echo "  LD  $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(BUILD)/unit-tests: $(TEST_OBJECTS) $(LIBRARY_OBJECTS)
	@echo "  LD  $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES) $$(pkg-config --libs check)

$(BUILD)/bench-network: LIBRARIES += -levent_core
$(BUILD)/bench-reader: $(LIBRARY_OBJECTS)
$(BENCH_HELPERS): $(BUILD)/bench-%: $(BUILD)/tests/bench/%.o
	@echo "  LD  $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(TEST_OBJECTS): WARNINGS = -Wall

$(BUILD)/%.o: %.c Makefile | have-libraries
	@echo "  CC  $<"
	@mkdir -p $(@D)
	@$(CC) $(COMPILE) $(WARNINGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/embedded_sql.o: sql/embed sql/embedded.h sql/routines-date $(SQL) | have-libraries
	@echo "  SQL $@"
	@mkdir -p $(@D)
	@sql/embed >$(@:.o=.c)
	@$(CC) $(COMPILE) $(CFLAGS) -c -o $@ $(@:.o=.c)

$(BUILD)/embedded_style.o: registry/web/style.css
	@echo "  CSS $@"
	@mkdir -p $(@D)
	@{ echo 'const char html_style[] = ""'; sed -e 's/[\\"?]/\\&/g' -e 's/.*/"&\\n"/' $<; echo ';'; } >$(@:.o=.c)
	@$(CC) $(CFLAGS) -c -o $@ $(@:.o=.c)

have-libraries:
	@pkg-config --print-errors --exists $(PACKAGES) || \
		{ echo "A library is missing. On Debian, 'make deps' installs them all." >&2; exit 1; }

DEPS ?= build demo check
deps:
	@contrib/install-deps $(DEPS)

# These build in a second make, which sees the libraries that the first has just installed.
demo:
	@$(MAKE) --no-print-directory deps DEPS="build demo"
	@$(MAKE) --no-print-directory -s -j$(JOBS) all
	@contrib/demo/demo $(BUILD)/cdsagent $(if $(filter-out 0 no,$(BROWSE)),--browse)

check:
	@$(MAKE) --no-print-directory deps DEPS="build demo check"
	@$(MAKE) --no-print-directory -j$(JOBS) all $(BUILD)/unit-tests
	@$(MAKE) --no-print-directory -j$(JOBS) SANITIZE=1 BUILD=$(BUILD)/sanitized all $(BUILD)/sanitized/unit-tests
	@tests/run $(BUILD) $(BUILD)/sanitized

# With POSTGRES_BIN=FOLDER, on that PostgreSQL.
check-database:
	@$(MAKE) --no-print-directory deps DEPS="build demo check"
	@$(MAKE) --no-print-directory -j$(JOBS) all $(BUILD)/unit-tests
	@PYTEST_ADDOPTS="-m database $$PYTEST_ADDOPTS" tests/run $(BUILD)

races:
	@$(MAKE) --no-print-directory deps DEPS="build demo check"
	@$(MAKE) --no-print-directory -j$(JOBS) SANITIZE=thread BUILD=$(BUILD)/races all $(BUILD)/races/unit-tests
	@tests/run $(BUILD)/races

bench:
	@$(MAKE) --no-print-directory deps DEPS="build bench"
	@$(MAKE) --no-print-directory -s -j$(JOBS) all $(BENCH_HELPERS)
	@$(PYTHON) -B tests/bench/bench --build $(BUILD) $(ARGS)

lint:
	@$(MAKE) --no-print-directory deps DEPS="build lint"
	@$(MAKE) --no-print-directory -s -j$(JOBS) WERROR=1 CFLAGS=-O0 BUILD=$(BUILD)/strict all
	@PYTHON=$(PYTHON) JOBS=$(JOBS) PARTS="$(PARTS)" tests/lint $(COMPILE)

format:
	@clang-format -i $(wildcard $(PARTS:%=%/*.[ch]) $(PARTS:%=%/*/*.[ch]) tests/*/*.[ch])

FILLED = $(addprefix $(BUILD)/install/,cdsagent.8 cdsagent.conf.5 cdsagent.conf cdsagent.service cdsagent.bash \
	cdsagent.sysusers)
ROOT = $(DESTDIR)$(PREFIX)
CONF = $(DESTDIR)$(SYSCONFDIR)/cdsagent.conf

# Made each time, since they hold paths that the command line can change.
.PHONY: $(FILLED)
$(FILLED): $(BUILD)/install/%: contrib/install/%.in
	@mkdir -p $(@D)
	@rm -f $@
	@VERSION='$(VERSION)' PREFIX='$(PREFIX)' SYSCONFDIR='$(SYSCONFDIR)' LOCALSTATEDIR='$(LOCALSTATEDIR)' \
		awk -f contrib/install/fill.awk $< >$@

install: $(BUILD)/cdsagent $(FILLED)
	install -D -m 755 $(BUILD)/cdsagent $(ROOT)/bin/cdsagent
	install -D -m 644 -t $(ROOT)/share/doc/cdsagent README.md COPYING $(BUILD)/install/cdsagent.conf
	for page in $(wildcard docs/*.* docs/*/*); do install -D -m 644 $$page $(ROOT)/share/doc/cdsagent/$$page || exit; done
	install -D -m 644 -t $(ROOT)/share/man/man8 $(BUILD)/install/cdsagent.8
	install -D -m 644 -t $(ROOT)/share/man/man5 $(BUILD)/install/cdsagent.conf.5
	install -D -m 644 $(BUILD)/install/cdsagent.bash $(ROOT)/share/bash-completion/completions/cdsagent
	install -D -m 644 $(BUILD)/install/cdsagent.sysusers $(ROOT)/lib/sysusers.d/cdsagent.conf
	install -D -m 644 -t $(DESTDIR)$(UNITDIR) $(BUILD)/install/cdsagent.service
	@test -e $(CONF) || install -D -m 644 $(BUILD)/install/cdsagent.conf $(CONF) 2>/dev/null || \
		echo "$(CONF) cannot be written; none is needed, and $(ROOT)/share/doc/cdsagent has a copy."

# A settings file that was edited stays, as does the database.
uninstall:
	if cmp -s $(CONF) $(ROOT)/share/doc/cdsagent/cdsagent.conf; then rm -f $(CONF); fi
	rm -rf $(ROOT)/bin/cdsagent $(ROOT)/share/doc/cdsagent
	rm -f $(ROOT)/share/man/man8/cdsagent.8 $(ROOT)/share/man/man5/cdsagent.conf.5 \
		$(ROOT)/share/bash-completion/completions/cdsagent $(ROOT)/lib/sysusers.d/cdsagent.conf \
		$(DESTDIR)$(UNITDIR)/cdsagent.service

deb:
	@$(MAKE) --no-print-directory deps DEPS="build package"
	@JOBS=$(JOBS) contrib/debian/build-package $(VERSION) $(BUILD) $(PARTS)

clean:
	rm -rf $(BUILD)

include tests/fuzz/rules.mk

-include $(patsubst %.o,%.d,$(BUILD)/cli/main.o $(LIBRARY_OBJECTS) $(TEST_OBJECTS)) $(wildcard $(BUILD)/tests/bench/*.d)
