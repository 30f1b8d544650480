/* A graph's integer values and configurations as solver terms.
 *
 * What has no term of its own (a load, a call, a loop's phi, anything past the size cap) is a
 * variable that stands for its latest value. A merge is a choice among its edges. */
#ifndef FACTS_SYMBOLIC_H
#define FACTS_SYMBOLIC_H

#include "facts/facts.h"
#include "solver/term.h"

typedef struct symbolic_graph symbolic_graph;

/* Describes the graph as it is now; `terms` must last as long as its scratch arena. */
symbolic_graph *symbolic_create(const graph *function, const graph_facts *facts, term_table *terms);
/* Of an integer node. */
term symbolic_value(symbolic_graph *symbols, node_id node);
/* When a branch takes its edge to `target`; TERM_NONE if that is too long to say. */
term symbolic_edge(symbolic_graph *symbols, block_id source, block_id target);
/* When two loads or stores in one memory share a byte, if neither traps. */
term symbolic_overlap(symbolic_graph *symbols, node_id first, node_id second);
/* The part of a block's configuration that bears on `subject`. It holds whenever the block runs. */
term symbolic_assumptions(symbolic_graph *symbols, block_id block, term subject);

#endif
