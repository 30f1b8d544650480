# wasm-superopt after emcc. It keeps imports and exports, so the generated JavaScript still fits.
WASM_SUPEROPT ?= wasm-superopt
WASM_SUPEROPT_FLAGS ?= -O2

primes.js: ../primes.c
	emcc -O2 $< -o $@
	$(WASM_SUPEROPT) $(WASM_SUPEROPT_FLAGS) primes.wasm -o primes.wasm

clean:
	rm -f primes.js primes.wasm

.PHONY: clean
# Without this, the next `make` would take a build whose last step failed for finished.
.DELETE_ON_ERROR:
