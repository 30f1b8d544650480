/* The loads and stores of a vector trip. A load may read more than the scalar code does, which the
 * guards allow for through `reach`. A store writes just the bytes that it does. */
#include "facts/access.h"
#include "passes/function/vectors/builder.h"
#include "support/sort.h"

#include <stdlib.h>

static const trip_stream *stream_of(const builder *build, lane access) {
    return &build->body->streams.items[trip_at(build->body, access.value)->stream];
}

static uint32_t size_of(const builder *build, lane access) {
    return wasm_opcode_describe(trip_at(build->body, access.value)->opcode)->access_size;
}

/* An offset cannot be negative, so a stream that goes down is addressed from its last trip. */
address address_of(builder *build, lane access) {
    const trip_value *value = trip_at(build->body, access.value);
    const trip_stream *stream = stream_of(build, access);
    if (value->is_look_up || !value->varies)
        return (address){build_scalar(build, lane_of(build, value->operands[0], access.trip)),
                         (uint32_t)value->immediate.bits};
    linear_form base = stream->base;
    if (stream_has_rows(stream)) {
        draft_id pointer = build_form(build, &base, build->current);
        for (uint32_t row = 0; row < access.trip; row++)
            pointer = draft_binary(&build->code, OP_I32_ADD, pointer,
                                   build_form(build, &stream->step, NULL));
        return (address){pointer, value->position};
    }
    uint32_t lowest_trip = (int32_t)stream->step.constant < 0 ? build->trips - 1 : 0;
    base.constant += lowest_trip * stream->step.constant;
    return (address){build_form(build, &base, build->current),
                     value->position + (access.trip - lowest_trip) * stream->step.constant};
}

draft_id build_load(builder *build, uint32_t opcode, address from, draft_id vector,
                    uint32_t index) {
    wasm_immediate immediate = {from.offset, build->body->memory, index << 8};
    return draft_make(&build->code, opcode, immediate, from.pointer, vector, 0);
}

/* `member` is any access of the stream that is read. */
static draft_id load_span(builder *build, lane member, uint32_t opcode, address from) {
    uint32_t *reach = &build->reach[trip_at(build->body, member.value)->stream];
    uint32_t end = from.offset + wasm_opcode_describe(opcode)->access_size;
    *reach = end > *reach ? end : *reach;
    return build_load(build, opcode, from, 0, 0);
}

static draft_id load_bytes(builder *build, lane member, address from, uint32_t count) {
    return load_span(build, member,
                     count > 8 ? OP_V128_LOAD : lane_opcode(LANE_LOAD_ZERO, count > 4 ? 64 : 32),
                     from);
}

typedef struct {
    const pack *loads;
    address addresses[VECTOR_BYTES];
    uint32_t size;  /* the bytes that are wanted of each */
    uint32_t width; /* of the lanes */
    bool is_signed;
} load_request;

static bool lie_apart(const load_request *request, uint32_t distance) {
    for (uint32_t index = 1; index < request->loads->count; index++)
        if (request->addresses[index].pointer != request->addresses[0].pointer ||
            request->addresses[index].offset != request->addresses[0].offset + index * distance)
            return false;
    return true;
}

static draft_id load_neighbours(builder *build, const load_request *request) {
    lane first = request->loads->lanes[0];
    uint32_t bytes = request->loads->count * request->size, width = request->size * 8;
    draft_id vector = 0;
    if (width < request->width && bytes > 4) {
        width *= 2;
        uint32_t kind = request->is_signed ? LANE_LOAD_EXTEND_S : LANE_LOAD_EXTEND_U;
        vector = load_span(build, first, lane_opcode(kind, width), request->addresses[0]);
    } else {
        vector = load_bytes(build, first, request->addresses[0], bytes);
    }
    return vector_widen(&build->code, vector, width, request->width, request->is_signed);
}

/* Where the vectors begin from which a load is taken. The loads of one record agree on that. */
static uint32_t chunk_origin(builder *build, lane load) {
    const trip_stream *stream = stream_of(build, load);
    uint32_t step = (uint32_t)abs((int32_t)stream->step.constant);
    bool is_dense = step <= VECTOR_BYTES && !stream_has_rows(stream);
    uint32_t own = trip_at(build->body, load.value)->position, lowest = own;
    for (uint32_t index = 0; index < stream->accesses.count; index++) {
        const trip_value *other = trip_at(build->body, stream->accesses.items[index]);
        if (!trip_is_store(other) && other->position < lowest &&
            (own - other->position < step || step == 0 || stream_has_rows(stream)))
            lowest = other->position;
    }
    return is_dense ? lowest : address_of(build, load).offset - (own - lowest);
}

/* Loads whole vectors and shuffles them. Returns 0 if most of what they hold would be wasted. */
static draft_id load_and_shuffle(builder *build, const load_request *request) {
    enum { FEW_CHUNKS = 2, RECORD_FIELDS = 3 };
    const pack *loads = request->loads;
    byte_source sources[VECTOR_BYTES] = {0};
    uint32_t chunks = 0;
    for (uint32_t place = 0; place < loads->count * request->size; place++) {
        lane load = loads->lanes[place / request->size];
        address from = request->addresses[place / request->size];
        uint32_t byte = from.offset + place % request->size;
        uint32_t within = (byte - chunk_origin(build, load)) % VECTOR_BYTES;
        from.offset = byte - within;
        sources[place] = (byte_source){load_bytes(build, load, from, VECTOR_BYTES), within};
        chunks += place == 0 || sources[place].vector != sources[place - 1].vector;
    }
    if (chunks > FEW_CHUNKS && stream_of(build, loads->lanes[0])->accesses.count < RECORD_FIELDS)
        return 0;
    return vector_widen(&build->code, gather_bytes(&build->code, sources), request->size * 8,
                        request->width, request->is_signed);
}

static draft_id load_each_lane(builder *build, const load_request *request) {
    uint32_t bits = request->size * 8, spread = request->width / bits;
    draft_id vector = vector_constant(&build->code, request->width, 0);
    for (uint32_t index = 0; index < request->loads->count; index++)
        vector = build_load(build, lane_opcode(LANE_LOAD, bits), request->addresses[index], vector,
                            index * spread + (request->is_signed ? spread - 1 : 0));
    return vector_shift(&build->code, INTEGER_SHR_S, request->width, vector,
                        request->is_signed ? request->width - bits : 0);
}

draft_id build_loads(builder *build, const pack *loads, uint32_t width) {
    const trip_value *first = trip_at(build->body, loads->lanes[0].value);
    uint32_t size = size_of(build, loads->lanes[0]);
    load_request request = {.loads = loads,
                            .size = size < width / 8 ? size : width / 8,
                            .width = width,
                            .is_signed = access_extends_sign(first->opcode)};
    bool is_regular = true;
    for (uint32_t index = 0; index < loads->count; index++) {
        const trip_value *load = trip_at(build->body, loads->lanes[index].value);
        request.addresses[index] = address_of(build, loads->lanes[index]);
        is_regular &= load->varies && !load->is_look_up && load->stream == first->stream;
    }
    if (is_regular && lie_apart(&request, request.size))
        return load_neighbours(build, &request);
    if (is_regular && lie_apart(&request, width / 8))
        return vector_extend_within(
            &build->code,
            load_bytes(build, loads->lanes[0], request.addresses[0], loads->count * width / 8),
            request.size * 8, width, request.is_signed);
    draft_id vector = is_regular ? load_and_shuffle(build, &request) : 0;
    return vector != 0 ? vector : load_each_lane(build, &request);
}

typedef struct {
    lane store;
    address to;
    uint32_t size;
} element;

static int by_address(const void *left, const void *right) {
    const element *first = left, *second = right;
    if (first->to.pointer != second->to.pointer)
        return first->to.pointer < second->to.pointer ? -1 : 1;
    if (first->to.offset != second->to.offset)
        return first->to.offset < second->to.offset ? -1 : 1;
    return (first->store.value > second->store.value) - (first->store.value < second->store.value);
}

static lane stored_by(const builder *build, const element *written) {
    return lane_of(build, trip_at(build->body, written->store.value)->operands[1],
                   written->store.trip);
}

/* How many elements one instruction can write: neighbours whose bytes come to a power of two. */
static uint32_t count_piece(const element *elements, uint32_t count) {
    uint32_t best = 1, bytes = elements[0].size;
    for (uint32_t taken = 1; taken < count && bytes + elements[taken].size <= VECTOR_BYTES &&
                             elements[taken].to.pointer == elements[0].to.pointer &&
                             elements[taken].to.offset == elements[0].to.offset + bytes;) {
        bytes += elements[taken++].size;
        best = (bytes & (bytes - 1)) == 0 ? taken : best;
    }
    return best;
}

/* Returns the number of bytes. */
static uint32_t find_sources(builder *build, const element *elements, uint32_t count,
                             byte_source *sources) {
    pack neighbours = {0};
    for (uint32_t index = 0; index < count && elements[index].size == elements[0].size; index++)
        neighbours.lanes[neighbours.count++] = stored_by(build, &elements[index]);
    bool is_one_pack = build->order == IN_MEMORY_ORDER && neighbours.count == count;
    uint32_t bytes = 0;
    for (uint32_t index = 0; index < count; index++) {
        lane store = elements[index].store;
        uint32_t size = elements[index].size;
        uint32_t room = VECTOR_BYTES / size < build->trips ? VECTOR_BYTES / size : build->trips;
        pack lanes = is_one_pack
                         ? neighbours
                         : pack_across_trips(build, trip_at(build->body, store.value)->operands[1],
                                             store.trip / room * room, room);
        draft_id vector = build_vector(build, &lanes, size * 8);
        for (uint32_t byte = 0; byte < size; byte++)
            sources[bytes++] =
                (byte_source){vector, (is_one_pack ? index : store.trip % room) * size + byte};
    }
    return bytes;
}

static draft_id store_piece(builder *build, const element *elements, uint32_t count) {
    const trip_value *first = trip_at(build->body, elements[0].store.value);
    wasm_immediate immediate = {elements[0].to.offset, build->body->memory, 0};
    build->code.offset = first->offset;
    if (count == 1 && (build->order == IN_MEMORY_ORDER || build->trips == 1))
        return draft_make(&build->code, first->opcode, immediate, elements[0].to.pointer,
                          build_scalar(build, stored_by(build, &elements[0])), 0);
    byte_source sources[VECTOR_BYTES] = {0};
    uint32_t bytes = find_sources(build, elements, count, sources);
    bool is_one_lane = bytes < VECTOR_BYTES && sources[0].byte % bytes == 0;
    for (uint32_t byte = 0; byte < bytes; byte++)
        is_one_lane &= sources[byte].vector == sources[0].vector &&
                       sources[byte].byte == sources[0].byte + byte;
    immediate.second = is_one_lane ? sources[0].byte / bytes << 8 : 0;
    draft_id vector = is_one_lane ? sources[0].vector : gather_bytes(&build->code, sources);
    uint32_t opcode = bytes == VECTOR_BYTES ? OP_V128_STORE : lane_opcode(LANE_STORE, bytes * 8);
    return draft_make(&build->code, opcode, immediate, elements[0].to.pointer, vector, 0);
}

void build_stores(builder *build, index_vector *stores) {
    const trip *body = build->body;
    arena *memory = body->function->scratch;
    element *elements = ARENA_ARRAY(memory, element, body->accesses.count * build->trips);
    uint32_t count = 0;
    for (uint32_t index = 0; index < body->accesses.count; index++)
        for (uint32_t number = 0; number < build->trips; number++) {
            lane store = {(uint16_t)body->accesses.items[index], (uint16_t)number};
            if (trip_is_store(trip_at(body, store.value)))
                elements[count++] =
                    (element){store, address_of(build, store), size_of(build, store)};
        }
    sort_items(elements, count, sizeof *elements, by_address);
    for (uint32_t done = 0, taken = 0; done < count; done += taken) {
        taken = count_piece(elements + done, count - done);
        VECTOR_PUSH(memory, stores, store_piece(build, elements + done, taken));
    }
}
