# wasm-superopt after emcc. It keeps imports and exports, so the generated JavaScript still fits.
# Functions move, so a build that has a symbol map must hand it over.
WASM_SUPEROPT ?= wasm-superopt
WASM_SUPEROPT_FLAGS ?= -O2

primes.js: ../primes.c
	emcc -O2 --emit-symbol-map $< -o $@
	$(WASM_SUPEROPT) $(WASM_SUPEROPT_FLAGS) primes.wasm -o primes.wasm --symbol-map $@.symbols

clean:
	rm -f primes.js primes.js.symbols primes.wasm

.PHONY: clean
# Without this, the next `make` would take a build whose last step failed for finished.
.DELETE_ON_ERROR:
