/* Hill climbing on the size of the emitted code.
 *
 * What a change of order or shape does to the bytes depends on the blocks, locals and stack slots
 * that the emitter then chooses, and the other passes can only guess at that. This one makes each
 * move on a copy of the graph, emits the copy, and keeps the move if the code is smaller. Every
 * move is sound by itself, so the measure needs no trust. Time is no object, so only -Oz does this.
 */
#include "passes/function/pass.h"

#include "cost/estimate.h"
#include "emit/emitter.h"
#include "graph/tidy.h"
#include "passes/function/polish/moves.h"

/* A trial emits the whole function. One of about a kilobyte has this many moves to try, and in a
 * larger one the first rows of the table still give more than half of the gain. */
enum { MOST_TRIALS = 120, MOST_EMITTED_BYTES = 1500000, LARGEST_BODY_BYTES = 64 << 10 };
/* So many bytes may be emitted for each that a move can expect to save. */
enum { EMITTED_FOR_ONE = 12000, EMITTED_FOR_ONE_RAW = 100000 };

static bool move_by_pass(survey *known, uint32_t site, uint32_t variant) {
    counters uncounted = {0};
    pass_context context = {.settings = known->context->settings, .counters = &uncounted};
    pass_function *pass = variant == 0 ? pass_lockstep : pass_layout;
    return site == known->function->entry && pass(survey_edit(known), &context);
}

typedef struct {
    move_function *make;
    uint32_t gain; /* the bytes that a hundred trials save in real code */
    uint32_t variants;
    bool at_nodes;  /* and not at blocks */
    bool takes_try; /* it leaves the blocks and edges alone */
    bool is_raw;    /* it trades repeats for locals, which costs more in a download than it saves */
} move;

/* Those that gain most for each trial come first. */
static const move moves[] = {
    {move_table, .gain = 580, .variants = 1},
    {move_negation, .gain = 75, .variants = 1, .at_nodes = true, .takes_try = true},
    {move_select, .gain = 140, .variants = 1},
    {move_equal_endings, .gain = 200, .variants = 2},
    {move_like_endings, .gain = 200, .variants = 2, .is_raw = true},
    {move_factor, .gain = 130, .variants = 1, .at_nodes = true},
    {move_common, .gain = 100, .variants = 1, .at_nodes = true, .takes_try = true, .is_raw = true},
    {move_join_tests, .gain = 110, .variants = 2},
    {move_by_pass, .gain = 220, .variants = 2},
    {move_gather, .gain = 60, .variants = 2, .at_nodes = true, .takes_try = true},
    {move_result, .gain = 25, .variants = 1, .at_nodes = true, .takes_try = true},
    {move_home, .gain = 20, .variants = 1, .at_nodes = true, .takes_try = true},
    {move_to_operand, .gain = 8, .variants = 1, .at_nodes = true, .takes_try = true},
    {move_blocks, .gain = 4, .variants = BLOCK_PLACES},
    {move_to_first_use, .gain = 5, .variants = 1, .at_nodes = true, .takes_try = true},
    {move_equal_endings, .gain = 200, .variants = 1},
    {move_like_endings, .gain = 200, .variants = 2, .is_raw = true},
};

typedef struct {
    graph *function;
    settings emitting;
    survey known;
    arena_mark bare; /* the scratch arena without the survey */
    uint32_t size;
    uint64_t trials_left;
} polisher;

static void take_survey(polisher *state) {
    const graph *function = state->function;
    arena_rewind(function->scratch, state->bare);
    survey *known = &state->known;
    known->flow = graph_control_flow(function);
    known->runs = emit_dominated_runs(function, &known->flow);
    known->uses = graph_list_uses(function);
    uint32_t *ranks = ARENA_ARRAY(function->scratch, uint32_t, function->nodes.count);
    uint32_t rank = 0;
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            ranks[node] = ++rank;
    known->ranks = ranks;
}

/* UINT32_MAX if the move does not apply. */
static uint32_t size_after(polisher *state, const move *tried, uint32_t site, uint32_t variant) {
    graph *function = state->function;
    arena_mark memory = arena_position(function->memory);
    arena_mark scratch = arena_position(function->scratch);
    uint32_t size = UINT32_MAX;
    state->known.edited = NULL;
    if (tried->make(&state->known, site, variant) &&
        (tried->takes_try || layout_holds(state->known.edited))) {
        graph_tidy(state->known.edited);
        graph_check(state->known.edited);
        size = cost_emitted_bytes(state->known.edited, &state->emitting);
    }
    state->trials_left -= state->known.edited != NULL;
    arena_rewind(function->memory, memory);
    arena_rewind(function->scratch, scratch);
    return size;
}

static bool try_move(polisher *state, const move *tried, uint32_t site, uint32_t variant) {
    uint32_t size = size_after(state, tried, site, variant);
    if (size >= state->size)
        return false;
    state->known.edited = state->function;
    tried->make(&state->known, site, variant);
    graph_tidy(state->function);
    state->size = size;
    take_survey(state);
    return true;
}

static bool is_site(const graph *function, const move *tried, uint32_t site) {
    return tried->at_nodes ? node_at(function, site)->block != 0 &&
                                 node_at(function, site)->opcode != NODE_REMOVED
                           : !block_at(function, site)->removed;
}

static bool try_everywhere(polisher *state, const move *tried) {
    const graph *function = state->function;
    bool changed = false;
    uint32_t end = tried->at_nodes ? function->nodes.count : function->blocks.count;
    for (uint32_t site = 1; site < end; site++)
        for (uint32_t variant = 0; variant < tried->variants; variant++)
            if (state->trials_left != 0 && is_site(function, tried, site))
                changed |= try_move(state, tried, site, variant);
    return changed;
}

static bool is_worth_trying(const move *tried, const settings *chosen, uint64_t body_bytes) {
    uint64_t rate = chosen->raw_size ? EMITTED_FOR_ONE_RAW : EMITTED_FOR_ONE;
    return (!tried->is_raw || chosen->raw_size) &&
           body_bytes * 100 <= tried->gain * rate * chosen->effort / 100;
}

bool pass_polish(graph *function, pass_context *context) {
    const settings *chosen = context->settings;
    size_t bytes = function->module->functions.items[function->function_index].body.size;
    if (bytes > LARGEST_BODY_BYTES)
        return false;
    uint64_t trials =
        MOST_EMITTED_BYTES / bytes < MOST_TRIALS ? MOST_EMITTED_BYTES / bytes : MOST_TRIALS;
    polisher state = {function,
                      *chosen,
                      {.function = function, .context = context},
                      arena_position(function->scratch),
                      .trials_left = trials * chosen->effort / 100};
    /* The emitter then tries one way to choose the blocks' results, and move_result the rest. */
    state.emitting.level = LEVEL_S;
    state.size = cost_emitted_bytes(function, &state.emitting);
    take_survey(&state);
    bool changed = false;
    for (const move *row = moves; row < moves + ARRAY_LENGTH(moves); row++)
        if ((row->takes_try || function->regions.count == 1) &&
            is_worth_trying(row, chosen, bytes) && !pass_out_of_time(context))
            changed |= try_everywhere(&state, row);
    return changed;
}
