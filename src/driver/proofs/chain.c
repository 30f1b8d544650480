/* Equality is transitive. So is "equal unless the first traps", since the second then does not trap
 * either. But a version may read low memory where the original does not, so under
 * --low-memory-unused every version is compared with the original itself. */
#include "driver/proofs/chain.h"

#include "driver/proofs/loop_hints.h"
#include "support/level.h"

#include <string.h>

enum { UNHURRIED_CODE_BYTES = 4 << 10, MOST_HASTE = 16, SMALL_SHARE = 256, LARGE_SAVING = 1024 };
enum { LEAST_WORTH = 16, MOST_WORTH = 300, DEEP_FAVOUR = 3 };

static bool is_same(byte_span first, byte_span second) {
    return first.size == second.size && memcmp(first.data, second.data, first.size) == 0;
}

static size_t saved_by(const proof_chain *chain, byte_span body) {
    return chain->last.size > body.size ? chain->last.size - body.size : 0;
}

/* The effort goes where the gain is. A leap needs little, since its steps get their own. */
static uint32_t worth_of_step(const proof_chain *chain, byte_span body, step_kind kind) {
    size_t saved = saved_by(chain, body);
    if ((kind & STEP_LEAP) != 0)
        return LEAST_WORTH;
    size_t worth =
        (kind & STEP_EMITTED) != 0 || saved > MOST_WORTH ? MOST_WORTH : LEAST_WORTH + saved;
    return (uint32_t)worth * (level_of(chain->request.settings)->searches_deeply ? DEEP_FAVOUR : 1);
}

/* In a large module, a leap or a step that saves little gets a walk or two of its function. Each
 * remedy takes another, and a step that saves much may need many. */
static uint32_t haste_of_step(const proof_chain *chain, byte_span body, step_kind kind) {
    uint32_t haste = chain->request.haste;
    if ((kind & STEP_LEAP) == 0 && saved_by(chain, body) >= LARGE_SAVING)
        return (haste + 2) / 3;
    if (haste < MOST_HASTE || level_of(chain->request.settings)->searches_deeply ||
        (kind & STEP_EMITTED) != 0)
        return haste;
    return (kind & STEP_LEAP) != 0 || saved_by(chain, body) < chain->last.size / SMALL_SHARE
               ? 2 * haste
               : haste;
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
    request.worth = worth_of_step(chain, body, kind);
    request.haste = haste_of_step(chain, body, kind);
    request.suggest = (kind & STEP_REASONED) != 0 ? suggest_invariants : NULL;
    request.is_local = (kind & STEP_LOCAL) != 0 && !request.settings->low_memory_unused;
    request.is_tentative = (kind & STEP_LEAP) != 0;
    arena_mark mark = arena_position(chain->memory);
    proof_result proof = prove_equal(chain->memory, chain->prover, &request);
    arena_rewind(chain->memory, mark);
    if (!proof.proved && request.is_tentative)
        return false;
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
