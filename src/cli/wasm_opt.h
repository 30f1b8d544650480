/* The flags of wasm-opt, so that one given to us is not taken for a slip of the hand. */
#ifndef CLI_WASM_OPT_H
#define CLI_WASM_OPT_H

typedef enum { WASM_OPT_UNKNOWN, WASM_OPT_PASS, WASM_OPT_OPTION } wasm_opt_flag;

/* `flag` has its dashes and no value. */
wasm_opt_flag wasm_opt_classify(const char *flag);
/* What does the same job here, or NULL. */
const char *wasm_opt_counterpart(const char *flag);

#endif
