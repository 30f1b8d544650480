/* Pieces, and the way from a match to a better program. Targets and weights only suggest a match:
 * what counts is the whole program's price, and its values on the samples and the reserve. */
#include "synth/assemble.h"
#include "synth/cost.h"
#include "synth/resubstitution/hunt.h"

enum { STEPS_PER_CANDIDATE = 40, STEPS_PER_NODE = 12 };

piece piece_constant(const hunt *search, uint32_t width, uint64_t bits, lane_values *values) {
    bits &= integer_mask(width);
    if (values != NULL)
        lanes_fill(values, width, bits);
    return (piece){.meaning.result_width = (uint8_t)width,
                   .is_constant = true,
                   .weight = hunt_weigh(search, cost_of_constant(width, bits)),
                   .bits = bits,
                   .values = values};
}

piece piece_operation(hunt *search, integer_operation meaning, const piece *first,
                      const piece *second, lane_values *values) {
    search->steps += 3;
    if (values != NULL)
        (void)search->samples->kernels->apply(meaning, first->values,
                                              (second != NULL ? second : first)->values, values);
    return (piece){.meaning = meaning,
                   .operands = {first, second, NULL},
                   .weight = search->operation_weight + first->weight +
                             (second != NULL ? second->weight : 0),
                   .inputs = first->inputs | (second != NULL ? second->inputs : 0),
                   .values = values};
}

frame frame_within(const hunt *search, frame *outer, integer_operation meaning, uint32_t position,
                   const piece *const operands[3]) {
    frame inner = {.outer = outer,
                   .operation = {.meaning = meaning, .weight = search->operation_weight},
                   .position = position};
    for (uint32_t index = 0; index < 3; index++) {
        inner.operation.operands[index] = operands[index];
        if (operands[index] != NULL) {
            inner.operation.weight += operands[index]->weight;
            inner.operation.inputs |= operands[index]->inputs;
        }
    }
    inner.spent = outer->spent + inner.operation.weight;
    inner.missing = outer->missing & ~inner.operation.inputs;
    return inner;
}

static uint32_t opcode_of(integer_operation meaning) {
    if (meaning.kind == INTEGER_NONE)
        return OP_SELECT;
    if (meaning.kept == 0)
        return integer_opcode(meaning.kind, meaning.width);
    uint32_t opcode = OP_I32_WRAP_I64;
    for (;; opcode++) {
        integer_operation own = integer_operation_of(opcode);
        if (own.kind == meaning.kind && own.width == meaning.width &&
            own.result_width == meaning.result_width && own.kept == meaning.kept)
            return opcode;
    }
}

/* The recursion is no deeper than the program and the replacement have nodes. */
typedef struct {
    const hunt *search;
    const piece *replacement;
    result_assembler assembler;
    synth_id *copies; /* by id in the old program */
} substitution;

static synth_id copy_node(substitution *job, synth_id id);

static synth_id copy_piece(substitution *job, const piece *own) {
    if (own->is_constant)
        return assemble_node(&job->assembler, synth_constant_node(piece_width(own), own->bits));
    if (own->node != 0)
        return copy_node(job, own->node);
    synth_id operands[3] = {0};
    for (uint32_t position = 0; position < 3 && own->operands[position] != NULL; position++)
        operands[position] = copy_piece(job, own->operands[position]);
    return assemble_node(&job->assembler,
                         synth_operation_node(opcode_of(own->meaning), piece_width(own), operands));
}

static synth_id copy_node(substitution *job, synth_id id) {
    const hunt *search = job->search;
    if (job->copies[id] != 0)
        return job->copies[id];
    if (id == search->node && job->replacement != NULL) {
        const piece *replacement = job->replacement;
        job->replacement = NULL;
        return job->copies[id] = copy_piece(job, replacement);
    }
    if (id < search->problem->nodes.count)
        return id;
    synth_node node = *synth_node_at(search->problem, &search->program, id);
    for (uint32_t position = 0; position < 3; position++)
        node.operands[position] = copy_node(job, node.operands[position]);
    return job->copies[id] = assemble_node(&job->assembler, node);
}

static synth_result substitute(hunt *search, const piece *replacement) {
    const synth_problem *problem = search->problem;
    uint32_t count = problem->nodes.count + search->program.nodes.count;
    substitution job = {search,
                        replacement,
                        {search->scratch, problem, .result.found = true},
                        ARENA_ARRAY(search->scratch, synth_id, count)};
    synth_id output = copy_node(&job, search->program.outputs[0]);
    synth_result result = job.assembler.result;
    result.outputs[0] = output;
    result.cost = synth_result_cost(search->scratch, problem, &result);
    search->steps += STEPS_PER_CANDIDATE + STEPS_PER_NODE * (uint64_t)result.nodes.count;
    return result;
}

/* Once a program is within the limit on bytes it stays there. Until then only bytes count. */
static bool improves(const synth_problem *problem, code_cost cost, code_cost old) {
    if (problem->objective == OBJECTIVE_SIZE || old.bytes > problem->byte_limit)
        return cost.bytes < old.bytes;
    return cost.bytes <= problem->byte_limit && cost_is_less(OBJECTIVE_SPEED, cost, old);
}

static void judge(hunt *search, const piece *replacement) {
    synth_result result = substitute(search, replacement);
    code_cost old = search->best.found ? search->best.cost : search->program.cost;
    if (!improves(search->problem, result.cost, old) || !samples_agree(search->samples, &result) ||
        map_get(&search->unproved, hunt_step_name(search, result.cost)) != 0)
        return;
    if (samples_refute(search->samples, &result)) {
        (void)samples_learn(search->samples);
        search->learned = true;
        return;
    }
    search->room -= hunt_weigh(search, old) - hunt_weigh(search, result.cost);
    search->best = synth_result_copy(search->memory, &result);
}

static void seek_second_arm(hunt *search, frame *select, const piece *first) {
    if (first->weight >= select->lightest)
        return;
    select->lightest = first->weight;
    frame inner = frame_within(search, select->outer, select->operation.meaning, 1,
                               (const piece *[]){first, NULL, select->operation.operands[2]});
    compound_solve(search, select->second_arm, &inner, select->second_level);
}

void candidate_offer(hunt *search, frame *around, const piece *found) {
    if (!hunt_admits(search, around, found->weight, found->inputs))
        return;
    if (around->outer == NULL) {
        arena_mark mark = arena_position(search->scratch);
        judge(search, found);
        arena_rewind(search->scratch, mark);
    } else if (around->second_arm != NULL) {
        seek_second_arm(search, around, found);
    } else {
        piece whole = around->operation;
        whole.operands[around->position] = found;
        whole.weight += found->weight;
        whole.inputs |= found->inputs;
        candidate_offer(search, around->outer, &whole);
    }
}
