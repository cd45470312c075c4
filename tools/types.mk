# make lint-types: the part of `make lint` that checks type annotations. The two checkers are installed in TYPE_TOOLS.

TYPE_TOOLS ?= build/type-tools
LUALS_VERSION = 3.17.1
MYPY_VERSION = 2.5.0
LUALS_FOLDER = $(TYPE_TOOLS)/lua-language-server-$(LUALS_VERSION)
MYPY_FOLDER = $(TYPE_TOOLS)/mypy-$(MYPY_VERSION)

# The pinned server is preferred, since other versions find other things.
PINNED_LUALS = $(LUALS_FOLDER)/bin/lua-language-server
CAN_PIN_LUALS = $(wildcard $(LUALS_FOLDER)/ready)$(shell command -v micromamba)
LUALS ?= $(or $(if $(CAN_PIN_LUALS),,$(shell command -v lua-language-server)),$(PINNED_LUALS))

.PHONY: lint-types
lint-types: $(if $(filter $(PINNED_LUALS),$(LUALS)),$(LUALS_FOLDER)/ready) $(MYPY_FOLDER)/ready
	$(PYTHON) tools/check_types.py --luals "$(LUALS)" --mypy $(MYPY_FOLDER)/bin/mypy

$(LUALS_FOLDER)/ready:
	@command -v micromamba >/dev/null || { echo "Checking Lua's types needs lua-language-server $(LUALS_VERSION)." \
	  "Put it on the PATH, or install micromamba, which then fetches it from conda-forge." >&2; exit 1; }
	@rm -rf $(@D)
	@micromamba create --quiet --yes --root-prefix "$(abspath $(TYPE_TOOLS))/mamba" --prefix "$(abspath $(@D))" \
	  --override-channels --channel conda-forge lua-language-server==$(LUALS_VERSION)
	@rm -rf $(TYPE_TOOLS)/mamba && touch $@

$(MYPY_FOLDER)/ready:
	@tools/setup.sh lint
	@$(PYTHON) -m venv $(@D) && $(@D)/bin/pip install --quiet mypy==$(MYPY_VERSION) && touch $@
