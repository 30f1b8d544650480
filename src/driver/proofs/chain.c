/* Equality is transitive. So is "equal unless the first traps", since the second then does not trap
 * either. But a version may read low memory where the original does not, so under
 * --low-memory-unused every version is compared with the original itself. */
#include "driver/proofs/chain.h"

#include "driver/proofs/loop_hints.h"
#include "support/level.h"

#include <string.h>

enum { UNHURRIED_CODE_BYTES = 4 << 10, MOST_HASTE = 16, EMITTER_FAVOUR = 4, SMALL_SHARE = 256 };
/* Each time a step saves this much, its proof gets the module's budget once more. */
enum { REWARDED_BYTES = 2048, DEEP_REWARDED_BYTES = 128 };

static bool is_same(byte_span first, byte_span second) {
    return first.size == second.size && memcmp(first.data, second.data, first.size) == 0;
}

/* The effort goes where the gain is. */
static uint32_t haste_of_step(const proof_chain *chain, byte_span body, step_kind kind) {
    uint32_t haste = chain->request.haste;
    bool is_deep = level_of(chain->request.settings)->searches_deeply;
    size_t saved = chain->last.size > body.size ? chain->last.size - body.size : 0;
    if (kind != STEP_EMITTED && !is_deep && haste == MOST_HASTE &&
        saved < chain->last.size / SMALL_SHARE)
        return 3 * haste;
    size_t shares = (kind == STEP_EMITTED ? EMITTER_FAVOUR : 1) +
                    saved / (is_deep ? DEEP_REWARDED_BYTES : REWARDED_BYTES);
    return (uint32_t)(haste / shares);
}

bool chain_extend(proof_chain *chain, byte_span body, step_kind kind) {
    if (is_same(body, chain->last))
        return true;
    if (is_same(body, chain->refused))
        return false;
    proof_request request = chain->request;
    if (!request.settings->low_memory_unused)
        request.functions[0].body = chain->last;
    request.functions[1].body = body;
    request.haste = haste_of_step(chain, body, kind);
    request.suggest = kind == STEP_REASONED ? suggest_invariants : NULL;
    arena_mark mark = arena_position(chain->memory);
    proof_result proof = prove_equal(chain->memory, chain->prover, &request);
    arena_rewind(chain->memory, mark);
    *(proof.proved ? &chain->last : &chain->refused) =
        (byte_span){arena_copy(chain->memory, body.data, body.size), body.size};
    if (!proof.proved && chain->doubt == NULL)
        chain->doubt = proof.reason != NULL ? proof.reason : "no proof was found";
    return proof.proved;
}

/* It moves in large steps, so that a function keeps its place in a cache while its module grows. */
uint32_t chain_haste(const wasm_module *module) {
    const wasm_section *code = wasm_find_section(module, SECTION_CODE);
    uint32_t haste = 1;
    while (code != NULL && haste < MOST_HASTE && code->payload.size > UNHURRIED_CODE_BYTES * haste)
        haste *= 4;
    return haste;
}
