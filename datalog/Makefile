# `make` writes the generated programs; `make check` fails if one is stale.
NDLGEN ?= ndlgen
REWRITE = $(NDLGEN) rewrite supply.dlgp exposed.dlgp flagged.dlgp $(CHECK)

.PHONY: all check
all:
	$(REWRITE) --to souffle --namespace Supply -o souffle/supply.dl
	$(REWRITE) --to clingo --namespace supply -o clingo/supply.lp
	$(REWRITE) --to pydatalog -o pydatalog/supply.py

check: CHECK = --check
check: all
