/* Who uses each node. The graph keeps no use lists, which makes edits cheap; passes count anew. */
#include "graph/analysis.h"

uint32_t *graph_count_uses(const graph *function) {
    uint32_t *uses = ARENA_ARRAY(function->scratch, uint32_t, function->nodes.count + 1);
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            for (uint32_t position = node_at(function, node)->operand_count; position-- > 0;)
                uses[graph_operand(function, node, position)]++;
    return uses;
}

use_lists graph_list_uses(const graph *function) {
    uint32_t *start = graph_count_uses(function);
    for (node_id node = 1; node <= function->nodes.count; node++)
        start[node] += start[node - 1];
    node_id *users = ARENA_ARRAY(function->scratch, node_id, start[function->nodes.count]);
    /* Filling from the back leaves each list in layout order and each `start` at its beginning. */
    for (block_id block = function->last_block; block != 0;
         block = block_at(function, block)->previous)
        for (node_id node = block_at(function, block)->last; node != 0;
             node = node_at(function, node)->previous)
            for (uint32_t position = node_at(function, node)->operand_count; position-- > 0;)
                users[--start[graph_operand(function, node, position)]] = node;
    return (use_lists){start, users};
}
