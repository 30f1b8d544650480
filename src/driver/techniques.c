/* The one table of explanations. techniques_test fails if a pass has no row. */
#include "driver/techniques.h"

#include "support/vector.h"

#include <string.h>

static const struct {
    const char *name, *explanation;
} techniques[] = {
    /* Function passes */
    {"addresses", "folds additions into the offsets of loads and stores"},
    {"bases", "gives accesses that lie close together a base from which their offsets are short"},
    {"branches", "makes a branch of a select whose condition hardly ever changes"},
    {"drive", "runs loops symbolically, and keeps what is left of them"},
    {"drive-calls", "runs small callees symbolically, and keeps what is left of them"},
    {"evaluate", "folds constants and decided branches, and reuses equal values"},
    {"heads", "shares the equal beginnings of two arms"},
    {"hoist", "moves work that does not change out of loops"},
    {"layout", "orders blocks so that branches become ifs and jumps fall through"},
    {"lockstep", "removes loop counters that follow from others"},
    {"objects",
     "removes needless casts, checks and reads of objects, and objects that never escape"},
    {"peel", "tests for the common cases of a br_table ahead of it"},
    {"polish",
     "tries small changes of order and shape, and keeps those that make the code smaller"},
    {"reloads", "reads a merged value from memory instead of carrying it in a local"},
    {"rewrite", "applies proved rules to the shapes of expressions"},
    {"rewrite-critical", "applies rules that shorten the chain of results that a loop waits for"},
    {"rewrite-demanded", "applies rules that hold since some bits are never used"},
    {"rewrite-known", "applies rules that hold since some bits are known"},
    {"rotate", "moves a loop's test to its end"},
    {"selects", "makes a select of a branch between two values"},
    {"short-copies", "does a short memory.copy with loads and stores"},
    {"sink", "moves a value down to its use"},
    {"stores", "removes dead stores, and merges neighbouring ones"},
    {"sweep", "finds values that are equal or constant, and has the solver prove it"},
    {"synthesize", "searches for a cheaper expression, and has the solver prove it"},
    {"synthesize-floats", "searches for a cheaper expression over floats or vectors"},
    {"synthesize-regions", "searches for an expression to stand in place of branches"},
    {"tables", "simplifies br_table"},
    {"tails", "shares the equal ends of blocks"},
    {"threading", "sends a jump past a branch that it decides"},
    {"unroll", "repeats a loop's body, to make fewer tests"},
    {"vectorize-blocks", "does like operations on neighbouring memory at once with SIMD"},
    {"vectorize-loops", "makes several trips of a loop at once with SIMD"},
    {"widen-carries", "does an addition and its carry with one wide instruction"},
    {"widen-products", "does a long multiplication with one wide instruction"},
    {"words", "loads a word in place of its bytes, or just the bytes that are used"},

    /* Module passes */
    {"alignments", "gives all loads and stores one alignment hint, which compresses better"},
    {"data-segments", "leaves runs of zeros out of the data"},
    {"dead-calls", "removes calls without effect, and code after calls that never return"},
    {"dead-ends", "leaves out the trap after a call that never returns"},
    {"direct-calls", "makes an indirect call direct where only one function can be its target"},
    {"equal-types", "merges equivalent types"},
    {"globals", "removes globals that are never read, and folds those never written"},
    {"guard-calls", "calls the usual target of an indirect call directly"},
    {"inline", "replaces a call by the callee's code"},
    {"inline-hot", "inlines the calls that the profile found busiest"},
    {"order-by-use", "gives the most used functions, globals and types the shortest indices"},
    {"order-declarations", "orders types and globals to compress better"},
    {"order-functions", "puts like functions side by side, to compress better"},
    {"outline", "makes a function of a repeated sequence"},
    {"parameters", "removes parameters and results that are unused or constant"},
    {"prune", "removes functions that nothing reaches, and merges equal ones"},
    {"respell", "chooses locals and the order of operands to compress better"},
    {"rotate-data", "starts the data section at the point from which it compresses best"},
    {"sections", "leaves out empty sections, and shortens the encoding of others"},
    {"share-constants", "puts long, common constants into globals"},
    {"similar", "makes nearly equal functions share one body"},
    {"table-ranges", "removes the table entries that no call's index can reach"},
    {"tree-shake", "removes the functions, globals and table entries that nothing reaches"},
    {"unused-declarations", "removes the declarations that nothing names"},

    /* What is no pass */
    {"emit", "chooses the locals, blocks and use of the stack afresh"},
    {"encoding", "the rest: padded numbers, the sizes of bodies, and custom sections"},
    {"rounds", "runs the function passes again on what the module passes changed"},
};

const char *technique_explanation(const char *name) {
    for (size_t index = 0; index < ARRAY_LENGTH(techniques); index++)
        if (strcmp(techniques[index].name, name) == 0)
            return techniques[index].explanation;
    return NULL;
}
