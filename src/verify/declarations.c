/* A declaration differs only if the outside can tell. One that is merely not the same is unknown.
 */
#include "verify/declarations.h"

#include "wasm/decode.h"

#include <string.h>

enum { IMAGE_LIMIT_BYTES = 1 << 28 };
enum { SAFE_ARRAY_LENGTH = 1 << 16 }; /* no engine refuses an array for being this long */

typedef struct {
    arena *memory;
    const wasm_module *first, *second;
    correspondence match;
    uint32_t *function_partners; /* by the first module's index */
    uint32_t *global_partners;
} comparison;

static void report(comparison *work, verdict found, const char *subject, byte_span name,
                   const char *reason) {
    VECTOR_PUSH(work->memory, &work->match.findings,
                (declaration_finding){found, subject, name, reason});
}

static bool same_bytes(byte_span first, byte_span second) {
    return first.size == second.size &&
           (first.size == 0 || memcmp(first.data, second.data, first.size) == 0);
}

static uint64_t hash_bytes(uint64_t hash, byte_span bytes) {
    for (size_t index = 0; index < bytes.size; index++)
        hash = hash_mix(hash, bytes.data[index]);
    return hash_mix(hash, bytes.size);
}

static uint32_t *unpaired(arena *memory, uint32_t count) {
    return memset(ARENA_ARRAY(memory, uint32_t, count), 0xff, count * sizeof(uint32_t));
}

static byte_span section_payload(const wasm_module *module, wasm_section_id id) {
    const wasm_section *section = wasm_find_section(module, id);
    return section == NULL ? (byte_span){0} : section->payload;
}

static byte_span list_bytes(type_list types) {
    return (byte_span){(const uint8_t *)types.items, types.count * sizeof *types.items};
}

/* A function type that is identified by its signature alone, and names no other type. */
static bool is_plain(const wasm_type *type) {
    bool plain = type->form == FORM_FUNCTION && type->group_count == 1 && type->is_final &&
                 type->supertype == WASM_NO_INDEX;
    const type_list lists[] = {type->signature.parameters, type->signature.results};
    for (unsigned which = 0; plain && which < 2; which++)
        for (uint32_t index = 0; index < lists[which].count; index++)
            plain &= (lists[which].items[index] & TYPE_INDEXED) == 0;
    return plain;
}

static uint64_t hash_signature(wasm_signature signature) {
    return hash_bytes(hash_bytes(0, list_bytes(signature.parameters)),
                      list_bytes(signature.results));
}

static void pair_types(comparison *work) {
    if (same_bytes(section_payload(work->first, SECTION_TYPE),
                   section_payload(work->second, SECTION_TYPE)))
        return;
    const wasm_type *known = work->first->types.items;
    index_map by_signature = {0};
    for (uint32_t index = 0; index < work->first->types.count; index++)
        if (is_plain(&known[index]))
            map_put(work->memory, &by_signature, hash_signature(known[index].signature), index + 1);
    work->match.types = unpaired(work->memory, work->second->types.count);
    for (uint32_t index = 0; index < work->second->types.count; index++) {
        const wasm_type *type = &work->second->types.items[index];
        uint32_t found =
            is_plain(type) ? map_get(&by_signature, hash_signature(type->signature)) : 0;
        if (found != 0 &&
            same_bytes(list_bytes(type->signature.parameters),
                       list_bytes(known[found - 1].signature.parameters)) &&
            same_bytes(list_bytes(type->signature.results),
                       list_bytes(known[found - 1].signature.results)))
            work->match.types[index] = known[found - 1].canonical;
    }
}

static verdict compare_type_indices(const correspondence *match, uint32_t first, uint32_t second) {
    const wasm_type *own = &match->modules[0]->types.items[first];
    const wasm_type *other = &match->modules[1]->types.items[second];
    if (own->canonical == (match->types == NULL ? other->canonical : match->types[second]))
        return VERDICT_EQUAL;
    return is_plain(own) && is_plain(other) ? VERDICT_DIFFERS : VERDICT_UNKNOWN;
}

bool correspondence_same_signature(const correspondence *match, function_pair pair) {
    return compare_type_indices(
               match, match->modules[0]->functions.items[pair.functions[0]].type_index,
               match->modules[1]->functions.items[pair.functions[1]].type_index) == VERDICT_EQUAL;
}

static verdict compare_value_types(const comparison *work, value_type first, value_type second) {
    if (((first | second) & TYPE_INDEXED) == 0)
        return first == second ? VERDICT_EQUAL : VERDICT_DIFFERS;
    return first == second && work->match.types == NULL ? VERDICT_EQUAL : VERDICT_UNKNOWN;
}

static verdict compare_external_types(const comparison *work, wasm_external_kind kind,
                                      uint32_t first, uint32_t second) {
    const wasm_module *own = work->first;
    const wasm_module *other = work->second;
    if (kind == EXTERNAL_FUNCTION)
        return compare_type_indices(&work->match, own->functions.items[first].type_index,
                                    other->functions.items[second].type_index);
    if (kind == EXTERNAL_TAG)
        return compare_type_indices(&work->match, own->tags.items[first].type_index,
                                    other->tags.items[second].type_index);
    if (kind == EXTERNAL_GLOBAL)
        return own->globals.items[first].is_mutable != other->globals.items[second].is_mutable
                   ? VERDICT_DIFFERS
                   : compare_value_types(work, own->globals.items[first].type,
                                         other->globals.items[second].type);
    if (kind == EXTERNAL_TABLE) {
        const wasm_table *left = &own->tables.items[first];
        const wasm_table *right = &other->tables.items[second];
        return left->min != right->min || left->max != right->max ||
                       left->has_max != right->has_max || left->is64 != right->is64
                   ? VERDICT_DIFFERS
                   : compare_value_types(work, left->type, right->type);
    }
    const wasm_memory *left = &own->memories.items[first];
    const wasm_memory *right = &other->memories.items[second];
    bool same = left->min == right->min && left->max == right->max && left->is64 == right->is64 &&
                left->has_max == right->has_max && left->shared == right->shared &&
                left->page_bits == right->page_bits;
    return same ? VERDICT_EQUAL : VERDICT_DIFFERS;
}

/* Pairs two indices, unless one of them already has another partner. */
static bool pair_indices(uint32_t *partners, uint32_t *names, uint32_t first, uint32_t second) {
    if (partners[first] == WASM_NO_INDEX && names[second] == WASM_NO_INDEX) {
        partners[first] = second;
        names[second] = first;
    }
    return partners[first] == second;
}

/* Pairs two things whose identity the outside can see. */
static bool pair_externals(comparison *work, wasm_external_kind kind, uint32_t first,
                           uint32_t second, bool are_imports) {
    if (kind == EXTERNAL_GLOBAL)
        return (are_imports ||
                !(work->first->globals.items[first].imported ||
                  work->second->globals.items[second].imported) ||
                work->global_partners[first] == second) &&
               pair_indices(work->global_partners, work->match.globals, first, second);
    if (kind != EXTERNAL_FUNCTION)
        return first == second;
    if (work->function_partners[first] == second)
        return true;
    function_pair pair = {{first, second}};
    bool imported = work->first->functions.items[first].imported ||
                    work->second->functions.items[second].imported;
    if (imported != are_imports || !correspondence_same_signature(&work->match, pair))
        return false;
    if (!imported)
        VECTOR_PUSH(work->memory, &work->match.roots, pair);
    return pair_indices(work->function_partners, work->match.functions, first, second);
}

typedef VECTOR(wasm_import) external_list;

static bool same_external_name(const wasm_import *first, const wasm_import *second) {
    return first->kind == second->kind && same_bytes(first->module, second->module) &&
           same_bytes(first->name, second->name);
}

static uint64_t hash_external(const wasm_import *external) {
    return hash_bytes(hash_bytes(external->kind, external->module), external->name);
}

/* Matches by name. Imports may share a name, and then match in their order. */
static void compare_externals(comparison *work, const external_list lists[2], bool are_imports) {
    const char *subject = are_imports ? "import" : "export";
    index_map heads = {0};
    uint32_t *next = ARENA_ARRAY(work->memory, uint32_t, lists[1].count);
    bool *matched = ARENA_ARRAY(work->memory, bool, lists[1].count);
    for (uint32_t index = lists[1].count; index-- > 0;) {
        next[index] = map_get(&heads, hash_external(&lists[1].items[index]));
        map_put(work->memory, &heads, hash_external(&lists[1].items[index]), index + 1);
    }
    for (uint32_t index = 0; index < lists[0].count; index++) {
        const wasm_import *own = &lists[0].items[index];
        uint32_t place = map_get(&heads, hash_external(own));
        const wasm_import *other =
            place == 0 || matched[place - 1] ? NULL : &lists[1].items[place - 1];
        if (other == NULL || !same_external_name(own, other)) {
            report(work, VERDICT_DIFFERS, subject, own->name, "only the first module has it");
            continue;
        }
        matched[place - 1] = true;
        if (next[place - 1] != 0)
            map_put(work->memory, &heads, hash_external(own), next[place - 1]);
        verdict types = compare_external_types(work, own->kind, own->index, other->index);
        if (types != VERDICT_EQUAL)
            report(work, types, subject, own->name, "its type is not the same");
        else if (!pair_externals(work, own->kind, own->index, other->index, are_imports))
            report(work, VERDICT_UNKNOWN, subject, own->name,
                   "it names things that do not correspond");
    }
    for (uint32_t index = 0; index < lists[1].count; index++)
        if (!matched[index])
            report(work, VERDICT_DIFFERS, subject, lists[1].items[index].name,
                   "only the second module has it");
}

static void compare_interfaces(comparison *work) {
    external_list imports[2] = {{0}};
    external_list exports[2] = {{0}};
    for (unsigned which = 0; which < 2; which++) {
        const wasm_module *module = work->match.modules[which];
        imports[which] = (external_list){module->imports.items, module->imports.count, 0};
        for (uint32_t index = 0; index < module->exports.count; index++) {
            wasm_export next = module->exports.items[index];
            VECTOR_PUSH(work->memory, &exports[which],
                        (wasm_import){.name = next.name, .kind = next.kind, .index = next.index});
        }
    }
    compare_externals(work, imports, true);
    compare_externals(work, exports, false);
}

static bool same_expression(comparison *work, wasm_expression first, wasm_expression second) {
    wasm_reader own = reader_over(work->memory, first.code, 0);
    wasm_reader other = reader_over(work->memory, second.code, 0);
    for (wasm_instruction left, right; wasm_decode_next(&own, &left);) {
        if (!wasm_decode_next(&other, &right) || left.opcode != right.opcode)
            return false;
        bool same = left.immediate.bits == right.immediate.bits &&
                    left.immediate.index == right.immediate.index &&
                    left.immediate.second == right.immediate.second &&
                    (work->match.types == NULL || wasm_opcodes[left.opcode].feature != FEATURE_GC);
        if (left.opcode == OP_GLOBAL_GET)
            same = work->global_partners[left.immediate.index] == right.immediate.index;
        if (left.opcode == OP_REF_FUNC)
            same = pair_externals(work, EXTERNAL_FUNCTION, left.immediate.index,
                                  right.immediate.index, false);
        if (!same)
            return false;
    }
    return reader_left(&other) == 0;
}

static bool same_global(comparison *work, uint32_t first, uint32_t second) {
    const wasm_global *own = &work->first->globals.items[first];
    const wasm_global *other = &work->second->globals.items[second];
    return compare_external_types(work, EXTERNAL_GLOBAL, first, second) == VERDICT_EQUAL &&
           own->imported == other->imported &&
           same_expression(work, own->initializer, other->initializer);
}

/* Any pairing of private globals that start alike is sound. Each takes the nearest that fits. */
static void pair_globals(comparison *work) {
    enum { SEARCH_LIMIT = 256 };
    uint32_t count = work->first->globals.count;
    for (uint32_t second = 0; second < work->second->globals.count; second++) {
        uint32_t first = work->match.globals[second];
        if (first != WASM_NO_INDEX && !same_global(work, first, second)) {
            wasm_opcode own = work->first->globals.items[first].initializer.opcode;
            bool constants = own >= OP_I32_CONST && own <= OP_F64_CONST &&
                             own == work->second->globals.items[second].initializer.opcode;
            report(work, constants ? VERDICT_DIFFERS : VERDICT_UNKNOWN, "globals", (byte_span){0},
                   "an exported global starts with another value");
            work->match.globals[second] = WASM_NO_INDEX;
        }
        for (uint32_t tried = 0; first == WASM_NO_INDEX && tried < count && tried < SEARCH_LIMIT;
             tried++) {
            uint32_t candidate = (second + tried) % count;
            if (work->global_partners[candidate] == WASM_NO_INDEX &&
                !work->second->globals.items[second].imported &&
                same_global(work, candidate, second) &&
                pair_indices(work->global_partners, work->match.globals, candidate, second))
                break;
        }
    }
}

/* Of the constant instructions only the allocation of an array can trap, on its length. */
static bool may_trap(arena *memory, wasm_expression expression) {
    wasm_reader code = reader_over(memory, expression.code, 0);
    bool is_short = false;
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        if ((wasm_opcode_describe(next.opcode)->effects & EFFECT_TRAPS) != 0 && !is_short)
            return true;
        is_short = next.opcode == OP_I32_CONST && next.immediate.bits <= SAFE_ARRAY_LENGTH;
    }
    return false;
}

/* Nothing can read a global that has no partner, but its initializer still runs. */
static void check_lone_globals(comparison *work) {
    const uint32_t *partners[2] = {work->global_partners, work->match.globals};
    bool traps = false;
    for (unsigned which = 0; which < 2; which++) {
        const wasm_module *module = work->match.modules[which];
        for (uint32_t index = 0; index < module->globals.count; index++)
            traps |= partners[which][index] == WASM_NO_INDEX &&
                     may_trap(work->memory, module->globals.items[index].initializer);
    }
    if (traps)
        report(work, VERDICT_UNKNOWN, "globals", (byte_span){0},
               "an initializer that only one module has may trap");
}

static bool same_spaces(comparison *work) {
    const wasm_module *own = work->first;
    const wasm_module *other = work->second;
    bool same = own->memories.count == other->memories.count &&
                own->tables.count == other->tables.count && own->tags.count == other->tags.count;
    for (uint32_t index = 0; same && index < own->memories.count; index++)
        same = compare_external_types(work, EXTERNAL_MEMORY, index, index) == VERDICT_EQUAL &&
               own->memories.items[index].imported == other->memories.items[index].imported;
    for (uint32_t index = 0; same && index < own->tables.count; index++)
        same = compare_external_types(work, EXTERNAL_TABLE, index, index) == VERDICT_EQUAL &&
               own->tables.items[index].imported == other->tables.items[index].imported &&
               same_expression(work, own->tables.items[index].initializer,
                               other->tables.items[index].initializer);
    for (uint32_t index = 0; same && index < own->tags.count; index++)
        same = compare_external_types(work, EXTERNAL_TAG, index, index) == VERDICT_EQUAL &&
               own->tags.items[index].imported == other->tags.items[index].imported;
    return same;
}

static bool same_elements(comparison *work, const wasm_element_segment *own,
                          const wasm_element_segment *other) {
    bool same = own->mode == other->mode && own->table == other->table &&
                own->count == other->count && same_expression(work, own->offset, other->offset);
    for (uint32_t item = 0; same && item < own->count; item++) {
        if (own->functions[item] != WASM_NO_INDEX && other->functions[item] != WASM_NO_INDEX)
            same = pair_externals(work, EXTERNAL_FUNCTION, own->functions[item],
                                  other->functions[item], false);
        else
            same = own->expressions != NULL && other->expressions != NULL &&
                   same_expression(work, own->expressions[item], other->expressions[item]);
    }
    return same;
}

static void compare_elements(comparison *work) {
    bool same = work->first->elements.count == work->second->elements.count;
    for (uint32_t index = 0;
         index < work->first->elements.count && index < work->second->elements.count; index++)
        same &= same_elements(work, &work->first->elements.items[index],
                              &work->second->elements.items[index]);
    if (!same)
        report(work, VERDICT_UNKNOWN, "element segments", (byte_span){0}, "they do not correspond");
}

/* What the module's one memory holds at first, if its segments say that and nothing else. */
static bool paint_memory(arena *memory, const wasm_module *module, byte_vector *image) {
    if (module->memories.count != 1 || module->memories.items[0].imported ||
        module->data_count != WASM_NO_INDEX)
        return false;
    uint64_t size = wasm_page_bytes(&module->memories.items[0], module->memories.items[0].min);
    for (uint32_t index = 0; index < module->data.count; index++) {
        const wasm_data_segment *segment = &module->data.items[index];
        uint64_t end = segment->offset.immediate.bits + segment->bytes.size;
        if (segment->mode != SEGMENT_ACTIVE || segment->offset.opcode != OP_I32_CONST ||
            end > IMAGE_LIMIT_BYTES || end > size)
            return false;
        while (image->count < end)
            VECTOR_PUSH(memory, image, 0);
        for (size_t byte = 0; byte < segment->bytes.size; byte++)
            image->items[segment->offset.immediate.bits + byte] = segment->bytes.data[byte];
    }
    while (image->count > 0 && VECTOR_LAST(image) == 0)
        image->count--;
    return true;
}

static void compare_data(comparison *work) {
    bool same = work->first->data.count == work->second->data.count;
    for (uint32_t index = 0; same && index < work->first->data.count; index++) {
        const wasm_data_segment *own = &work->first->data.items[index];
        const wasm_data_segment *other = &work->second->data.items[index];
        same = own->mode == other->mode && own->memory == other->memory &&
               same_bytes(own->bytes, other->bytes) &&
               same_expression(work, own->offset, other->offset);
    }
    byte_vector images[2] = {{0}};
    if (same)
        return;
    if (!paint_memory(work->memory, work->first, &images[0]) ||
        !paint_memory(work->memory, work->second, &images[1]))
        report(work, VERDICT_UNKNOWN, "data segments", (byte_span){0}, "they are not the same");
    else if (!same_bytes((byte_span){images[0].items, images[0].count},
                         (byte_span){images[1].items, images[1].count}))
        report(work, VERDICT_DIFFERS, "data segments", (byte_span){0},
               "the memory starts with other contents");
}

/* Whether there is no start function, or one without instructions. */
static bool starts_idly(arena *memory, const wasm_module *module) {
    if (module->start == WASM_NO_INDEX || module->functions.items[module->start].imported)
        return module->start == WASM_NO_INDEX;
    wasm_reader code = wasm_read_code(memory, module->functions.items[module->start].body, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);)
        if (next.opcode != OP_NOP && next.opcode != OP_END)
            return false;
    return true;
}

static void compare_starts(comparison *work) {
    uint32_t first = work->first->start;
    uint32_t second = work->second->start;
    if (starts_idly(work->memory, work->first) && starts_idly(work->memory, work->second))
        return;
    if ((first == WASM_NO_INDEX) != (second == WASM_NO_INDEX))
        report(work, VERDICT_DIFFERS, "start function", (byte_span){0}, "only one module has one");
    else if (first != WASM_NO_INDEX &&
             !pair_externals(work, EXTERNAL_FUNCTION, first, second, false))
        report(work, VERDICT_UNKNOWN, "start function", (byte_span){0}, "they do not correspond");
}

static bool has_same_numbering(const comparison *work) {
    bool same = work->first->functions.count == work->second->functions.count &&
                work->first->imported_function_count == work->second->imported_function_count;
    for (uint32_t index = 0; same && index < work->first->functions.count; index++) {
        bool is_free = work->function_partners[index] == WASM_NO_INDEX &&
                       work->match.functions[index] == WASM_NO_INDEX &&
                       !work->first->functions.items[index].imported;
        same = (is_free || work->function_partners[index] == index) &&
               correspondence_same_signature(&work->match, (function_pair){{index, index}});
    }
    return same;
}

correspondence compare_declarations(arena *memory, const wasm_module *first,
                                    const wasm_module *second) {
    comparison work = {.memory = memory,
                       .first = first,
                       .second = second,
                       .match = {.modules = {first, second},
                                 .functions = unpaired(memory, second->functions.count),
                                 .globals = unpaired(memory, second->globals.count)},
                       .function_partners = unpaired(memory, first->functions.count),
                       .global_partners = unpaired(memory, first->globals.count)};
    pair_types(&work);
    compare_interfaces(&work);
    pair_globals(&work);
    check_lone_globals(&work);
    work.match.comparable = same_spaces(&work);
    if (!work.match.comparable)
        report(&work, VERDICT_UNKNOWN, "memories, tables and tags", (byte_span){0},
               "they do not correspond, so no function was compared");
    compare_elements(&work);
    compare_data(&work);
    compare_starts(&work);
    work.match.same_numbering = has_same_numbering(&work);
    return work.match;
}
