/* Keeps a list of sightings for each object, the latest first. One that dominates the present block
 * holds there, since a reference never changes its type. What a slot holds may change, so the code
 * since a sighting is searched for writes. */
#include "facts/references.h"

#include "facts/stretch.h"
#include "facts/summary.h"

enum { MAX_SIGHTINGS = 24, MAX_CHECKS = 8 };

typedef struct sighting {
    block_id block;
    node_id node;    /* 0 for a branch */
    value_type type; /* that it shows the reference to have */
    const struct sighting *earlier;
} sighting;

struct reference_facts {
    const graph *function;
    const control_flow *flow;
    block_id block;
    index_map objects; /* 1 + an index into `latest` */
    VECTOR(const sighting *) latest;
    index_map constant_numbers; /* by node: 1 + an index into `constants` */
    VECTOR(const wasm_constant *) constants;
};

reference_facts *references_create(const graph *function, const control_flow *flow) {
    reference_facts *facts = ARENA_NEW(function->scratch, reference_facts);
    *facts = (reference_facts){.function = function, .flow = flow};
    return facts;
}

static bool is_check(uint32_t opcode) {
    return opcode_is_cast(opcode) || opcode == OP_REF_AS_NON_NULL;
}

node_id references_object(const graph *function, node_id reference) {
    for (uint32_t step = 0; step < MAX_CHECKS && is_check(node_at(function, reference)->opcode);
         step++)
        reference = graph_operand(function, reference, 0);
    return reference;
}

static bool is_constant_global(const graph *function, node_id node) {
    return node_at(function, node)->opcode == OP_GLOBAL_GET && node_effects(function, node) == 0;
}

/* All reads of one immutable global give one object. */
static uint64_t key_of(const graph *function, node_id reference) {
    node_id object = references_object(function, reference);
    return is_constant_global(function, object)
               ? (uint64_t)1 << 32 | node_at(function, object)->immediate.index
               : object;
}

static void sight(reference_facts *facts, node_id reference, node_id node, value_type type) {
    arena *scratch = facts->function->scratch;
    uint64_t key = key_of(facts->function, reference);
    if (map_get(&facts->objects, key) == 0) {
        VECTOR_PUSH(scratch, &facts->latest, NULL);
        map_put(scratch, &facts->objects, key, facts->latest.count);
    }
    const sighting **latest = &facts->latest.items[map_get(&facts->objects, key) - 1];
    *latest = arena_copy(scratch, &(sighting){facts->block, node, type, *latest}, sizeof(sighting));
}

/* Those that dominate the present block, the latest first. */
static uint32_t list_sightings(const reference_facts *facts, node_id reference,
                               const sighting *out[MAX_SIGHTINGS]) {
    uint32_t number = map_get(&facts->objects, key_of(facts->function, reference)), count = 0;
    const sighting *seen = number != 0 ? facts->latest.items[number - 1] : NULL;
    for (uint32_t step = 0; seen != NULL && step < MAX_SIGHTINGS; seen = seen->earlier, step++)
        if (flow_dominates(facts->flow, seen->block, facts->block))
            out[count++] = seen;
    return count;
}

void references_enter(reference_facts *facts, block_id block) {
    const graph *function = facts->function;
    facts->block = block;
    if (block_at(function, block)->predecessors.count != 1)
        return;
    block_id source = graph_predecessor(function, block, 0);
    if (graph_terminator(function, source)->opcode != OP_BR_IF)
        return;
    node_id test = graph_operand(function, block_at(function, source)->last, 0);
    bool holds = graph_successor(function, source, 0) == block;
    if (node_at(function, test)->opcode == OP_I32_EQZ) {
        test = graph_operand(function, test, 0);
        holds = !holds;
    }
    const graph_node *tested = node_at(function, test);
    if (!opcode_is_test(tested->opcode) && tested->opcode != OP_REF_IS_NULL)
        return;
    node_id reference = graph_operand(function, test, 0);
    if (holds && tested->opcode != OP_REF_IS_NULL)
        sight(facts, reference, 0, (value_type)tested->immediate.bits);
    else if (!holds && tested->opcode != OP_REF_TEST)
        sight(facts, reference, 0, type_without_null(node_at(function, reference)->type));
}

static void note_constant(reference_facts *facts, node_id node, const wasm_constant *value) {
    arena *scratch = facts->function->scratch;
    if (value == NULL || !opcode_makes_object(value->opcode))
        return;
    VECTOR_PUSH(scratch, &facts->constants, value);
    map_put(scratch, &facts->constant_numbers, node, facts->constants.count);
}

void references_note(reference_facts *facts, node_id node) {
    const graph *function = facts->function;
    const graph_node *subject = node_at(function, node);
    uint32_t opcode = subject->opcode;
    if (type_is_reference(subject->type) && opcode_gets_slot(opcode))
        note_constant(facts, node, references_constant_slot(facts, node));
    if (type_is_reference(subject->type) && opcode == OP_GLOBAL_GET)
        note_constant(
            facts, node,
            wasm_constant_of_global(function->scratch, function->module, subject->immediate.index));
    if (is_check(opcode)) {
        sight(facts, node, node, subject->type);
    } else if (opcode_gets_slot(opcode) || opcode_sets_slot(opcode) || opcode == OP_ARRAY_LEN) {
        node_id reference = graph_operand(function, node, 0);
        sight(facts, reference, node, type_without_null(node_at(function, reference)->type));
    }
}

/* Of a reference that has both types. */
static value_type sharper(const wasm_module *module, value_type first, value_type second) {
    bool is_below = wasm_is_subtype(module, second | TYPE_NULLABLE, first | TYPE_NULLABLE);
    return type_without_null(is_below ? second : first) | (first & second & TYPE_NULLABLE);
}

known_reference references_known(reference_facts *facts, node_id reference) {
    const graph *function = facts->function;
    node_id object = references_object(function, reference);
    const graph_node *origin = node_at(function, object);
    uint32_t number = map_get(&facts->constant_numbers, object);
    known_reference known = {.type = origin->type,
                             .allocation = opcode_makes_object(origin->opcode) ? object : 0,
                             .constant = number != 0 ? facts->constants.items[number - 1] : NULL};
    if (known.constant != NULL)
        known.type = TYPE_REFERENCE | TYPE_INDEXED | known.constant->immediate.index;
    if (known.allocation != 0 || known.constant != NULL)
        return known;
    if (summary_value(function, object).range.min != 0)
        known.type = type_without_null(known.type);
    known.type = sharper(function->module, known.type, node_at(function, reference)->type);
    const sighting *seen[MAX_SIGHTINGS];
    for (uint32_t index = list_sightings(facts, reference, seen); index-- > 0;)
        known.type = sharper(function->module, known.type, seen[index]->type);
    return known;
}

bool references_decide(const wasm_module *module, known_reference known, value_type type,
                       bool *has_type) {
    *has_type = wasm_is_subtype(module, known.type, type);
    if (*has_type || known.allocation != 0 || known.constant != NULL)
        return true;
    /* Heap types form a tree, so two that are not on one branch share only null. */
    value_type own = known.type | TYPE_NULLABLE, other = type | TYPE_NULLABLE;
    return (known.type & type & TYPE_NULLABLE) == 0 && !wasm_is_subtype(module, own, other) &&
           !wasm_is_subtype(module, other, own);
}

static uint32_t constant_operand(const graph *function, node_id node, uint32_t position) {
    const graph_node *operand = node_at(function, graph_operand(function, node, position));
    return node_is_constant(operand) ? (uint32_t)operand->immediate.bits : WASM_NO_INDEX;
}

static bool names_field(uint32_t opcode) {
    return opcode_gets_field(opcode) || opcode == OP_STRUCT_SET;
}

uint32_t references_slot(const graph *function, node_id access) {
    const graph_node *subject = node_at(function, access);
    return names_field(subject->opcode) ? subject->immediate.second
                                        : constant_operand(function, access, 1);
}

uint32_t references_slot_count(const graph *function, node_id allocation) {
    const graph_node *made = node_at(function, allocation);
    uint32_t position = wasm_length_operand(made->opcode);
    return position != WASM_NO_INDEX
               ? constant_operand(function, allocation, position)
               : wasm_slot_count(function->module, made->opcode, made->immediate);
}

/* A cast that always fails may lead to a get of some other type. */
static bool is_read_as(const graph *function, value_type type, node_id get) {
    return wasm_is_subtype(function->module, type,
                           TYPE_REFERENCE | TYPE_INDEXED | node_at(function, get)->immediate.index);
}

const wasm_constant *references_constant_slot(reference_facts *facts, node_id get) {
    const graph *function = facts->function;
    known_reference known = references_known(facts, graph_operand(function, get, 0));
    return known.constant == NULL || !is_read_as(function, known.type, get)
               ? NULL
               : wasm_constant_slot(function->scratch, function->module, known.constant,
                                    node_at(function, get)->opcode, references_slot(function, get));
}

static bool may_write_slot(const graph *function, node_id write, node_id get) {
    const graph_node *writer = node_at(function, write), *reader = node_at(function, get);
    if (writer->opcode == OP_STRUCT_SET && opcode_gets_field(reader->opcode))
        return writer->immediate.second == reader->immediate.second;
    return (summary_effects(function, write) & (EFFECT_WRITES_OTHER | EFFECT_ORDERED)) != 0;
}

static bool is_kept_since(const reference_facts *facts, node_id source, node_id get) {
    const graph *function = facts->function;
    const graph_node *reader = node_at(function, get);
    code_stretch between;
    if (!wasm_slot_type(function->module, reader->immediate.index, reader->immediate.second)
             .is_mutable)
        return true;
    if (!stretch_survey(function, facts->flow, source, get, &between))
        return false;
    for (uint32_t index = 0; index < between.write_count; index++)
        if (may_write_slot(function, between.writes[index], get))
            return false;
    return true;
}

/* Two gets of one object must also agree on how they extend, and on the type that they see. */
static bool shows_slot(const graph *function, node_id earlier, node_id get) {
    const graph_node *first = node_at(function, earlier), *second = node_at(function, get);
    bool is_field = opcode_gets_field(second->opcode);
    if (first->opcode != second->opcode &&
        first->opcode != (is_field ? OP_STRUCT_SET : OP_ARRAY_SET))
        return false;
    value_type type = TYPE_REFERENCE | TYPE_INDEXED | first->immediate.index;
    value_type own = TYPE_REFERENCE | TYPE_INDEXED | second->immediate.index;
    return (is_read_as(function, type, get) || is_read_as(function, own, earlier)) &&
           (is_field ? first->immediate.second == second->immediate.second
                     : graph_operand(function, earlier, 1) == graph_operand(function, get, 1));
}

node_id references_source(const reference_facts *facts, node_id get) {
    const graph *function = facts->function;
    node_id reference = graph_operand(function, get, 0);
    const sighting *seen[MAX_SIGHTINGS];
    uint32_t count = list_sightings(facts, reference, seen);
    for (uint32_t index = 0; index < count; index++)
        if (seen[index]->node != 0 && shows_slot(function, seen[index]->node, get))
            return is_kept_since(facts, seen[index]->node, get) ? seen[index]->node : 0;
    node_id object = references_object(function, reference);
    if (!opcode_makes_object(node_at(function, object)->opcode) ||
        !is_read_as(function, node_at(function, object)->type, get))
        return 0;
    uint32_t slots = references_slot_count(function, object);
    return slots != WASM_NO_INDEX && references_slot(function, get) < slots &&
                   is_kept_since(facts, object, get)
               ? object
               : 0;
}

node_id references_earlier_cast(const reference_facts *facts, node_id cast) {
    const graph *function = facts->function;
    const sighting *seen[MAX_SIGHTINGS];
    uint32_t count = list_sightings(facts, cast, seen);
    for (uint32_t index = 0; index < count; index++)
        if (seen[index]->node != 0 &&
            opcode_is_cast(node_at(function, seen[index]->node)->opcode) &&
            wasm_is_subtype(function->module, seen[index]->type, node_at(function, cast)->type))
            return seen[index]->node;
    return 0;
}
