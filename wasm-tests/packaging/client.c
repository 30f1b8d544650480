/* A user's program: optimizes standard input to standard output with the installed library. */
#include <stdio.h>
#include <wasm-superopt/wasm-superopt.h>

int main(void) {
    static uint8_t input[1 << 20];
    size_t size = fread(input, 1, sizeof input, stdin);
    wasm_superopt_options *options = wasm_superopt_options_create();
    if (options == NULL || wasm_superopt_options_set(options, "-Oz", NULL) != NULL)
        return 2;
    wasm_superopt_result *result = wasm_superopt_optimize(options, input, size);
    const uint8_t *output = result != NULL ? wasm_superopt_result_output(result, &size) : NULL;
    int status = output != NULL && fwrite(output, 1, size, stdout) == size ? 0 : 1;
    wasm_superopt_result_destroy(result);
    wasm_superopt_options_destroy(options);
    return status;
}
