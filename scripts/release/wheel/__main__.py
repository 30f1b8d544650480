"""For `python -m wasm_superopt`."""

from . import main

main()
