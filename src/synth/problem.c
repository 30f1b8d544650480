/* Building problems. */
#include "synth/problem.h"

#include "wasm/integer.h"

bool synth_models(uint32_t opcode) {
    return opcode == OP_SELECT ||
           (opcode < WASM_OPCODE_COUNT && integer_operation_of(opcode).kind != INTEGER_NONE);
}

uint32_t synth_operand_count(uint32_t opcode) {
    if (opcode == OP_SELECT)
        return 3;
    return opcode < WASM_OPCODE_COUNT ? wasm_opcode_describe(opcode)->operand_count : 0;
}

synth_node synth_operation_node(uint32_t opcode, uint32_t arms, const synth_id operands[3]) {
    return (synth_node){
        .opcode = (uint16_t)opcode,
        .width = opcode == OP_SELECT ? (uint8_t)arms : integer_operation_of(opcode).result_width,
        .operands = {operands[0], operands[1], operands[2]},
    };
}

synth_node synth_constant_node(uint32_t width, uint64_t bits) {
    return (synth_node){.opcode = width == 32 ? OP_I32_CONST : OP_I64_CONST,
                        .width = (uint8_t)width,
                        .bits = bits & integer_mask(width)};
}

uint64_t synth_node_value(const synth_node *node, uint64_t first, uint64_t second, uint64_t third) {
    if (synth_is_constant(node))
        return node->bits;
    if (node->opcode == OP_SELECT)
        return third != 0 ? first : second;
    uint64_t value = 0;
    return integer_evaluate(integer_operation_of(node->opcode), first, second, &value) ? value : 0;
}

static synth_id add_node(arena *memory, synth_problem *problem, synth_node node) {
    if (problem->nodes.count == 0)
        VECTOR_PUSH(memory, &problem->nodes, (synth_node){0});
    VECTOR_PUSH(memory, &problem->nodes, node);
    return problem->nodes.count - 1;
}

synth_id synth_add_input(arena *memory, synth_problem *problem, uint32_t width, uint64_t known,
                         uint64_t ones, synth_access access) {
    known &= integer_mask(width);
    return add_node(memory, problem,
                    (synth_node){.opcode = SYNTH_INPUT,
                                 .width = (uint8_t)width,
                                 .access = (uint8_t)access,
                                 .bits = ones & known,
                                 .known = known});
}

synth_id synth_add_constant(arena *memory, synth_problem *problem, uint32_t width, uint64_t bits) {
    return add_node(memory, problem, synth_constant_node(width, bits));
}

synth_id synth_add_operation(arena *memory, synth_problem *problem, uint32_t opcode, synth_id first,
                             synth_id second, synth_id third) {
    return add_node(memory, problem,
                    synth_operation_node(opcode, problem->nodes.items[first].width,
                                         (synth_id[]){first, second, third}));
}

static synth_id add_binary(arena *memory, synth_problem *problem, uint32_t opcode, synth_id first,
                           synth_id second) {
    return synth_add_operation(memory, problem, opcode, first, second, 0);
}

static synth_id add_equality(arena *memory, synth_problem *problem, synth_id value, uint64_t bits) {
    uint32_t width = problem->nodes.items[value].width;
    return add_binary(memory, problem, integer_opcode(INTEGER_EQ, width), value,
                      synth_add_constant(memory, problem, width, bits));
}

void synth_add_trap(arena *memory, synth_problem *problem, synth_id division, synth_id guard) {
    synth_node node = problem->nodes.items[division];
    synth_id traps = add_equality(memory, problem, node.operands[1], 0);
    if (integer_operation_of(node.opcode).kind == INTEGER_DIV_S) {
        synth_id least =
            add_equality(memory, problem, node.operands[0], integer_sign_bit(node.width));
        synth_id negates = add_equality(memory, problem, node.operands[1], UINT64_MAX);
        traps = add_binary(memory, problem, OP_I32_OR, traps,
                           add_binary(memory, problem, OP_I32_AND, least, negates));
    }
    if (guard != 0)
        traps = synth_add_operation(memory, problem, OP_SELECT, traps,
                                    synth_add_constant(memory, problem, 32, 0), guard);
    problem->trap =
        problem->trap == 0 ? traps : add_binary(memory, problem, OP_I32_OR, problem->trap, traps);
}

void synth_add_goal(synth_problem *problem, synth_id node) {
    problem->goals[problem->goal_count++] =
        (synth_goal){.node = node, .demanded = integer_mask(problem->nodes.items[node].width)};
}
