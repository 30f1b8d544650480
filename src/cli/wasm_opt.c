/* The flags of Binaryen 117 to 132. wasm-tests/cli/wasm_opt.sh checks the table against the --help
 * of the version that the tests install. */
#include "cli/wasm_opt.h"

#include "driver/options.h"

const wasm_opt_row wasm_opt_rows[] = {
    {ROLE_OUTPUT, FORM_OF_VALUE, "--output -o"},
    {ROLE_TEXT, FORM_OF_FLAG, "--emit-text -S"},
    {ROLE_INPUT_MAP, FORM_OF_VALUE, "--input-source-map -ism"},
    {ROLE_OUTPUT_MAP, FORM_OF_VALUE, "--output-source-map -osm"},
    {ROLE_SHARED, FORM_OF_VALUE, "--output-source-map-url -osu"},
    {ROLE_SHARED, FORM_OF_FLAG,
     "--converge -c --traps-never-happen -tnh --low-memory-unused -lmu --zero-filled-memory -uim"},
    {ROLE_DEBUG_INFO, FORM_OF_FLAG, "--debuginfo -g"},
    {ROLE_QUIET, FORM_OF_FLAG, "--quiet -q"},
    {ROLE_HELP, FORM_OF_FLAG, "--help -h --help-all"},
    {ROLE_VERSION, FORM_OF_FLAG, "--version"},
    {ROLE_LEVEL, FORM_OF_FLAG, "-O -O0 -O1 -O2 -O3 -O4 -Os -Oz"},
    {ROLE_SPEED, FORM_OF_VALUE, "--optimize-level -ol"},
    {ROLE_SHRINK, FORM_OF_VALUE, "--shrink-level -s"},
    {ROLE_SYMBOL_MAP, FORM_OF_PASS, "--symbolmap --print-function-map"},
    {ROLE_PASS_ARGUMENT, FORM_OF_VALUE, "--pass-arg -pa"},
    {ROLE_SKIP_PASS, FORM_OF_VALUE, "--skip-pass -sp"},
    {ROLE_NO_INLINING, FORM_OF_PASS, "--no-inline --no-full-inline"},
    {ROLE_STRIP_DEBUG, FORM_OF_PASS, "--strip-debug --strip"},
    {ROLE_STRIP_DWARF, FORM_OF_PASS, "--strip-dwarf"},
    {ROLE_STRIP_PRODUCERS, FORM_OF_PASS, "--strip-producers"},
    {ROLE_STRIP_FEATURES, FORM_OF_PASS, "--strip-target-features"},
    {ROLE_STRIP_ANNOTATIONS, FORM_OF_PASS, "--strip-toolchain-annotations"},
    {ROLE_PRUNES, FORM_OF_PASS,
     "--remove-unused-module-elements --remove-unused-nonfunction-module-elements"},
    {ROLE_OPTIMIZES, FORM_OF_PASS,
     "--abstract-type-refining --cfp --cfp-reftest --coalesce-locals --coalesce-locals-learning "
     "--code-folding --code-pushing --const-hoisting --constraint-analysis --dae "
     "--dae-optimizing --dae2 --dce --dfo --directize --duplicate-function-elimination "
     "--duplicate-import-elimination --flatten --global-refining --gsi --gsi-desc-cast --gto "
     "--gufa --gufa-cast-all --gufa-optimizing --heap-store-optimization --heap2local "
     "--inline-main --inlining --inlining-optimizing --licm --local-cse --local-subtyping "
     "--memory-packing --merge-blocks --merge-locals --merge-similar-functions --monomorphize "
     "--monomorphize-always --once-reduction --optimize-added-constants "
     "--optimize-added-constants-propagate --optimize-casts --optimize-instructions --outlining "
     "--pick-load-signs --precompute --precompute-propagate --propagate-globals-globally "
     "--remove-unused-brs --remove-unused-names --remove-unused-types --reorder-functions "
     "--reorder-globals --reorder-locals --reorder-types --rereloop --roundtrip --rse "
     "--signature-pruning --signature-refining --simplify-globals --simplify-globals-optimizing "
     "--simplify-locals --simplify-locals-nonesting --simplify-locals-nostructure "
     "--simplify-locals-notee --simplify-locals-notee-nostructure --ssa --ssa-nomerge "
     "--string-gathering --tuple-optimization --type-finalizing --type-merging --type-refining "
     "--type-refining-gufa --type-ssa --unsubtyping --untee --vacuum"},
    {ROLE_OPTIMIZES, FORM_OF_FLAG, "--optimize-stack-ir"},
    {ROLE_NO_EFFECT, FORM_OF_PASS,
     "--discard-global-effects --generate-global-effects --no-partial-inline"},
    {ROLE_NO_EFFECT, FORM_OF_VALUE,
     "--always-inline-max-function-size -aimfs --flexible-inline-max-function-size -fimfs "
     "--one-caller-inline-max-function-size -ocimfs --inline-max-combined-binary-size -imcbs "
     "--partial-inlining-ifs -pii"},
    {ROLE_NO_EFFECT, FORM_OF_FLAG,
     "--inline-functions-with-loops -ifwl --ignore-implicit-traps -iit --fast-math -ffm "
     "--closed-world -cw --all-features -all --detect-features --no-validation -n "
     "--generate-stack-ir --no-stack-ir --new-wat-parser --enable-strings --disable-strings "
     "--enable-stack-switching --disable-stack-switching --enable-shared-everything "
     "--disable-shared-everything --enable-fp16 --disable-fp16 --enable-custom-descriptors "
     "--disable-custom-descriptors --enable-multibyte --disable-multibyte "
     "--enable-acquire-release-atomics --disable-acquire-release-atomics "
     "--enable-relaxed-atomics --disable-relaxed-atomics --enable-typed-function-references "
     "--disable-typed-function-references --enable-typed-continuations "
     "--disable-typed-continuations"},
    {ROLE_REAL_FIRST, FORM_OF_PASS,
     "--asyncify --denan --emit-target-features --enclose-world --fpcast-emu --generate-dyncalls "
     "--generate-i64-dyncalls --instrument-branch-hints --instrument-locals --instrument-memory "
     "--intrinsic-lowering --jspi --legalize-and-prune-js-interface --legalize-js-interface "
     "--legalize-js-interface-minimally --llvm-memory-copy-fill-lowering "
     "--llvm-nontrapping-fptoint-lowering --log-execution --memory64-lowering "
     "--merge-j2cl-itables --minify-imports --minify-imports-and-exports "
     "--minify-imports-and-exports-and-modules --mod-asyncify-always-and-only-unwind "
     "--mod-asyncify-never-unwind --multi-memory-lowering "
     "--multi-memory-lowering-with-bounds-checks --optimize-j2cl --post-emscripten "
     "--propagate-debug-locs --remove-exports --remove-imports --remove-relaxed-simd --safe-heap "
     "--set-globals --signext-lowering --spill-pointers --stack-check --string-lowering "
     "--string-lowering-magic-imports --string-lowering-magic-imports-assert --strip-eh "
     "--table64-lowering --trace-calls --translate-to-exnref --translate-to-new-eh "
     "--trap-mode-clamp --trap-mode-js"},
    {ROLE_REAL_FIRST, FORM_OF_FLAG, "--emit-exnref --experimental-new-eh"},
    /* This is wasm-metadce's, whose other flags are wasm-opt's too. */
    {ROLE_REAL_FIRST, FORM_OF_VALUE, "--graph-file -f"},
    {ROLE_REAL_ALONE, FORM_OF_PASS,
     "--alignment-lowering --avoid-reinterprets --dealign --dwarfdump --extract-function "
     "--extract-function-index --func-metrics --i64-to-i32-lowering --limit-segments "
     "--make-shared-objects --mark-js-called --metrics --minimize-rec-groups --name-types --nm "
     "--optimize-for-js --poppify --print --print-boundary --print-call-graph --print-features "
     "--print-full --print-minified --remove-memory --remove-memory-init --remove-non-js-ops "
     "--reorder-functions-by-name --separate-data-segments --souperify --souperify-single-use "
     "--string-lifting --stub-unsupported-js --type-unfinalizing"},
    {ROLE_REAL_ALONE, FORM_OF_VALUE,
     "--fuzz-exec-second --extra-fuzz-command -efc --initial-fuzz -if --fuzz-import "
     "--emit-spec-wrapper -esw --emit-wasm2c-wrapper"},
    {ROLE_REAL_ALONE, FORM_OF_FLAG,
     "--fuzz-exec-before -feh --fuzz-exec -fe --translate-to-fuzz -ttf --fuzz-passes -fp "
     "--no-fuzz-memory --no-fuzz-oob --fuzz-preserve-imports-exports --fuzz-against-js "
     "--experimental-poppy --emit-module-names --preserve-type-order --print-stack-ir --debug -d"},
    {0},
};

static const struct {
    const char *theirs, *ours;
} counterparts[] = {
    {"--symbolmap --print-function-map", "--symbol-map FILE"},
    {"--strip --strip-dwarf", "--strip-debug"},
    {"--ignore-implicit-traps -iit", "--traps-never-happen"},
    {"--optimize-level -ol", "-O1, -O2 or -O3"},
    {"--shrink-level -s", "-Os or -Oz"},
    {"--metrics --func-metrics", "--stats"},
    {"--print", "-S"},
    {"-sp", "--skip-pass"},
    {"-O4", "-O3"},
};

const wasm_opt_row *wasm_opt_find(const char *flag) {
    for (const wasm_opt_row *row = wasm_opt_rows; row->flags != NULL; row++)
        if (words_include(row->flags, flag))
            return row;
    return NULL;
}

const char *wasm_opt_counterpart(const char *flag) {
    for (size_t i = 0; i < ARRAY_LENGTH(counterparts); i++)
        if (words_include(counterparts[i].theirs, flag))
            return counterparts[i].ours;
    return NULL;
}
