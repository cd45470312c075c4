# make        installs missing packages and builds build/eddyline and build/libeddyline.so
# make run    ...and opens the gallery, or writes a picture when there is no display
# make test   every test;  make lint, make sanitize: the other checks of .ci/run;  make bench: speed and memory
# make fuzz   each parser under libFuzzer, for FUZZ_SECONDS;  make stress: random commands and events under the sanitizers
# make test-cuda-host   the CUDA code on the host, under ASan (part of make test);  make test-gpu: the same on a device
# make install, make uninstall   under PREFIX and DESTDIR;  make deb: a package;  make test-package: both, in chroots

BUILD ?= build
CFLAGS ?= -O3 -g
FUZZ_SECONDS ?= 30
STRESS_ROUNDS ?= 5
NVCC ?= nvcc
# CUDA=0 builds without the back end. Newer devices than these compile the last one's PTX when they first run it.
CUDA ?= $(if $(shell command -v $(NVCC)),1,0)
CUDA_ARCH ?= -gencode arch=compute_75,code=sm_75 -gencode arch=compute_80,code=[sm_80,compute_80]
SANITIZED = BUILD=build/sanitize CUDA=0 \
  CFLAGS="-O1 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-omit-frame-pointer"
PYTHON ?= /usr/bin/python3
JOBS := $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
SUBMAKE = $(MAKE) --no-print-directory $(JOBS)

.PHONY: all run test test-cuda-host test-gpu stand-in cuda-objects always bench docs gallery lint format sanitize stress fuzz clean program unit-tests fuzzer tidy
all:
	@tools/setup.sh build
	@+$(SUBMAKE) program

run: all
	@if [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ]; then $(BUILD)/eddyline; else \
	  $(BUILD)/eddyline view @tornado -o $(BUILD)/tornado.png && echo "No display, so the picture is in $(BUILD)/tornado.png"; fi

test:
	@tools/setup.sh build test
	@+$(SUBMAKE) program unit-tests stand-in
	@+$(SUBMAKE) $(SANITIZED) build/sanitize/tests/cuda/host_test
	@EDDYLINE=$(BUILD)/eddyline $(PYTHON) tests/run.py $(ONLY)

test-cuda-host:
	@+$(MAKE) --no-print-directory test ONLY="cuda/host_test cuda/program_test"

test-gpu:
	@+$(MAKE) --no-print-directory test ONLY=cuda/gpu_test

bench: all build/peers/ready
	@EDDYLINE=$(BUILD)/eddyline $(PYTHON) tests/bench/run.py $(ONLY)

docs: all
	XDG_CONFIG_HOME=/nonexistent $(BUILD)/eddyline run tools/reference.lua >docs/reference.md
	XDG_CONFIG_HOME=/nonexistent $(BUILD)/eddyline run tools/api.lua >docs/api.md
	XDG_CONFIG_HOME=/nonexistent $(BUILD)/eddyline run tools/surface.lua tests/surface.txt

gallery: all
	@XDG_CONFIG_HOME=/nonexistent $(BUILD)/eddyline run tools/gallery.lua $(BUILD)/gallery

sanitize:
	@tools/setup.sh build test
	@+$(SUBMAKE) $(SANITIZED) program unit-tests
	@EDDYLINE=build/sanitize/eddyline $(PYTHON) tests/run.py $(or $(ONLY),unit/ lua/ library/calls)

stress: all
	@tools/setup.sh test
	@+$(SUBMAKE) $(SANITIZED) program
	@+$(SUBMAKE) BUILD=build/threads CUDA=0 CFLAGS="-O1 -g -fsanitize=thread" program unit-tests
	@EDDYLINE=$(BUILD)/eddyline $(PYTHON) tests/run.py stress/data
	@EDDYLINE=build/sanitize/eddyline EDDYLINE_TEST_ROUNDS=$(STRESS_ROUNDS) $(PYTHON) tests/run.py lua/random stress/events
	@EDDYLINE=build/threads/eddyline $(PYTHON) tests/run.py unit/ lua/random stress/events

fuzz:
	@tools/setup.sh build test fuzz
	@+$(SUBMAKE) BUILD=build/fuzz CUDA=0 fuzzer CC=clang WARNINGS=-w \
	  CFLAGS="-O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all"
	@$(PYTHON) tests/fuzz/run.py build/fuzz/open $(FUZZ_SECONDS) $(ONLY)

ENGINE_FILES = $(wildcard engine/*/*.[ch] engine/*/*/*.[ch] engine/*/*/*/*.[ch])
C_FILES = $(ENGINE_FILES) $(wildcard bindings/*.[ch] bindings/library/*.[ch] tests/*/*.[ch] tests/*/*.cpp cuda/*)

lint: build/linters/ready
	@tools/setup.sh build test lint
	@clang-format --dry-run --Werror $(C_FILES)
	luacheck --quiet --no-color scripts tests tools
	build/linters/bin/ruff check --quiet . && build/linters/bin/ruff format --quiet --diff .
	@+$(SUBMAKE) lint-types
	$(PYTHON) tools/check_layers.py
	$(PYTHON) -B tools/check_lua_layers.py
	$(PYTHON) tools/check_linux.py
	@+$(SUBMAKE) BUILD=build/strict CUDA=0 CFLAGS="-O2 -Werror" program
	$(PYTHON) -B tools/check_objects.py build/strict
	@+$(SUBMAKE) BUILD=build/portable CUDA=0 CFLAGS="-O0 -Werror -DED_PORTABLE" program stand-in
ifeq ($(CUDA),1)
	@+$(SUBMAKE) BUILD=build/strict cuda-objects CUDA_ARCH="-arch=all-major --Werror all-warnings -Xptxas --warn-on-spills"
else
	@echo "Skipped: compiling cuda/ for devices, since there is no nvcc"
endif
	@+$(SUBMAKE) tidy

format: build/linters/ready
	@clang-format -i $(C_FILES)
	build/linters/bin/ruff format --quiet .

clean:
	rm -rf build

build/linters/ready:
	@tools/setup.sh lint
	@$(PYTHON) -m venv $(@D) && $(@D)/bin/pip install --quiet ruff==0.17.8 && touch $@

build/peers/ready: Makefile
	@tools/setup.sh test
	@$(PYTHON) -m venv $(@D) && $(@D)/bin/pip install --quiet --upgrade vtk streamtracer scikit-image numbacs && touch $@

# The rest runs in a second make, after the packages are in place.

# Each system has its own name for Lua 5.4, and `lua` may be another version.
LUA_NAMES = lua5.4 lua-5.4 lua54 lua
find_lua = $(firstword $(foreach name,$(LUA_NAMES),$(shell pkg-config --exists '$(name) >= 5.4' '$(name) < 5.5' && echo $(name))))
LIBRARIES = $(LUA_PACKAGE) sdl2 epoxy pangocairo libcjson expat zlib liblz4 liblzma libedit qhull_r
ifneq ($(filter program unit-tests stand-in fuzzer tidy %_test,$(MAKECMDGOALS)),)
LUA_PACKAGE := $(or $(find_lua),$(error pkg-config finds no Lua 5.4 under any of these names: $(LUA_NAMES)))
# Not every system has a .pc for these, and one that is missing would empty the whole answer of pkg-config.
HEADERS := $(foreach name,stb netcdf hdf5 udunits proj,$(shell pkg-config --exists $(name) && echo $(name)))
INCLUDES := -Iengine $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LIBRARIES) $(HEADERS)))
# These are loaded when they are needed; see engine/base/library.h.
soname = $(shell objdump -p $$($(CC) $(patsubst -L%,-B%,$(shell pkg-config --silence-errors --libs-only-L $1)) -print-file-name=lib$1.so) | sed -n 's/^ *SONAME *//p')
INCLUDES += -DED_NETCDF_LIBRARY='"$(call soname,netcdf)"' -DED_HDF5_LIBRARY='"$(call soname,hdf5)"'
INCLUDES += -DED_CHOLMOD_LIBRARY='"$(call soname,cholmod)"' -DED_ZSTD_LIBRARY='"$(call soname,zstd)"'
INCLUDES += -DED_UDUNITS_LIBRARY='"$(call soname,udunits2)"' -DED_PROJ_LIBRARY='"$(call soname,proj)"'
LDLIBS := $(shell pkg-config --libs $(LIBRARIES)) -lmeshoptimizer -lm
endif
# Without contraction into fused multiply-adds, results are the same on every processor.
LANGUAGE = -std=c11 -D_GNU_SOURCE -pthread -ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd $(INCLUDES)
# The program and the library are linked from the same objects. Neither lets another's symbols replace its own.
RELOCATABLE = -fPIC -fno-semantic-interposition
WARNINGS = -Wall -Wextra -Wconversion -Wshadow

ENGINE = $(patsubst %.c,$(BUILD)/%.o,$(filter %.c,$(ENGINE_FILES)))
BINDINGS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard bindings/*.c))
LIBRARY = $(ENGINE) $(filter-out %/main.o,$(BINDINGS)) $(GUEST) bindings/library/exports.map
GUEST = $(patsubst %.c,$(BUILD)/%.o,$(wildcard bindings/library/*.c))
SONAME = libeddyline.so.0
LIBRARY_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/library/*_test.c))
UNIT_TESTS = $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*.c))
OS_LAYER = $(BUILD)/engine/platform/linux.o
NUMERICS = $(OS_LAYER) $(filter-out $(addprefix $(BUILD)/engine/,io/% render/% platform/%),$(ENGINE))

ON_DEVICE = $(patsubst %.cu,$(BUILD)/%.o,$(wildcard cuda/*.cu))
ON_HOST = $(ON_DEVICE:.o=.host.o) $(BUILD)/tests/cuda/stand_in.o
HOST_LANGUAGE = -x c++ -std=c++17 -fno-exceptions -ffp-contract=off -fopenmp-simd -Iengine -Itests/cuda
ifeq ($(CUDA),1)
BACK_END = $(ON_DEVICE)
# The runtime is named by its path, since -L would let conda's folder stand in for the system's other libraries.
# Debian keeps it where the linker looks anyway.
CUDA_ROOT = $(dir $(realpath $(shell command -v $(NVCC))))..
CUDA_RUNTIME = $(firstword $(wildcard $(patsubst %,$(CUDA_ROOT)/%/libcudart_static.a,lib64 lib targets/$(shell uname -m)-linux/lib)))
CUDA_LIBS = $(or $(CUDA_RUNTIME),-lcudart_static) -lstdc++ -ldl -lrt
endif

program: $(BUILD)/eddyline $(BUILD)/$(SONAME)
	@:
unit-tests: $(UNIT_TESTS) $(LIBRARY_TESTS) $(BUILD)/tests/cuda/gpu_test
	@:
stand-in: $(BUILD)/eddyline-stand-in
	@:
cuda-objects: $(ON_DEVICE)
	@:
fuzzer: $(BUILD)/open
	@:
tidy: $(patsubst %,$(BUILD)/%.tidy,$(filter %.c %.cu %.cpp,$(C_FILES)))

LINK = $(CC) $(CFLAGS) $(LDFLAGS) -pthread $(filter %.o,$^) -o $@

$(BUILD)/eddyline: $(ENGINE) $(BINDINGS) $(BACK_END) $(BUILD)/cuda/choice
	@echo "LINK $@"
	@$(LINK) $(LDLIBS) $(CUDA_LIBS)

# Its threads and its handlers for fork outlive dlclose, so it is never unloaded. bindings/library/heap.c explains --wrap.
AS_LIBRARY = -shared -Wl,-soname,$(SONAME),--version-script=bindings/library/exports.map,-z,nodelete,-z,defs \
  -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=free

$(BUILD)/$(SONAME): $(LIBRARY) $(BACK_END) $(BUILD)/cuda/choice
	@echo "LINK $@"
	@$(LINK) $(AS_LIBRARY) $(LDLIBS) $(CUDA_LIBS)
	@ln -sf $(SONAME) $(BUILD)/libeddyline.so

$(BUILD)/eddyline-stand-in: $(ENGINE) $(BINDINGS) $(ON_HOST)
	@$(LINK) $(LDLIBS)

$(BUILD)/tests/cuda/gpu_test: $(BUILD)/tests/cuda/parity.o $(NUMERICS) $(BACK_END) $(BUILD)/cuda/choice
	@$(LINK) $(LDLIBS) $(CUDA_LIBS) -lcmocka

$(BUILD)/tests/cuda/host_test: $(BUILD)/tests/cuda/parity.o $(NUMERICS) $(ON_HOST)
	@$(LINK) $(LDLIBS) -lcmocka

# It changes when these settings do.
$(BUILD)/cuda/choice: always
	@mkdir -p $(@D)
	@echo '$(CUDA) $(CUDA_ARCH)' | cmp -s - $@ || echo '$(CUDA) $(CUDA_ARCH)' >$@

$(BUILD)/open: $(BUILD)/tests/fuzz/open.o $(OS_LAYER) $(filter-out $(BUILD)/engine/render/% $(BUILD)/engine/platform/%,$(ENGINE))
	@$(CC) $(CFLAGS) -fsanitize=fuzzer -Wl,--as-needed -pthread $^ $(LDLIBS) -o $@

$(UNIT_TESTS): %: %.o $(ENGINE)
	@$(LINK) $(LDLIBS) -lcmocka

$(LIBRARY_TESTS): %: %.o
	@$(LINK) -lm

$(BUILD)/%.o: %.c Makefile
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(LANGUAGE) $(RELOCATABLE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/%.o: %.cu Makefile $(BUILD)/cuda/choice
	@echo "NVCC $<"
	@$(NVCC) -std=c++17 -O3 --fmad=false -Xcompiler -fPIC -Iengine $(CUDA_ARCH) -MMD -MP -c $< -o $@

COMPILE_FOR_HOST = mkdir -p $(@D) && $(CXX) $(HOST_LANGUAGE) $(WARNINGS) $(CFLAGS) -MMD -MP -c $< -o $@
$(BUILD)/%.host.o: %.cu Makefile
	@$(COMPILE_FOR_HOST)
$(BUILD)/%.o: %.cpp Makefile
	@$(COMPILE_FOR_HOST)

$(BUILD)/%.tidy: % .clang-tidy $(filter %.h %.cuh,$(C_FILES))
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(if $(filter %.c,$<),$(LANGUAGE),$(HOST_LANGUAGE)) 2>$@.log || { cat $@.log; exit 1; }
	@touch $@

$(BUILD)/engine/render/raster.o: $(wildcard engine/render/shaders/*)

-include $(ENGINE:.o=.d) $(BINDINGS:.o=.d) $(GUEST:.o=.d) $(UNIT_TESTS:=.d) $(LIBRARY_TESTS:=.d) \
  $(ON_DEVICE:.o=.d) $(ON_HOST:.o=.d) $(BUILD)/tests/fuzz/open.d $(BUILD)/tests/cuda/parity.d

include packaging/install.mk tools/types.mk
