# make        installs missing packages and builds build/eddyline
# make run    ...and opens the tornado, or writes its picture when there is no display
# make test   every test;  make lint, make sanitize: the other checks of .ci/run;  make bench: speed and memory
# make fuzz   each parser under libFuzzer, for FUZZ_SECONDS

BUILD ?= build
CFLAGS ?= -O3 -g
FUZZ_SECONDS ?= 30
PYTHON ?= /usr/bin/python3
JOBS := $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
SUBMAKE = $(MAKE) --no-print-directory $(JOBS)

.PHONY: all run test bench docs lint format sanitize fuzz clean program unit-tests fuzzer tidy
all:
	@tools/setup.sh build
	@+$(SUBMAKE) program

run: all
	@if [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ]; then $(BUILD)/eddyline @tornado; else \
	  $(BUILD)/eddyline view @tornado -o $(BUILD)/tornado.png && echo "No display, so the picture is in $(BUILD)/tornado.png"; fi

test:
	@tools/setup.sh build test
	@+$(SUBMAKE) program unit-tests
	@EDDYLINE=$(BUILD)/eddyline $(PYTHON) tests/run.py $(ONLY)

bench: all build/peers/ready
	@EDDYLINE=$(BUILD)/eddyline $(PYTHON) tests/bench/run.py $(ONLY)

docs: all
	XDG_CONFIG_HOME=/nonexistent $(BUILD)/eddyline run tools/reference.lua >docs/reference.md

sanitize:
	@tools/setup.sh build test
	@+$(SUBMAKE) BUILD=build/sanitize program unit-tests \
	  CFLAGS="-O1 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-omit-frame-pointer"
	@EDDYLINE=build/sanitize/eddyline LSAN_OPTIONS=suppressions=$(CURDIR)/tests/leaks.supp:print_suppressions=0 \
	  $(PYTHON) tests/run.py $(or $(ONLY),unit/ lua/)

fuzz:
	@tools/setup.sh build test fuzz
	@+$(SUBMAKE) BUILD=build/fuzz fuzzer CC=clang WARNINGS=-w \
	  CFLAGS="-O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all"
	@$(PYTHON) tests/fuzz/run.py build/fuzz/open $(FUZZ_SECONDS) $(ONLY)

C_FILES = $(wildcard engine/*/*.[ch] bindings/*.[ch] tests/*/*.[ch])

lint: build/linters/ready
	@tools/setup.sh build test lint
	@clang-format --dry-run --Werror $(C_FILES)
	luacheck --quiet --no-color scripts tests tools
	build/linters/bin/ruff check --quiet . && build/linters/bin/ruff format --quiet --diff .
	$(PYTHON) tools/check_layers.py
	@+$(SUBMAKE) BUILD=build/strict CFLAGS="-O2 -Werror" program
	@+$(SUBMAKE) BUILD=build/portable CFLAGS="-O0 -Werror -DED_PORTABLE" program
	@+$(SUBMAKE) tidy

format: build/linters/ready
	@clang-format -i $(C_FILES)
	build/linters/bin/ruff format --quiet .

clean:
	rm -rf build

build/linters/ready:
	@tools/setup.sh lint
	@$(PYTHON) -m venv $(@D) && $(@D)/bin/pip install --quiet ruff==0.17.8 && touch $@

build/peers/ready:
	@tools/setup.sh test
	@$(PYTHON) -m venv $(@D) && $(@D)/bin/pip install --quiet --upgrade vtk streamtracer && touch $@

# The rest runs in a second make, after the packages are in place.

LIBRARIES = lua5.4 sdl2 epoxy pangocairo libcjson expat zlib liblz4 liblzma libedit qhull_r
ifneq ($(filter program unit-tests fuzzer tidy,$(MAKECMDGOALS)),)
INCLUDES := -Iengine $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LIBRARIES) stb netcdf hdf5))
# These two are loaded when a file needs them: with all that they pull in, linking them would slow every start.
soname = $(shell objdump -p $$($(CC) $(patsubst -L%,-B%,$(shell pkg-config --libs-only-L $1)) -print-file-name=lib$1.so) | sed -n 's/^ *SONAME *//p')
INCLUDES += -DED_NETCDF_LIBRARY='"$(call soname,netcdf)"' -DED_HDF5_LIBRARY='"$(call soname,hdf5)"'
LDLIBS := $(shell pkg-config --libs $(LIBRARIES)) -lm
endif
# Without contraction into fused multiply-adds, results are the same on every processor.
LANGUAGE = -std=c11 -D_GNU_SOURCE -pthread -ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd $(INCLUDES)
WARNINGS = -Wall -Wextra -Wconversion -Wshadow

ENGINE = $(patsubst %.c,$(BUILD)/%.o,$(wildcard engine/*/*.c))
BINDINGS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard bindings/*.c))
UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*.c))

program: $(BUILD)/eddyline
	@:
unit-tests: $(UNIT_TESTS)
	@:
fuzzer: $(BUILD)/open
	@:
tidy: $(patsubst %.c,$(BUILD)/%.tidy,$(filter %.c,$(C_FILES)))

$(BUILD)/eddyline: $(ENGINE) $(BINDINGS)
	@echo "LINK $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -pthread $^ $(LDLIBS) -o $@

$(BUILD)/open: $(BUILD)/tests/fuzz/open.o $(filter-out $(BUILD)/engine/render/% $(BUILD)/engine/platform/%,$(ENGINE))
	@$(CC) $(CFLAGS) -fsanitize=fuzzer -Wl,--as-needed -pthread $^ $(LDLIBS) -o $@

$(UNIT_TESTS): %: %.o $(ENGINE)
	@$(CC) $(CFLAGS) $(LDFLAGS) -pthread $^ $(LDLIBS) -lcmocka -o $@

$(BUILD)/%.o: %.c Makefile
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/%.tidy: %.c .clang-tidy $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(LANGUAGE) 2>$@.log || { cat $@.log; exit 1; }
	@touch $@

$(BUILD)/engine/render/raster.o: $(wildcard engine/render/shaders/*)

-include $(ENGINE:.o=.d) $(BINDINGS:.o=.d) $(UNIT_TESTS:=.d) $(BUILD)/tests/fuzz/open.d
