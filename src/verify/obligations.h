/* What the files behind verify/modules.h share. */
#ifndef VERIFY_OBLIGATIONS_H
#define VERIFY_OBLIGATIONS_H

#include "verify/modules.h"

/* ---- obligations.c ---- */

/* A pair whose proof would show that the callees keep the contract. Adds one if there is none. The
 * result is valid until the next pair is added. */
pair_result *obligations_require(verification *work, direct_call call);

/* Adds what the proofs of the last round assumed, and asks again for the proofs that assumed what
 * that round refuted. */
void obligations_take_round(verification *work);

/* By obligation, whether it is an indirect call. */
bool *obligations_mark_indirect(const verification *work);

/* ---- modules.c ---- */

/* Replays a pair that is not proved, and gives it its verdict. */
void verification_replay(const verification *work, pair_result *result, arena *kept);

/* ---- verdicts.c ---- */

/* Draws the verdict on the modules, and chooses the pairs to list. */
void verdicts_conclude(verification *work);

#endif
