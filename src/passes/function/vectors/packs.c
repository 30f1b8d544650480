/* The vector for a pack, from the vectors for the packs of its operands. */
#include "facts/access.h"
#include "passes/function/vectors/builder.h"

#include <string.h>

enum { DEEPEST_PACK = 256 };

static const trip_value *lane_value(const builder *build, const pack *lanes, uint32_t index) {
    return trip_at(build->body, lanes->lanes[index].value);
}

pack pack_across_trips(const builder *build, value_id value, uint32_t first_trip, uint32_t count) {
    pack lanes = {.count = count};
    for (uint32_t index = 0; index < count; index++)
        lanes.lanes[index] = lane_of(build, value, first_trip + index);
    return lanes;
}

static pack part_of(const builder *build, const pack *lanes, uint32_t position) {
    pack parts = {.count = lanes->count};
    for (uint32_t index = 0; index < lanes->count; index++)
        parts.lanes[index] = lane_of(build, lane_value(build, lanes, index)->parts[position],
                                     lanes->lanes[index].trip);
    return parts;
}

static draft_id build_part(builder *build, const pack *lanes, uint32_t position, uint32_t width) {
    pack parts = part_of(build, lanes, position);
    return build_vector(build, &parts, width);
}

static bool fits(const builder *build, const pack *lanes, uint32_t width, bool is_signed) {
    for (uint32_t index = 0; index < lanes->count; index++)
        if (!range_fits(lane_value(build, lanes, index)->facts.range, width, is_signed))
            return false;
    return true;
}

/* Whether one instruction makes them all. */
static bool are_alike(const builder *build, const pack *lanes) {
    const trip_value *first = lane_value(build, lanes, 0);
    for (uint32_t index = 1; index < lanes->count; index++) {
        const trip_value *other = lane_value(build, lanes, index);
        if (other->kind != first->kind || other->type != first->type ||
            (first->kind < LANE_MIN_S && other->opcode != first->opcode))
            return false;
    }
    return first->opcode < WASM_OPCODE_COUNT;
}

/* The one constant that all lanes are. */
static bool common_constant(const builder *build, const pack *lanes, uint64_t *bits) {
    for (uint32_t index = 1; index < lanes->count; index++)
        if (lanes->lanes[index].value != lanes->lanes[0].value)
            return false;
    return trip_constant(build->body, lanes->lanes[0].value, bits);
}

static bool is_uniform(const pack *lanes) {
    for (uint32_t index = 1; index < lanes->count; index++)
        if (memcmp(&lanes->lanes[index], &lanes->lanes[0], sizeof(lane)) != 0)
            return false;
    return true;
}

static draft_id build_from_scalars(builder *build, const pack *lanes, uint32_t width) {
    draft_id scalars[VECTOR_BYTES];
    for (uint32_t index = 0; index < lanes->count; index++)
        scalars[index] = build_scalar(build, lanes->lanes[index]);
    return vector_of_scalars(&build->code, width, scalars, lanes->count);
}

/* ---- Changes of width ---- */

typedef draft_id pack_builder(builder *build, const pack *lanes, uint32_t width);

/* Builds the lanes at twice the width, in two vectors if need be, and halves them with `kind`.
 * That saturates, so they must fit, except that 64-bit lanes are just cut. */
static draft_id halve(builder *build, const pack *lanes, uint32_t width, pack_builder *make,
                      uint32_t kind) {
    uint32_t room = VECTOR_BITS / 2 / width;
    draft_id halves[2] = {0};
    for (uint32_t half = 0; half < 2; half++) {
        pack some = {0};
        for (uint32_t index = half * room; index < lanes->count && some.count < room; index++)
            some.lanes[some.count++] = lanes->lanes[index];
        halves[half] = some.count == 0 ? halves[0] : make(build, &some, width * 2);
    }
    static const uint8_t low_words[] = {0, 1, 2, 3, 8, 9, 10, 11, 16, 17, 18, 19, 24, 25, 26, 27};
    return width == 32 ? draft_shuffle(&build->code, halves[0], halves[1], low_words)
                       : vector_binary(&build->code, kind, width, halves[0], halves[1]);
}

static draft_id build_low_halves(builder *build, const pack *lanes, uint32_t width) {
    return vector_extend_within(&build->code, build_vector(build, lanes, width), width / 2, width,
                                false);
}

static draft_id build_narrowed(builder *build, const pack *lanes, uint32_t width) {
    if (width == 32 || fits(build, lanes, width, true))
        return halve(build, lanes, width, build_vector, LANE_NARROW_S);
    return halve(build, lanes, width,
                 fits(build, lanes, width, false) ? build_vector : build_low_halves, LANE_NARROW_U);
}

/* Of i32s, which it limits to what a signed lane can hold. */
static draft_id build_saturated(builder *build, const pack *lanes, uint32_t width) {
    return fits(build, lanes, width, true)
               ? build_vector(build, lanes, width)
               : halve(build, lanes, width, build_saturated, LANE_NARROW_S);
}

/* If the lanes are a signed minimum or maximum with a constant, steps to the other operand. */
static bool strip_limit(const builder *build, pack *lanes, int64_t limits[2]) {
    uint32_t kind = lane_value(build, lanes, 0)->kind;
    for (uint32_t side = 0; side < 2; side++) {
        if (!are_alike(build, lanes) || kind < LANE_MIN_S || kind > LANE_MAX_U)
            return false;
        pack limit = part_of(build, lanes, side), other = part_of(build, lanes, !side);
        uint64_t bits = 0;
        bool is_signed = kind == LANE_MIN_S || kind == LANE_MAX_S ||
                         (kind == LANE_MIN_U && fits(build, &other, 31, false));
        if (is_signed && common_constant(build, &limit, &bits)) {
            limits[kind != LANE_MAX_S] = integer_signed(bits, 32);
            *lanes = other;
            return true;
        }
    }
    return false;
}

/* A clamp to just what a lane can hold is the saturation of a narrowing. Returns 0 for others. */
static draft_id build_clamped(builder *build, const pack *lanes, uint32_t width) {
    int64_t limits[2] = {INT64_MIN, INT64_MIN};
    pack inner = *lanes;
    for (uint32_t step = 0; step < 2; step++)
        if (width > 16 || !strip_limit(build, &inner, limits))
            return 0;
    integer_range all = range_full(width);
    if (limits[0] == 0 && limits[1] == (int64_t)all.max)
        return halve(build, &inner, width, build_saturated, LANE_NARROW_U);
    return limits[0] == all.signed_min && limits[1] == all.signed_max
               ? build_saturated(build, &inner, width)
               : 0;
}

/* ---- Operations. Each returns 0 if it cannot work at that width. ---- */

static draft_id build_shift(builder *build, const pack *lanes, uint32_t width) {
    const trip_value *first = lane_value(build, lanes, 0);
    pack values = part_of(build, lanes, 0), counts = part_of(build, lanes, 1);
    uint32_t kind = first->kind, full = trip_width(first);
    draft *code = &build->code;
    uint64_t count = 0;
    if (!common_constant(build, &counts, &count)) {
        if (width != full || !is_uniform(&counts) || kind >= INTEGER_ROTL)
            return 0;
        draft_id amount = build_scalar(build, counts.lanes[0]);
        draft_id count = full == 64 ? draft_unary(code, OP_I32_WRAP_I64, amount) : amount;
        return vector_binary(code, kind, width, build_vector(build, &values, width), count);
    }
    uint32_t bits = (uint32_t)count % full;
    if (kind >= INTEGER_ROTL) {
        if (width != full)
            return 0;
        draft_id vector = build_vector(build, &values, width);
        uint32_t left = kind == INTEGER_ROTL ? bits : (full - bits) % full;
        draft_id high = vector_shift(code, INTEGER_SHL, width, vector, left);
        return draft_binary(code, OP_V128_OR, high,
                            vector_shift(code, INTEGER_SHR_U, width, vector, (full - left) % full));
    }
    if (kind != INTEGER_SHL && width != full) {
        /* The bits that would come in from above must be zeros, or copies of the sign. */
        if (fits(build, &values, width, false))
            kind = INTEGER_SHR_U;
        else if (fits(build, &values, width, true) &&
                 (kind == INTEGER_SHR_S || bits + width <= full))
            kind = INTEGER_SHR_S;
        else
            return 0;
    }
    if (bits >= width && kind != INTEGER_SHR_S)
        return vector_constant(code, width, 0);
    return vector_shift(code, kind, width, build_vector(build, &values, width),
                        bits < width ? bits : width - 1);
}

static draft_id build_extension(builder *build, const pack *lanes, uint32_t width) {
    integer_operation operation = integer_operation_of(lane_value(build, lanes, 0)->opcode);
    bool is_signed = operation.kind == INTEGER_EXTEND_S;
    pack values = part_of(build, lanes, 0);
    if (width > operation.width)
        return vector_widen(&build->code, build_vector(build, &values, operation.width),
                            operation.width, width, is_signed);
    return vector_extend_within(&build->code, build_vector(build, &values, width), operation.kept,
                                width, is_signed);
}

/* How to order two packs in lanes of that width: 0 for signed, 1 for unsigned, or -1 if neither
 * gives the order that the scalar code asks for. Extending a sign keeps the unsigned order too. */
static int ordering_at(const builder *build, const pack *lanes, uint32_t width, bool is_unsigned) {
    pack left = part_of(build, lanes, 0), right = part_of(build, lanes, 1);
    if (fits(build, &left, width - 1, false) && fits(build, &right, width - 1, false))
        return 0;
    if (fits(build, &left, width, true) && fits(build, &right, width, true))
        return is_unsigned;
    return fits(build, &left, width, false) && fits(build, &right, width, false) ? 1 : -1;
}

static draft_id build_binary(builder *build, const pack *lanes, uint32_t opcode, uint32_t width) {
    if (opcode == 0)
        return 0;
    draft_id left = build_part(build, lanes, 0, width);
    bool is_unary = wasm_opcode_describe(opcode)->operand_count == 1;
    return draft_binary(&build->code, opcode, left,
                        is_unary ? 0 : build_part(build, lanes, 1, width));
}

static draft_id build_extremum(builder *build, const pack *lanes, uint32_t width) {
    uint32_t kind = lane_value(build, lanes, 0)->kind;
    uint32_t is_unsigned = (kind - LANE_MIN_S) % 2;
    draft_id clamped = build_clamped(build, lanes, width);
    int order = ordering_at(build, lanes, width, is_unsigned);
    if (clamped != 0 || order < 0)
        return clamped;
    return build_binary(build, lanes, lane_opcode(kind - is_unsigned + (uint32_t)order, width),
                        width);
}

static draft_id build_select(builder *build, const pack *lanes, uint32_t width) {
    pack tests = part_of(build, lanes, 2);
    draft_id if_true = build_part(build, lanes, 0, width);
    draft_id if_false = build_part(build, lanes, 1, width);
    return draft_make(&build->code, OP_V128_BITSELECT, (wasm_immediate){0}, if_true, if_false,
                      build_mask(build, &tests, width));
}

/* Of f64s, two at a time. */
static draft_id build_from_doubles(builder *build, const pack *lanes, uint32_t opcode) {
    byte_source sources[VECTOR_BYTES] = {0};
    for (uint32_t start = 0; start < lanes->count; start += 2) {
        pack two = {.count = start + 1 < lanes->count ? 2 : 1};
        memcpy(two.lanes, lanes->lanes + start, two.count * sizeof(lane));
        draft_id results = build_binary(build, &two, opcode, 64);
        for (uint32_t byte = 0; byte < 8; byte++)
            sources[start * 4 + byte] = (byte_source){results, byte};
    }
    return gather_bytes(&build->code, sources);
}

static draft_id build_float(builder *build, const pack *lanes, uint32_t width) {
    uint32_t opcode = lane_value(build, lanes, 0)->opcode;
    if (opcode >= OP_I32_REINTERPRET_F32 && opcode <= OP_F64_REINTERPRET_I64)
        return build_part(build, lanes, 0, width);
    pack values = part_of(build, lanes, 0);
    if (opcode == OP_F32_CONVERT_I32_U && fits(build, &values, 31, false))
        opcode = OP_F32_CONVERT_I32_S;
    const float_lanes *row = float_lanes_of(opcode);
    if (row == NULL || row->result_width != width)
        return 0;
    return row->operand_width > width ? build_from_doubles(build, lanes, row->vector)
                                      : build_binary(build, lanes, row->vector, row->operand_width);
}

static draft_id build_operation(builder *build, const pack *lanes, uint32_t width) {
    const trip_value *first = lane_value(build, lanes, 0);
    uint32_t kind = first->kind;
    if (access_is_scalar_load(first->opcode))
        return build_loads(build, lanes, width);
    if (trip_is_comparison(first)) {
        draft_id ones = vector_constant(&build->code, width, 1);
        return draft_binary(&build->code, OP_V128_AND, build_mask(build, lanes, width), ones);
    }
    if (kind == LANE_ABS) {
        pack values = part_of(build, lanes, 0);
        return fits(build, &values, width, true)
                   ? build_binary(build, lanes, lane_opcode(kind, width), width)
                   : 0;
    }
    if (kind >= LANE_MIN_S)
        return build_extremum(build, lanes, width);
    if (kind >= INTEGER_SHL)
        return build_shift(build, lanes, width);
    if (kind == INTEGER_EXTEND_S || kind == INTEGER_EXTEND_U)
        return build_extension(build, lanes, width);
    if (kind != INTEGER_NONE)
        return build_binary(build, lanes, lane_opcode(kind, width), width);
    return first->opcode == OP_SELECT ? build_select(build, lanes, width)
                                      : build_float(build, lanes, width);
}

/* Linear values that differ by constants are a splat and an addition. Returns 0 for others. */
static draft_id build_counters(builder *build, const pack *lanes, uint32_t width) {
    const trip_value *first = lane_value(build, lanes, 0);
    draft_id distances[VECTOR_BYTES];
    for (uint32_t index = 0; index < lanes->count; index++) {
        const trip_value *other = lane_value(build, lanes, index);
        if (!other->is_linear || other->step.count != 0 ||
            !linear_same_terms(&first->form, &other->form))
            return 0;
        uint32_t trips = (uint32_t)lanes->lanes[index].trip - lanes->lanes[0].trip;
        distances[index] = draft_constant(&build->code, TYPE_I32,
                                          other->form.constant - first->form.constant +
                                              trips * other->step.constant);
    }
    draft_id start = vector_splat(&build->code, width, build_scalar(build, lanes->lanes[0]));
    return vector_binary(&build->code, INTEGER_ADD, width, start,
                         vector_of_scalars(&build->code, width, distances, lanes->count));
}

static draft_id make_vector(builder *build, const pack *lanes, uint32_t width) {
    bool varies = false;
    for (uint32_t index = 0; index < lanes->count; index++)
        varies |= lane_value(build, lanes, index)->varies;
    if (!varies || (lanes->count > 1 && is_uniform(lanes)))
        return build_from_scalars(build, lanes, width);
    draft_id vector = build_counters(build, lanes, width);
    if (vector == 0 && are_alike(build, lanes))
        vector = build_operation(build, lanes, width);
    if (vector != 0)
        return vector;
    bool may_be_wider =
        are_alike(build, lanes) || lane_value(build, lanes, 0)->opcode == TRIP_CARRIED;
    for (uint32_t index = 0; index < lanes->count; index++)
        may_be_wider &= width < trip_width(lane_value(build, lanes, index));
    return may_be_wider ? build_narrowed(build, lanes, width)
                        : build_from_scalars(build, lanes, width);
}

/* ---- Masks ---- */

static uint32_t comparison_at(const builder *build, const pack *tests, uint32_t width) {
    const trip_value *first = lane_value(build, tests, 0);
    if (first->kind == INTEGER_NONE) {
        const float_lanes *row = float_lanes_of(first->opcode);
        return row->operand_width == width ? row->vector : 0;
    }
    bool is_ordered = first->kind >= INTEGER_LT_S;
    uint32_t is_unsigned = is_ordered && (first->kind - INTEGER_LT_S) % 2 != 0;
    int order = ordering_at(build, tests, width, is_unsigned);
    if (order < 0)
        return 0;
    return lane_opcode(is_ordered ? first->kind - is_unsigned + (uint32_t)order : first->kind,
                       width);
}

static draft_id make_mask(builder *build, const pack *tests, uint32_t width) {
    const trip_value *first = lane_value(build, tests, 0);
    draft *code = &build->code;
    bool is_regular = are_alike(build, tests);
    if (is_regular && !trip_is_comparison(first)) {
        pack left = part_of(build, tests, 0), right = part_of(build, tests, 1);
        draft_id left_mask = build_mask(build, &left, width);
        return vector_binary(code, first->kind, width, left_mask, build_mask(build, &right, width));
    }
    uint32_t full = is_regular ? trip_width(trip_at(build->body, first->parts[0])) : 32;
    if (width > full)
        return vector_widen(code, build_mask(build, tests, full), full, width, true);
    uint32_t opcode = is_regular ? comparison_at(build, tests, width) : 0;
    if (opcode != 0)
        return build_binary(build, tests, opcode, width);
    if (is_regular && width < full)
        return halve(build, tests, width, build_mask, LANE_NARROW_S);
    uint32_t narrow = width < 32 ? width : 32;
    draft_id truths = build_from_scalars(build, tests, narrow);
    return vector_widen(
        code, vector_binary(code, INTEGER_SUB, narrow, vector_constant(code, narrow, 0), truths),
        narrow, width, true);
}

/* ---- Each is built once ---- */

/* Returns the pack's place in `packs`, or where it will go. */
static uint32_t find_pack(builder *build, const pack *lanes, uint32_t width, bool is_mask) {
    uint64_t key = hash_mix(width, is_mask);
    for (uint32_t index = 0; index < lanes->count; index++)
        key = hash_mix(key, (uint64_t)lanes->lanes[index].value << 16 | lanes->lanes[index].trip);
    for (uint32_t found; (found = map_get(&build->pack_places, key)) != 0; key++) {
        const known_pack *known = &build->packs.items[found - 1];
        if (known->width == width && known->is_mask == is_mask &&
            known->lanes.count == lanes->count &&
            memcmp(known->lanes.lanes, lanes->lanes, lanes->count * sizeof(lane)) == 0)
            return found - 1;
    }
    arena *memory = build->body->function->scratch;
    VECTOR_PUSH(memory, &build->packs, (known_pack){*lanes, width, is_mask, 0});
    map_put(memory, &build->pack_places, key, build->packs.count);
    return build->packs.count - 1;
}

void remember_vector(builder *build, const pack *lanes, uint32_t width, draft_id vector) {
    uint32_t place = find_pack(build, lanes, width, false);
    build->packs.items[place].vector = vector;
}

static draft_id build_once(builder *build, const pack *lanes, uint32_t width, bool is_mask) {
    uint32_t place = find_pack(build, lanes, width, is_mask);
    if (build->packs.items[place].vector != 0)
        return build->packs.items[place].vector;
    build->has_failed |= build->depth >= DEEPEST_PACK;
    if (build->has_failed)
        return vector_constant(&build->code, width, 0);
    uint32_t outer_offset = build->code.offset;
    if (lane_value(build, lanes, 0)->offset != 0)
        build->code.offset = lane_value(build, lanes, 0)->offset;
    build->depth++;
    draft_id vector = (is_mask ? make_mask : make_vector)(build, lanes, width);
    build->depth--;
    build->code.offset = outer_offset;
    build->packs.items[place].vector = vector;
    return vector;
}

draft_id build_vector(builder *build, const pack *lanes, uint32_t width) {
    return build_once(build, lanes, width, false);
}

draft_id build_mask(builder *build, const pack *tests, uint32_t width) {
    return build_once(build, tests, width, true);
}
