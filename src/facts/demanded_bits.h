/* Which bits of an operand can be seen in the result. */
#ifndef FACTS_DEMANDED_BITS_H
#define FACTS_DEMANDED_BITS_H

#include "facts/known_bits.h"

/* Changing other bits of the operand at `position` (0 or 1) changes neither the `demanded` bits of
 * the result nor whether the operation traps, as long as the other operand keeps to `other`. To
 * change both operands at once, pass known bits only for an operand that stays as it is. */
uint64_t demanded_bits_transfer(integer_operation operation, uint32_t position, uint64_t demanded,
                                known_bits other);

#endif
