/* Equality is transitive. So is "equal unless the first traps", since the second then does not trap
 * either. But a version may read low memory where the original does not, so under
 * --low-memory-unused every version is compared with the original itself. */
#include "driver/proofs/chain.h"

#include "driver/proofs/loop_hints.h"
#include "support/level.h"

#include <string.h>

enum { UNHURRIED_CODE_BYTES = 4 << 10, MOST_HASTE = 16, LARGE_SAVING = 1024 };
enum { LARGE_BODY_BYTES = 4096, TRIFLING_SHARE = 512 };
enum { LEAST_WORTH = 16, MOST_WORTH = 300, DEEP_FAVOUR = 3 };

static bool is_same(byte_span first, byte_span second) {
    return first.size == second.size && memcmp(first.data, second.data, first.size) == 0;
}

static size_t saved_by(const proof_chain *chain, byte_span body) {
    return chain->last.size > body.size ? chain->last.size - body.size : 0;
}

/* In a large module that is to be small, a proof is worth the bytes that its step saves. */
static bool only_bytes_count(const proof_chain *chain) {
    return chain->request.haste >= MOST_HASTE && !level_of(chain->request.settings)->favors_speed;
}

/* The steps of a large function take a long walk each, so its leap is worth as much as they are. */
static bool is_small_leap(const proof_chain *chain, step_kind kind) {
    return (kind & STEP_LEAP) != 0 &&
           (chain->last.size <= LARGE_BODY_BYTES || !only_bytes_count(chain));
}

/* The effort goes where the gain is. */
static uint32_t worth_of_step(const proof_chain *chain, byte_span body, step_kind kind) {
    size_t saved = saved_by(chain, body);
    if (is_small_leap(chain, kind))
        return LEAST_WORTH;
    size_t worth =
        (kind & STEP_EMITTED) != 0 || saved > MOST_WORTH ? MOST_WORTH : LEAST_WORTH + saved;
    return (uint32_t)worth * (level_of(chain->request.settings)->searches_deeply ? DEEP_FAVOUR : 1);
}

/* In a large module, a small leap gets a walk or two of its function. Each remedy takes
 * another, and a step that saves much may need many. */
static uint32_t haste_of_step(const proof_chain *chain, byte_span body, step_kind kind) {
    uint32_t haste = chain->request.haste;
    if (!is_small_leap(chain, kind))
        return saved_by(chain, body) >= LARGE_SAVING || (kind & STEP_EMITTED) != 0 ? (haste + 2) / 3
                                                                                   : haste;
    return haste < MOST_HASTE || level_of(chain->request.settings)->searches_deeply ? haste
                                                                                    : 2 * haste;
}

/* A proof takes time by the size of the function, however little has changed. */
static bool is_trifling(const proof_chain *chain, byte_span body) {
    uint64_t weight = (uint64_t)saved_by(chain, body) * chain->request.settings->effort / 100;
    return only_bytes_count(chain) && chain->last.size > LARGE_BODY_BYTES &&
           weight < chain->last.size / TRIFLING_SHARE;
}

static proof_result prove_step(const proof_chain *chain, byte_span body, step_kind kind) {
    proof_request request = chain->request;
    if (!request.settings->low_memory_unused)
        request.functions[0].body = chain->last;
    request.functions[1].body = body;
    request.worth = worth_of_step(chain, body, kind);
    request.haste = haste_of_step(chain, body, kind);
    request.suggest = (kind & STEP_REASONED) != 0 ? suggest_invariants : NULL;
    request.is_local = (kind & STEP_LOCAL) != 0 && !request.settings->low_memory_unused;
    request.is_impatient = only_bytes_count(chain) && (kind & STEP_EMITTED) == 0;
    request.is_tentative = (kind & STEP_LEAP) != 0;
    arena_mark mark = arena_position(chain->memory);
    proof_result proof = prove_equal(chain->memory, chain->prover, &request);
    arena_rewind(chain->memory, mark);
    return proof;
}

bool chain_extend(proof_chain *chain, byte_span body, step_kind kind) {
    if (is_same(body, chain->last))
        return true;
    if (is_same(body, chain->refused))
        return false;
    proof_result proof =
        is_trifling(chain, body)
            ? (proof_result){.reason = "it saves too little for a proof of so large a function"}
            : prove_step(chain, body, kind);
    if (!proof.proved && (kind & STEP_LEAP) != 0)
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
