/* Every flag of wasm-opt, and what it means to a program that stands in for it. The proposals that
 * both know are in wasm/features.h. */
#ifndef CLI_WASM_OPT_H
#define CLI_WASM_OPT_H

/* In the order of --help. */
typedef enum {
    ROLE_OUTPUT,
    ROLE_TEXT,
    ROLE_INPUT_MAP,
    ROLE_OUTPUT_MAP,
    ROLE_SHARED, /* our own command has it, with the same spelling and meaning */
    ROLE_DEBUG_INFO,
    ROLE_QUIET,
    ROLE_HELP,
    ROLE_VERSION,
    ROLE_LEVEL,
    ROLE_SPEED,
    ROLE_SHRINK,
    ROLE_SYMBOL_MAP,
    ROLE_PASS_ARGUMENT,
    ROLE_SKIP_PASS,
    ROLE_NO_INLINING,
    ROLE_STRIP_DEBUG,
    ROLE_STRIP_DWARF,
    ROLE_STRIP_PRODUCERS,
    ROLE_STRIP_FEATURES,
    ROLE_STRIP_ANNOTATIONS,
    ROLE_PRUNES,     /* optimizes, and may remove imports */
    ROLE_OPTIMIZES,  /* keeps the module's behaviour and interface, so our passes can replace it */
    ROLE_NO_EFFECT,  /* tunes Binaryen's optimizer, or allows what we need not do */
    ROLE_REAL_FIRST, /* changes what the module does or needs, in a way that optimizing keeps */
    ROLE_REAL_ALONE, /* reports on Binaryen's output, or gives it a shape that we might undo */
} wasm_opt_role;

typedef enum {
    FORM_OF_FLAG,
    FORM_OF_VALUE, /* its value follows "=", or is the next argument */
    FORM_OF_PASS,  /* may have a value after "=" */
} wasm_opt_form;

typedef struct {
    wasm_opt_role role;
    wasm_opt_form form;
    const char *flags; /* with spaces between */
} wasm_opt_row;

/* It ends with a zeroed row. */
extern const wasm_opt_row wasm_opt_rows[];

/* `flag` has its dashes and no value. Returns NULL if it is unknown. */
const wasm_opt_row *wasm_opt_find(const char *flag);
/* What does the same job in our own command, or NULL. */
const char *wasm_opt_counterpart(const char *flag);

#endif
