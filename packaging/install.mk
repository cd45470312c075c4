# Installing and packaging; docs/install.md describes the targets.

PREFIX ?= /usr/local
# The recipes read these from the environment, so that no shell parses a user's path.
export PREFIX DESTDIR MIRROR

.PHONY: install uninstall deb test-package

# sudo takes nvcc off the PATH. Installing keeps the choice of the last build, so that it links nothing anew.
LAST_CUDA_CHOICE := $(file <$(BUILD)/cuda/choice)
ifeq ($(origin CUDA) $(origin CUDA_ARCH) $(if $(LAST_CUDA_CHOICE),built),file file built)
install: export CUDA = $(firstword $(LAST_CUDA_CHOICE))
install: export CUDA_ARCH = $(wordlist 2,$(words $(LAST_CUDA_CHOICE)),$(LAST_CUDA_CHOICE))
endif

install: all
	@packaging/install.sh $(BUILD)/eddyline

uninstall:
	@packaging/uninstall.sh

deb:
	@tools/setup.sh build deb
	@+$(SUBMAKE) program $(BUILD)/package/eddyline $(BUILD)/package/$(SONAME)
	@CC="$(CC)" packaging/deb.sh $(BUILD)/package/eddyline $(BUILD)

test-package: deb
	@tools/setup.sh test-package
	@PYTHON=$(PYTHON) packaging/test/run.sh $(BUILD)/eddyline_*.deb

# CUDA's runtime is proprietary, so a package has it only after `make deb CUDA=1`. The other objects are the same.
PACKAGED_BACK_END = $(if $(filter command,$(origin CUDA)),$(BACK_END))

$(BUILD)/package/eddyline: $(ENGINE) $(BINDINGS) $(PACKAGED_BACK_END) always
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(LINK) -Wl,-z,relro,-z,now $(LDLIBS) $(if $(PACKAGED_BACK_END),$(CUDA_LIBS))

$(BUILD)/package/$(SONAME): $(LIBRARY) $(PACKAGED_BACK_END) always
	@mkdir -p $(@D)
	@echo "LINK $@"
	@$(LINK) $(AS_LIBRARY) -Wl,-z,relro,-z,now $(LDLIBS) $(if $(PACKAGED_BACK_END),$(CUDA_LIBS))
