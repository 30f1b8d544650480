/* Evaluates terms lane by lane, on demand and without recursion. */
#include "solver/simulation.h"

#include "solver/node.h"
#include "support/map.h"

typedef struct {
    uint64_t values[SIMULATION_LANES];
    uint64_t epoch; /* of the inputs that the values were computed from */
} simulated_values;

struct simulation {
    arena *memory;
    const term_table *terms;
    uint64_t seed;
    uint64_t epoch;
    unsigned adopted;
    index_map places; /* term to its place in `results`, plus one */
    VECTOR(simulated_values *) results;
    index_vector pending;
};

simulation *simulation_create(arena *memory, const term_table *terms, uint64_t seed) {
    simulation *lanes = ARENA_NEW(memory, simulation);
    *lanes = (simulation){.memory = memory, .terms = terms, .seed = seed, .epoch = 1};
    return lanes;
}

static uint64_t scramble(uint64_t first, uint64_t second) {
    return hash_mix(hash_mix(hash_mix(0, first), second), first);
}

static uint64_t sample(uint64_t noise, unsigned lane, unsigned width) {
    uint64_t more = scramble(noise, lane);
    uint64_t bit = (uint64_t)1 << (more >> 8) % width;
    const uint64_t choices[] = {
        0,     1,       UINT64_MAX,   term_sign_bit(width), term_sign_bit(width) - 1,
        bit,   bit - 1, noise & 7,    noise & 255,          -(noise & 15),
        noise, noise,   noise & more, noise | more,         noise & (bit - 1),
        noise};
    /* The first lanes give all variables the same corner; the last ones are pure noise. */
    size_t choice = lane < 3 ? lane : more % ARRAY_LENGTH(choices);
    return (lane >= SIMULATION_LANES * 3 / 4 ? noise : choices[choice]) & term_mask(width);
}

static simulated_values *find_result(const simulation *lanes, term value) {
    uint32_t place = map_get(&lanes->places, value);
    return place == 0 ? NULL : lanes->results.items[place - 1];
}

static bool is_current(const simulation *lanes, term value) {
    const simulated_values *result = find_result(lanes, value);
    return result != NULL &&
           (result->epoch == lanes->epoch || term_at(lanes->terms, value)->kind <= TERM_VARIABLE);
}

static void compute_lanes(simulation *lanes, term value) {
    static const simulated_values absent = {0};
    simulated_values *result = find_result(lanes, value);
    if (result == NULL) {
        result = ARENA_NEW(lanes->memory, simulated_values);
        VECTOR_PUSH(lanes->memory, &lanes->results, result);
        map_put(lanes->memory, &lanes->places, value, lanes->results.count);
    }
    result->epoch = lanes->epoch;
    const term_node *node = term_at(lanes->terms, value);
    const simulated_values *sources[3];
    for (unsigned index = 0; index < 3; index++) {
        term operand = node->operands[index];
        sources[index] = operand == TERM_NONE ? &absent : find_result(lanes, operand);
    }
    uint64_t name = scramble(scramble(lanes->seed, node->bits), node->width);
    for (unsigned lane = 0; lane < SIMULATION_LANES; lane++) {
        uint64_t operands[3] = {sources[0]->values[lane], sources[1]->values[lane],
                                sources[2]->values[lane]};
        if (node->kind == TERM_VARIABLE) {
            result->values[lane] = sample(scramble(name, lane), lane, node->width);
        } else if (node->kind == TERM_APPLY) {
            uint64_t noise = scramble(scramble(name, operands[0]), operands[1]);
            result->values[lane] =
                sample(scramble(noise, operands[2]), SIMULATION_LANES / 2, node->width);
        } else {
            result->values[lane] = term_compute(lanes->terms, node, operands);
        }
    }
}

static simulated_values *evaluate(simulation *lanes, term value) {
    if (!is_current(lanes, value))
        VECTOR_PUSH(lanes->memory, &lanes->pending, value);
    while (lanes->pending.count > 0) {
        term top = VECTOR_LAST(&lanes->pending);
        const term *operands = term_at(lanes->terms, top)->operands;
        unsigned index = 0;
        while (index < 3 && (operands[index] == TERM_NONE || is_current(lanes, operands[index])))
            index++;
        if (index < 3)
            VECTOR_PUSH(lanes->memory, &lanes->pending, operands[index]);
        else
            compute_lanes(lanes, VECTOR_POP(&lanes->pending));
    }
    return find_result(lanes, value);
}

const uint64_t *simulation_values(simulation *lanes, term value) {
    return evaluate(lanes, value)->values;
}

uint64_t simulation_truth(simulation *lanes, term condition) {
    const uint64_t *values = simulation_values(lanes, condition);
    uint64_t truth = 0;
    for (unsigned lane = 0; lane < SIMULATION_LANES; lane++)
        truth |= (uint64_t)(values[lane] != 0) << lane;
    return truth;
}

void simulation_set(simulation *lanes, term variable, unsigned lane, uint64_t value) {
    evaluate(lanes, variable)->values[lane] = value & term_mask(term_width(lanes->terms, variable));
    lanes->epoch++;
}

unsigned simulation_adopt(simulation *lanes, const term_model *model) {
    unsigned lane = SIMULATION_LANES - 1 - lanes->adopted++ % SIMULATION_LANES;
    for (uint32_t index = 0; index < model->count; index++)
        if (term_at(lanes->terms, model->items[index].leaf)->kind == TERM_VARIABLE)
            simulation_set(lanes, model->items[index].leaf, lane, model->items[index].value);
    return lane;
}

uint64_t term_bound_value(const term_model *model, term leaf) {
    uint32_t low = 0;
    uint32_t high = model->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (model->items[middle].leaf == leaf)
            return model->items[middle].value;
        if (model->items[middle].leaf < leaf)
            low = middle + 1;
        else
            high = middle;
    }
    return 0;
}

uint64_t term_evaluate(const term_table *terms, const term_model *model, term value) {
    arena *memory = terms->memory;
    arena_mark mark = arena_position(memory);
    index_vector order = {0};
    index_map places = {0};
    term_collect(terms, memory, value, &order);
    uint64_t *values = ARENA_ARRAY(memory, uint64_t, order.count + 1);
    for (uint32_t place = 1; place <= order.count; place++) {
        term current = order.items[place - 1];
        const term_node *node = term_at(terms, current);
        uint64_t operands[3];
        for (unsigned index = 0; index < 3; index++)
            operands[index] = values[map_get(&places, node->operands[index])];
        bool is_leaf = node->kind == TERM_VARIABLE || node->kind == TERM_APPLY;
        values[place] =
            is_leaf ? term_bound_value(model, current) : term_compute(terms, node, operands);
        map_put(memory, &places, current, place);
    }
    uint64_t result = values[order.count];
    arena_rewind(memory, mark);
    return result;
}
