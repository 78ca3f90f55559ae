# What each section of the benchmark needs in the cache. `run` calls this.

CACHE := $(abspath ../target/bench)
CORPUS := $(CACHE)/corpus
PEERS := $(CACHE)/peers
BUILT := $(CACHE)/build/peer
RE2C := $(CACHE)/re2c/re2c/data/bin/re2c
LANGUAGES := c json python rust
SUPPORT := $(LANGUAGES:%=flat/%.dlx) $(wildcard peers/support/src/*)

# Each generator's ways to write a lexer, built by each compiler at hand. The fastest is the peer.
COMPILERS := $(foreach name,gcc clang,$(if $(shell command -v $(name)),$(name)))
VARIANTS := re2c_-b re2c_-g flex_-Cfa
C_LEXERS := $(foreach language,$(LANGUAGES),$(foreach variant,$(VARIANTS),\
	$(foreach compiler,$(COMPILERS),$(PEERS)/$(language)/$(variant)_$(compiler))))

FILES := $(addprefix $(CORPUS)/,$(LANGUAGES) json-line)
SAMPLES := $(CORPUS)/javascript $(CORPUS)/shell
WIDE := $(CORPUS)/c-cyrillic $(CORPUS)/python-chinese
EMBEDDING := $(addprefix $(CORPUS)/,markdown html tsx)
EXCERPTS := $(LANGUAGES:%=$(CORPUS)/%-excerpt)

.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: scan count highlight grep open highlighters embedded edit typing range memory start
.PHONY: authoring worst labels server

scan: $(FILES) $(WIDE) $(CORPUS)/javascript $(BUILT)/translate $(C_LEXERS)
count: server $(CORPUS)/c $(BUILT)/translate
highlight: count | bat
grep: server $(CORPUS)/c | ripgrep
open edit: $(EXCERPTS) $(BUILT)/tree-sitter
highlighters: $(EXCERPTS) $(BUILT)/tree-sitter $(CACHE)/textmate/package-lock.json
embedded: $(EMBEDDING) $(BUILT)/tree-sitter $(CACHE)/textmate/package-lock.json
typing range: server $(FILES) $(EXCERPTS) $(CORPUS)/javascript
memory: server $(FILES)
start authoring: server $(EXCERPTS) $(SAMPLES)
worst: server
labels:

server:
	cd .. && cargo build --release --target-dir target -p derilex

$(FILES) $(CORPUS)/json-excerpt $(SAMPLES) $(WIDE) $(EMBEDDING):
	mkdir -p $(@D)
	python3 corpus.py $(@F) $@

$(CORPUS)/%-excerpt: $(CORPUS)/% $(BUILT)/tree-sitter
	$(BUILT)/tree-sitter excerpt $* $< > $@

build_peers = cargo build --profile peer --target-dir $(CACHE)/build -p $(1) && touch $@

$(BUILT)/translate: $(SUPPORT) $(shell find peers/lexers -type f)
	$(call build_peers,peer-lexers)

$(BUILT)/tree-sitter: $(SUPPORT) $(shell find peers/highlighters -type f)
	$(call build_peers,peer-highlighters)

$(CACHE)/textmate/package-lock.json: peers/textmate/package.json
	mkdir -p $(@D)
	cp $< $(@D)
	cd $(@D) && npm install --silent --ignore-scripts && touch $@

$(RE2C):
	python3 -m pip install -q --root-user-action=ignore --no-deps --target $(CACHE)/re2c re2c==4.0

# Packages, and the names that their commands may have. They take turns at apt.
.PHONY: flex bat ripgrep
flex: COMMANDS := flex
bat: COMMANDS := bat batcat
ripgrep: COMMANDS := rg
flex bat ripgrep:
	mkdir -p $(CACHE)
	$(foreach name,$(COMMANDS),command -v $(name) > /dev/null ||) \
		flock $(CACHE)/apt.lock sh -c 'apt-get update -q && apt-get install -qy $@' \
		|| { echo "bench/run: install $@, then run this again" >&2; exit 1; }

$(PEERS)/%/rules: $(BUILT)/translate
	mkdir -p $(@D)
	$< $* > $@

with_rules = sed -e '/^RULES$$/{r $<' -e 'd;}' $(word 2,$^)

define LEXERS
$(PEERS)/$(1)/re2c_%.c: $(PEERS)/$(1)/rules peers/c/re2c.in | $(RE2C)
	$$(with_rules) | $(RE2C) $$* -o $$@ -

$(PEERS)/$(1)/flex_%.c: $(PEERS)/$(1)/rules peers/c/flex.in | flex
	$$(with_rules) | flex $$* -o $$@
endef
$(foreach language,$(LANGUAGES),$(eval $(call LEXERS,$(language))))

define COMPILE
$(PEERS)/%_$(1): $(PEERS)/%.c peers/c/main.c peers/c/peer.h
	$(1) -O3 -I peers/c -o $$@ $$< peers/c/main.c
endef
$(foreach compiler,$(COMPILERS),$(eval $(call COMPILE,$(compiler))))
