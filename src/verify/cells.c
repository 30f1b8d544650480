/* Cells: places at fixed addresses that the follower's loop uses, and the leader's vector loop
 * keeps in locals.
 *
 * One that is only read is claimed to hold at the head what it held on entry. For one that is
 * written the memories differ at the head: the follower's is the leader's with one more store. That
 * store stays pending, so whatever happens next, nothing is settled until the leader has made it
 * too. On entry it stores what is there already. */
#include "solver/node.h"
#include "solver/operation.h"
#include "verify/invariant.h"

enum { CELL_LIMIT = 24 };

/* ---- Finding them. This is all guesswork. ---- */

typedef struct {
    term value; /* in the first trip, or TERM_NONE */
    bool varies;
} sample;

static bool is_same_place(location first, location second) {
    return first.space == second.space && first.address == second.address &&
           first.size == second.size;
}

static memory_cell *cell_at(const cell_vector *cells, location place) {
    for (uint32_t index = 0; index < cells->count; index++)
        if (is_same_place(cells->items[index].place, place))
            return &cells->items[index];
    return NULL;
}

/* Notes an access, and gives what it loads. `earlier` says which places are written. */
static sample probe_access(checker *check, loop_head *head, const cell_vector *earlier,
                           const action *step, const sample *operands) {
    term_table *terms = check->terms;
    uint32_t size = wasm_opcode_describe(step->opcode)->access_size;
    bool is64 = check->model.module->memories.items[step->immediate.index].is64;
    if (operands[0].value == TERM_NONE || operands[0].varies || size > 8 ||
        term_width(terms, operands[0].value) != (is64 ? 64 : 32))
        return (sample){0};
    location place = {step->immediate.index,
                      term_with_constant(terms, TERM_ADD, operands[0].value, step->immediate.bits),
                      size};
    if (cell_at(&head->cells, place) == NULL && head->cells.count < CELL_LIMIT) {
        term entry = storage_load(&check->model, head->entry[VARIABLE_MEMORY], place);
        VECTOR_PUSH(
            check->memory, &head->cells,
            (memory_cell){.place = place, .site = step->offset, .entry = entry, .value = entry});
    }
    memory_cell *cell = cell_at(&head->cells, place);
    if (cell == NULL)
        return (sample){0};
    if (step->kind == ACTION_WRITE) {
        cell->is_written = true;
        cell->value = step->opcode == OP_I32_STORE ? operands[1].value : TERM_NONE;
    }
    const memory_cell *seen = cell_at(earlier, place);
    return (sample){step->opcode == OP_I32_LOAD ? cell->value : TERM_NONE,
                    seen != NULL && seen->is_written};
}

static sample probe_computation(term_table *terms, const action *step, const sample *operands) {
    if (step->opcode == OP_I32_CONST)
        return (sample){term_constant(terms, 32, step->immediate.bits), false};
    if (step->opcode < OP_I32_ADD || step->opcode > OP_I32_ROTR)
        return (sample){0};
    for (unsigned index = 0; index < 2; index++)
        if (operands[index].value == TERM_NONE || term_width(terms, operands[index].value) != 32)
            return (sample){0};
    return (sample){term_operation(terms, step->opcode, operands[0].value, operands[1].value).value,
                    operands[0].varies || operands[1].varies};
}

/* Reads the loop's actions in their order. Leaves in each cell its value after the first trip. */
static void probe(checker *check, loop_head *head) {
    const program *code = check->programs[FOLLOWER];
    uint32_t base = check->programs[LEADER]->variable_count,
             loop = head->invariant->loops[FOLLOWER];
    cell_vector earlier = head->cells;
    head->cells = (cell_vector){0};
    sample *samples = ARENA_ARRAY(check->memory, sample, code->variable_count);
    for (uint32_t variable = 0; variable < code->variable_count; variable++)
        samples[variable] = (sample){head->entry[base + variable],
                                     head->invariant->guesses[base + variable].may_change};
    const action *first = &code->actions.items[loop];
    for (const action *step = first; step < code->actions.items + first->loop_end; step++) {
        sample result = {0};
        if (pace_is_off_trip(code, loop, step))
            continue;
        if (step->kind == ACTION_COPY)
            result = samples[step->operand];
        else if ((step->kind == ACTION_COMPUTE || step->kind == ACTION_WRITE) &&
                 wasm_opcode_describe(step->opcode)->access_size != 0)
            result = probe_access(check, head, &earlier, step, samples + step->slot);
        else if (step->kind == ACTION_COMPUTE)
            result = probe_computation(check->terms, step, samples + step->slot);
        for (uint32_t index = 0; index < step->pushes; index++)
            samples[step->slot + index] = result;
    }
    checker_spend(check, first->loop_end - loop + code->variable_count / 16);
}

/* A written cell grows by a constant, or equals a variable of the leader's, or holds anything. */
static void guess_contents(checker *check, const loop_head *head, memory_cell *cell) {
    const invariant *known = head->invariant;
    cell->member = NO_MEMBER;
    cell->change = cell->is_written ? CHANGE_ANY : CHANGE_NONE;
    if (!cell->is_written || map_get(&known->refuted_cells, cell->site) != 0)
        return;
    if (cell->value != TERM_NONE && term_width(check->terms, cell->value) == 8 * cell->place.size &&
        term_constant_distance(check->terms, cell->value, cell->entry, &cell->step)) {
        cell->change = CHANGE_BY_STEP;
        cell->step *= known->extra_trips + 1;
        return;
    }
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        if (side_of(check, member) == LEADER && known->guesses[member].may_change &&
            known->guesses[member].stride == 0 && head->entry[member] == cell->entry)
            cell->member = member;
    }
}

/* ---- Assuming and checking them ---- */

static void store_pending(checker *check, state *at, location place, term value) {
    term *versions = at->sides[FOLLOWER].values;
    if (!has_pending_writes(at)) {
        at->agreed[0] = versions[VARIABLE_MEMORY];
        at->agreed[1] = versions[VARIABLE_GLOBALS];
    }
    add_pending_write(check, &at->sides[FOLLOWER], place, value, TERM_TRUE);
    versions[VARIABLE_MEMORY] =
        storage_store(&check->model, versions[VARIABLE_MEMORY], place, value);
}

void cells_assume(checker *check, loop_head *head, state *at) {
    term_table *terms = check->terms;
    const invariant *known = head->invariant;
    if (racy_versions(check->model.module) != 0 || head->entry[VARIABLE_MEMORY] == TERM_NONE ||
        !known->follower_stores)
        return;
    probe(check, head);
    probe(check, head);
    uint32_t kept = 0;
    for (uint32_t index = 0; index < head->cells.count; index++) {
        memory_cell cell = head->cells.items[index];
        guess_contents(check, head, &cell);
        if (!cell.is_written && map_get(&known->refuted_cells, cell.site) != 0)
            continue;
        if (cell.change == CHANGE_BY_STEP)
            cell.value =
                term_binary(terms, TERM_ADD, cell.entry,
                            term_with_constant(terms, TERM_MUL, head->counters[0], cell.step));
        else if (cell.change == CHANGE_NONE)
            cell.value = cell.entry;
        else
            cell.value = cell.member != NO_MEMBER
                             ? head->widened[cell.member]
                             : loop_unknown(check, head->loop, 8 * cell.place.size);
        if (cell.is_written)
            store_pending(check, at, cell.place, cell.value);
        head->cells.items[kept++] = cell;
    }
    head->cells.count = kept;
}

term cells_load(checker *check, const state *at, term version, location from) {
    const memory_cell *cell = at->head != NULL ? cell_at(&at->head->cells, from) : NULL;
    return cell != NULL && !cell->is_written &&
                   guards_keep(check, at, at->head->widened[VARIABLE_MEMORY], version, from)
               ? cell->value
               : TERM_NONE;
}

/* Copies the writes that are not to `place` into `rest`, and gives what the others leave there; or
 * TERM_NONE if the two kinds may meet. Recursion is bounded by the writes that may be pending. */
static term take_out(checker *check, const state *at, const pending_write *write, location place,
                     side *rest) {
    if (write == NULL)
        return storage_load(&check->model, at->agreed[0], place);
    term before = take_out(check, at, write->earlier, place, rest);
    if (before == TERM_NONE)
        return TERM_NONE;
    if (is_same_place(write->place, place))
        return term_ite(check->terms, write->happens, write->value, before);
    add_pending_write(check, rest, write->place, write->value, write->happens);
    return guards_are_apart(check, at, write->place, place) ? before : TERM_NONE;
}

static uint32_t count_of(const pending_write *newest) {
    return newest != NULL ? newest->count : 0;
}

static bool has_written_cells(const loop_head *head) {
    for (uint32_t index = 0; index < head->cells.count; index++)
        if (head->cells.items[index].is_written)
            return true;
    return false;
}

/* On success the state has the leader's memory on both sides, and the follower's real one is that
 * with `contents` in the written cells. At a trap the cells would show, so none may be pending. */
static bool settle_others(checker *check, const loop_head *head, state *at, term *contents) {
    if (at->sides[LEADER].traps != NULL || at->sides[FOLLOWER].traps != NULL ||
        !has_pending_writes(at))
        return false;
    state *trial = state_copy(check, at);
    side *follower = &trial->sides[FOLLOWER];
    bool agreed = true;
    for (uint32_t index = 0; agreed && index < head->cells.count; index++) {
        side rest = {0};
        if (!head->cells.items[index].is_written)
            continue;
        contents[index] =
            take_out(check, at, follower->writes, head->cells.items[index].place, &rest);
        /* It is by their writes that the cells are shown to be apart from each other. */
        agreed = contents[index] != TERM_NONE && count_of(rest.writes) < count_of(follower->writes);
        follower->writes = rest.writes;
    }
    /* Settling goes by the lists of writes alone. */
    follower->values[VARIABLE_MEMORY] = trial->sides[LEADER].values[VARIABLE_MEMORY];
    agreed = agreed && settle(check, trial, QUERY_REQUIRED);
    if (agreed) {
        state settled = *trial;
        *trial = *at;
        *at = settled;
    }
    state_free(check, trial);
    return agreed;
}

bool cells_settle(checker *check, const loop_head *head, state *at) {
    term contents[CELL_LIMIT] = {0};
    if (!has_written_cells(head))
        return settle(check, at, QUERY_REQUIRED);
    if (!settle_others(check, head, at, contents))
        return false;
    for (uint32_t index = 0; index < head->cells.count; index++)
        if (head->cells.items[index].is_written)
            store_pending(check, at, head->cells.items[index].place, contents[index]);
    return true;
}

static bool is_restored(checker *check, const loop_head *head, state *at, const memory_cell *cell,
                        term contents) {
    if (cell->change == CHANGE_NONE)
        return guards_keep(check, at, head->widened[VARIABLE_MEMORY],
                           at->sides[LEADER].values[VARIABLE_MEMORY], cell->place);
    if (cell->change == CHANGE_ANY && cell->member == NO_MEMBER)
        return true;
    term expected = cell->change == CHANGE_BY_STEP
                        ? term_with_constant(check->terms, TERM_ADD, cell->value, cell->step)
                        : state_read(check, at, LEADER, cell->member);
    return state_unify(check, at, expected, contents, QUERY_OPTIONAL);
}

bool cells_close(checker *check, const loop_head *head, state *at, bool *weakened) {
    term contents[CELL_LIMIT] = {0};
    if (!(has_written_cells(head) ? settle_others(check, head, at, contents)
                                  : settle(check, at, QUERY_REQUIRED)))
        return false;
    for (uint32_t index = 0; index < head->cells.count && !path_is_impossible(at->path); index++) {
        const memory_cell *cell = &head->cells.items[index];
        if (is_restored(check, head, at, cell, contents[index]))
            continue;
        map_put(check->memory, &head->invariant->refuted_cells, cell->site, 1);
        *weakened = true;
    }
    return true;
}
