#!/usr/bin/env bash
# The archive for Linux on Arm, under qemu-user.
# shellcheck source=wasm-tests/platforms/common.sh
source "$(dirname "$0")/common.sh"
"$root/scripts/install-dependencies.sh" platforms
make_modules
unpack linux-aarch64
qemu=("$(command -v qemu-aarch64)" -L /usr/aarch64-linux-gnu)

"$work/linux-aarch64/tools/cc" -O1 -I"$root/src" "$tests/platforms/lanes.c" \
    "$work/linux-aarch64/build/libsuperopt.a" -o lanes
"${qemu[@]}" ./lanes | tee stdout
has stdout '^NEON'

chmod 755 "$scratch" # a test runs the command as another user
write_launcher arm/wasm-superopt "${qemu[@]}" "$unpacked/bin/wasm-superopt"
gives_native_bytes "$scratch/arm/wasm-superopt"
# wasm_opt.sh starts the program by links to its own file, which the kernel cannot run here.
# shellcheck disable=SC2046 # one argument for each
passes_command_tests "$scratch/arm/wasm-superopt" $(command_tests_but wasm_opt)
