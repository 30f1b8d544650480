/* Estimates the emitter's bytes from use counts, and from where the input kept each value. */
#include "passes/function/ledger.h"

#include "facts/facts.h"
#include "facts/frequency.h"

#include <inttypes.h>
#include <stdio.h>

enum { LOCAL_BYTES = 2, MAX_DEPTH = 5, MAX_COUNTED = 64, MAX_BYTES_FOR_SPEED = 8, NAME_SIZE = 64 };

/* An instruction saved on every call is worth this many bytes at -O3. */
static const float bytes_per_step = 1.0F;

ledger_entry *ledger_entry_of(ledger *books, node_id node) {
    while (books->entries.count <= node)
        VECTOR_PUSH(books->function->scratch, &books->entries, (ledger_entry){0});
    return &books->entries.items[node];
}

/* `change` is 1 or UINT32_MAX. */
static void count_use(ledger *books, node_id user, node_id value, uint32_t change) {
    ledger_entry *entry = ledger_entry_of(books, value);
    entry->count += change;
    entry->by_phis += node_at(books->function, user)->opcode == NODE_PHI ? change : 0;
    entry->users ^= user;
}

static void count_operands(ledger *books, node_id user, uint32_t change) {
    for (uint32_t position = 0; position < node_at(books->function, user)->operand_count;
         position++)
        count_use(books, user, graph_operand(books->function, user, position), change);
}

ledger ledger_open(graph *function, const pass_context *context, const control_flow *flow,
                   const bool *safe) {
    ledger books = {function, context, facts_frequencies(function, flow, context->profile), {0}};
    books.entries.capacity = function->nodes.count + function->nodes.count / 8;
    books.entries.count = books.entries.capacity;
    books.entries.items = ARENA_ARRAY(function->scratch, ledger_entry, books.entries.count);
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            books.entries.items[node].cannot_trap =
                context->settings->traps_never_happen || (safe != NULL && safe[node]);
            count_operands(&books, node, 1);
        }
    }
    return books;
}

bool ledger_is_removable(ledger *books, node_id node) {
    const uint32_t harmless =
        EFFECT_TRAPS | EFFECT_READS_MEMORY | EFFECT_READS_GLOBALS | EFFECT_READS_OTHER;
    const graph_node *subject = node_at(books->function, node);
    if (node_is_removable(books->function, node))
        return true;
    return ledger_entry_of(books, node)->cannot_trap && subject->opcode < WASM_OPCODE_COUNT &&
           subject->type != TYPE_NONE && subject->type != TYPE_TUPLE &&
           (node_effects(books->function, node) & ~harmless) == 0;
}

bool ledger_is_in_local(ledger *books, node_id node) {
    const graph_node *subject = node_at(books->function, node);
    return ledger_entry_of(books, node)->count > 1 || subject->home != 0 ||
           subject->opcode == NODE_PARAMETER;
}

code_cost ledger_instruction(const ledger *books, node_id place, uint32_t bytes) {
    return (code_cost){(int32_t)bytes, books->frequencies[node_at(books->function, place)->block]};
}

static code_cost fetch(const ledger *books, node_id value, node_id user) {
    bool is_constant = node_is_constant(node_at(books->function, value));
    return ledger_instruction(books, user,
                              is_constant ? node_size(books->function, value) : LOCAL_BYTES);
}

code_cost ledger_cost_of_use(ledger *books, node_id value, node_id user) {
    code_cost cost = fetch(books, value, user);
    if (node_is_constant(node_at(books->function, value)) || ledger_is_in_local(books, value))
        return cost;
    return cost_plus(cost, ledger_instruction(books, value, LOCAL_BYTES));
}

static code_cost removal(ledger *books, node_id node, uint32_t depth);

/* Whether a value with two uses would need no local without that of `user`. */
static bool would_stay_on_stack(ledger *books, node_id value, node_id user) {
    const graph_node *subject = node_at(books->function, value);
    const ledger_entry *entry = ledger_entry_of(books, value);
    if (entry->count != 2 || entry->by_phis != 0 || subject->opcode >= WASM_OPCODE_COUNT)
        return false;
    node_id other = entry->users ^ user;
    return other == subject->next ||
           (other == node_at(books->function, subject->next)->next && other != 0);
}

static code_cost release(ledger *books, node_id user, uint32_t position, uint32_t depth) {
    node_id value = graph_operand(books->function, user, position);
    const graph_node *subject = node_at(books->function, value);
    code_cost gain = fetch(books, value, user);
    if (node_is_constant(subject) || subject->opcode == NODE_PARAMETER)
        return gain;
    code_cost keeping = ledger_instruction(books, value, LOCAL_BYTES);
    if (ledger_entry_of(books, value)->count > 1)
        return would_stay_on_stack(books, value, user) ? cost_plus(gain, keeping) : gain;
    gain = subject->home != 0 ? cost_plus(gain, keeping) : (code_cost){0};
    if (!ledger_is_removable(books, value))
        return cost_minus(gain, (code_cost){.bytes = 1});
    return depth < MAX_DEPTH ? cost_plus(gain, removal(books, value, depth + 1)) : gain;
}

static code_cost removal(ledger *books, node_id node, uint32_t depth) {
    const graph_node *subject = node_at(books->function, node);
    bool is_phi = subject->opcode == NODE_PHI;
    code_cost gain =
        is_phi ? (code_cost){0} : ledger_instruction(books, node, node_size(books->function, node));
    for (uint32_t position = 0; position < subject->operand_count && position < MAX_COUNTED;
         position++) {
        const graph_node *operand =
            node_at(books->function, graph_operand(books->function, node, position));
        if (!is_phi)
            gain = cost_plus(gain, release(books, node, position, depth));
        else if (node_is_constant(operand) || operand->home != subject->home)
            gain = cost_plus(gain, ledger_instruction(books, node, 2 * LOCAL_BYTES));
    }
    return gain;
}

code_cost ledger_gain_of_release(ledger *books, node_id user, uint32_t position) {
    return release(books, user, position, 0);
}

code_cost ledger_gain_of_removal(ledger *books, node_id node) {
    return removal(books, node, 0);
}

code_cost ledger_gain_of_replacement(ledger *books, node_id node, node_id value) {
    code_cost gain = cost_minus(removal(books, node, 0), ledger_cost_of_use(books, value, node));
    if (!ledger_is_in_local(books, node))
        return gain;
    /* The node's own local goes, but its other uses fetch `value`, and a phi that shared the local
     * needs a copy. */
    ledger_entry entry = *ledger_entry_of(books, node);
    code_cost local = ledger_instruction(books, node, LOCAL_BYTES),
              each = fetch(books, value, node);
    int32_t others = entry.count > MAX_COUNTED ? MAX_COUNTED : (int32_t)entry.count - 1;
    if (node_at(books->function, node)->opcode != NODE_PHI)
        gain = cost_plus(gain, local);
    gain.bytes -= others * (each.bytes - LOCAL_BYTES);
    if (entry.by_phis > 0)
        gain = cost_minus(gain, entry.count > 1 ? cost_plus(local, local) : local);
    return gain;
}

bool ledger_pays(const ledger *books, code_cost gain) {
    const settings *chosen = books->context->settings;
    if (level_of(chosen)->favors_speed)
        return gain.bytes >= -MAX_BYTES_FOR_SPEED && gain.steps >= 0 &&
               (float)gain.bytes + gain.steps * bytes_per_step > 0;
    return gain.bytes > 0 || (gain.bytes == 0 && gain.steps > 0 && !level_of(chosen)->favors_size);
}

void ledger_set_operand(ledger *books, node_id user, uint32_t position, node_id value) {
    count_use(books, user, graph_operand(books->function, user, position), UINT32_MAX);
    count_use(books, user, value, 1);
    node_at(books->function, user)->operands[position] = value;
}

void ledger_drop_last_operand(ledger *books, node_id user) {
    uint32_t last = --node_at(books->function, user)->operand_count;
    count_use(books, user, graph_operand(books->function, user, last), UINT32_MAX);
}

void ledger_remove(ledger *books, node_id node) {
    count_operands(books, node, UINT32_MAX);
    graph_remove(books->function, node);
}

void ledger_replace(ledger *books, node_id node, node_id value) {
    count_operands(books, node, UINT32_MAX);
    ledger_entry old = *ledger_entry_of(books, node);
    ledger_entry *heir = ledger_entry_of(books, value);
    heir->count += old.count;
    heir->by_phis += old.by_phis;
    heir->users ^= old.users;
    graph_replace(books->function, node, value);
}

static void name_value(const graph *function, node_id node, char text[NAME_SIZE]) {
    const graph_node *subject = node_at(function, node);
    const char *name = subject->opcode == NODE_PHI ? "phi" : "value";
    if (subject->opcode < WASM_OPCODE_COUNT)
        name = wasm_opcode_describe(subject->opcode)->name;
    if (node_is_constant(subject) && type_is_integer(subject->type))
        (void)snprintf(text, NAME_SIZE, "%s %" PRId64, name,
                       integer_signed(subject->immediate.bits, facts_width(subject->type)));
    else
        (void)snprintf(text, NAME_SIZE, "%s v%u", name, node);
}

void ledger_note_replacement(const ledger *books, pass_context *context, const char *technique,
                             node_id node, node_id value, const char *proof) {
    if (context->notes == NULL)
        return;
    char before[NAME_SIZE], after[NAME_SIZE];
    name_value(books->function, node, before);
    name_value(books->function, value, after);
    pass_note(books->function, context, "%s: %s => %s [%s]", technique, before, after, proof);
}
