/* Most counters simply add up. A tracked slot does not, since each run may track other slots, so
 * those are kept as a list and summed by slot at the end. */
#include "profile/operands.h"

#include "support/sort.h"
#include "wasm/decode.h"

#include <math.h>

static double *counters_of(const operand_sums *all, uint32_t place) {
    return all->sums + all->list.first_counters.items[place];
}

void operands_add(operand_sums *all, uint32_t counter, uint64_t count) {
    uint32_t place = last_at_most(&all->list.first_counters, counter);
    all->sums[counter] += (double)count;
    if (all->list.probes.items[place].kind == OPERAND_SLOT)
        VECTOR_PUSH(all->memory, &all->open, place);
}

void operands_end_record(operand_sums *all) {
    while (all->open.count != 0) {
        uint32_t place = VECTOR_POP(&all->open);
        double *pair = counters_of(all, place) + 1;
        for (uint32_t tracked = 0; tracked < TRACKED_SLOTS; tracked++, pair += 2) {
            if (pair[1] != 0 && pair[0] <= UINT32_MAX)
                VECTOR_PUSH(all->memory, &all->slots,
                            (slot_count){place, (uint32_t)pair[0], pair[1]});
            pair[0] = pair[1] = 0;
        }
    }
}

/* So that they come off the end in the order of the probes. */
static int last_slot_first(const void *left, const void *right) {
    const slot_count *a = left;
    const slot_count *b = right;
    if (a->probe != b->probe)
        return a->probe < b->probe ? 1 : -1;
    if (a->slot != b->slot)
        return a->slot < b->slot ? 1 : -1;
    return (a->count < b->count) - (a->count > b->count);
}

static void add_value(arena *memory, operand_counts *operand, uint32_t value, double count) {
    if (count == 0)
        return;
    if (operand->values.count == 0 || VECTOR_LAST(&operand->values).value != value)
        VECTOR_PUSH(memory, &operand->values, (value_share){.value = value});
    VECTOR_LAST(&operand->values).share += (float)(count / operand->runs);
}

operand_counts operand_of_condition(arena *memory, double runs, double zeros, double changes) {
    operand_counts operand = {OPERAND_CONDITION, .runs = runs};
    if (runs == 0)
        return operand;
    operand.changes = (float)fmin(changes / runs, 1);
    add_value(memory, &operand, 0, fmin(zeros, runs));
    add_value(memory, &operand, 1, fmax(runs - zeros, 0));
    return operand;
}

static operand_counts of_histogram(const operand_sums *all, uint32_t place) {
    probe found = all->list.probes.items[place];
    const double *counts = counters_of(all, place);
    operand_counts operand = {.kind = found.kind};
    for (uint32_t value = 0; value < found.counter_count; value++)
        operand.runs += counts[value];
    for (uint32_t value = 0; value < found.counter_count; value++)
        add_value(all->memory, &operand, value, counts[value]);
    return operand;
}

static operand_counts of_slots(operand_sums *all, uint32_t place) {
    uint32_t rest = all->slots.count;
    double tracked = 0;
    while (rest != 0 && all->slots.items[rest - 1].probe == place)
        tracked += all->slots.items[--rest].count;
    operand_counts operand = {OPERAND_SLOT, .runs = fmax(counters_of(all, place)[0], tracked)};
    while (all->slots.count != rest) {
        slot_count next = VECTOR_POP(&all->slots);
        add_value(all->memory, &operand, next.slot, next.count);
    }
    return operand;
}

static operand_counts of_probe(operand_sums *all, uint32_t place) {
    operand_kind kind = all->list.probes.items[place].kind;
    const double *counts = counters_of(all, place);
    return kind == OPERAND_CONDITION
               ? operand_of_condition(all->memory, counts[CONDITION_RUNS], counts[CONDITION_ZEROS],
                                      counts[CONDITION_CHANGES])
           : kind == OPERAND_SLOT ? of_slots(all, place)
                                  : of_histogram(all, place);
}

/* A site that starts right after a branch counts the runs that went straight on. */
static operand_counts of_sites(arena *memory, const profile *counts, wasm_opcode opcode,
                               uint32_t offset, uint32_t next_offset) {
    const index_vector *starts = &counts->sites.offsets;
    if ((opcode != OP_IF && opcode != OP_BR_IF) ||
        starts->items[last_at_most(starts, next_offset)] != next_offset)
        return (operand_counts){0};
    double runs = (double)profile_count(counts, offset);
    double onward = (double)profile_count(counts, next_offset);
    return operand_of_condition(memory, runs, opcode == OP_IF ? fmax(runs - onward, 0) : onward, 0);
}

void operands_finish(operand_sums *all, const wasm_module *module, profile *out) {
    if (all->slots.count != 0)
        sort_items(all->slots.items, all->slots.count, sizeof(slot_count), last_slot_first);
    uint32_t place = 0;
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        const wasm_function *function = &module->functions.items[index];
        wasm_reader code = wasm_read_code(all->memory, function->body, function->offset);
        for (wasm_instruction next; wasm_decode_next(&code, &next);) {
            operand_counts operand = {0};
            if (place < all->list.probes.count &&
                all->list.probes.items[place].offset == next.offset)
                operand = of_probe(all, place++);
            if (operand.runs == 0)
                operand =
                    of_sites(all->memory, out, next.opcode, next.offset, reader_offset(&code));
            profile_add_operand(all->memory, out, next.offset, operand);
        }
    }
}
