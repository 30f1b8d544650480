/* Cuts the data of each memory that starts empty into new segments.
 *
 * If no segment can trap, all that anyone can see is what the memories hold once instantiation is
 * over, and zeros need no segment there. A short run of zeros compresses better than the address of
 * a new segment, so for the download they are joined up again. */
#include "passes/module/data_segments.h"

#include "cost/compressed.h"
#include "module/expression.h"
#include "passes/module/pass.h"
#include "support/level.h"
#include "support/sort.h"
#include "wasm/write.h"

#include <string.h>

enum {
    HEADER_BYTES = 4,  /* of a short segment, without the number in its offset */
    HASTY_QUALITY = 2, /* of brotli, for a level that does not search */
};

/* The runs of zeros worth trying as the shortest that ends a segment. On real programs the download
 * falls until about the second, and the third suits a large table with one sparse pattern. */
static const uint32_t download_gaps[] = {16, 64, 1024};

/* Addresses of one memory, from `start` up to `end`. */
typedef struct {
    uint32_t memory;
    uint32_t
        segment; /* of an old one its index; of a new one, the place of the first old one in it */
    uint64_t start, end;
} extent;

typedef VECTOR(extent) extent_vector;

typedef struct {
    arena *memory;
    const wasm_module *module;
    extent_vector old; /* by memory and address */
} packer;

static bool surely_fits(const wasm_module *module, const wasm_data_segment *segment) {
    const wasm_memory *memory = &module->memories.items[segment->memory];
    uint64_t size = wasm_page_bytes(memory, memory->min);
    return (segment->offset.opcode == OP_I32_CONST || segment->offset.opcode == OP_I64_CONST) &&
           segment->bytes.size <= size &&
           segment->offset.immediate.bits <= size - segment->bytes.size;
}

/* Two imported memories may be one. */
static bool starts_empty(const wasm_module *module, const settings *chosen, uint32_t memory) {
    bool imports_two = module->memories.count > 1 && module->memories.items[1].imported;
    return !module->memories.items[memory].imported || (chosen->zero_filled_memory && !imports_two);
}

static bool code_names_active_segment(const module_snapshot *snapshot) {
    for (uint32_t index = 0; index < snapshot->wasm->functions.count; index++) {
        const body_outline *outline = &snapshot->functions[index].outline;
        for (uint32_t place = 0; place < outline->named.count; place++) {
            named_part part = outline->named.items[place];
            if (part.space == SPACE_DATA &&
                snapshot->wasm->data.items[part.index].mode == SEGMENT_ACTIVE)
                return true;
        }
    }
    return false;
}

static int compare_extents(const void *first, const void *second) {
    const extent *own = first, *other = second;
    if (own->memory != other->memory)
        return own->memory < other->memory ? -1 : 1;
    if (own->start != other->start)
        return own->start < other->start ? -1 : 1;
    return (own->segment > other->segment) - (own->segment < other->segment);
}

/* Returns false if there are none, if any segment may trap, or if two overlap. */
static bool list_old_segments(packer *state, const settings *chosen) {
    for (uint32_t index = 0; index < state->module->data.count; index++) {
        const wasm_data_segment *segment = &state->module->data.items[index];
        if (segment->mode != SEGMENT_ACTIVE)
            continue;
        if (!surely_fits(state->module, segment))
            return false;
        uint64_t start = segment->offset.immediate.bits;
        if (starts_empty(state->module, chosen, segment->memory))
            VECTOR_PUSH(state->memory, &state->old,
                        (extent){segment->memory, index, start, start + segment->bytes.size});
    }
    if (state->old.count == 0)
        return false;
    sort_items(state->old.items, state->old.count, sizeof(extent), compare_extents);
    extent before = {0};
    for (uint32_t place = 0; place < state->old.count; place++) {
        extent next = state->old.items[place];
        if (next.start == next.end)
            continue;
        if (next.memory == before.memory && next.start < before.end)
            return false;
        before = next;
    }
    return true;
}

bool data_order_is_free(arena *memory, const module_snapshot *snapshot, const settings *chosen) {
    packer state = {.memory = memory, .module = snapshot->wasm};
    uint32_t active = 0;
    for (uint32_t index = 0; index < state.module->data.count; index++)
        active += state.module->data.items[index].mode == SEGMENT_ACTIVE;
    return list_old_segments(&state, chosen) && state.old.count == active &&
           !code_names_active_segment(snapshot);
}

static uint32_t header_size(uint64_t address) {
    return HEADER_BYTES + wasm_signed_size((int64_t)address);
}

/* A piece ends at a run of at least `gap` zeros, unless that is shorter than a header. */
static extent_vector cut_at_gaps(const packer *state, uint64_t gap) {
    extent_vector pieces = {0};
    for (uint32_t place = 0; place < state->old.count; place++) {
        extent old = state->old.items[place];
        const uint8_t *bytes = state->module->data.items[old.segment].bytes.data;
        for (uint64_t address = old.start; address < old.end; address++) {
            if (bytes[address - old.start] == 0)
                continue;
            extent *last = pieces.count != 0 ? &VECTOR_LAST(&pieces) : NULL;
            if (last != NULL && last->memory == old.memory &&
                (address - last->end < gap || address - last->end <= header_size(address)))
                last->end = address + 1;
            else
                VECTOR_PUSH(state->memory, &pieces,
                            (extent){old.memory, place, address, address + 1});
        }
    }
    return pieces;
}

/* Returns false if there are still too many pieces at any gap within reason. */
static bool cut_within_limit(const packer *state, uint64_t gap, extent_vector *pieces) {
    enum { LONGEST_GAP = 1 << 20 };
    uint32_t others = state->module->data.count - state->old.count;
    for (arena_mark mark = arena_position(state->memory); gap <= LONGEST_GAP; gap *= 2) {
        *pieces = cut_at_gaps(state, gap);
        if (others + pieces->count <= MOST_DATA_SEGMENTS)
            return true;
        arena_rewind(state->memory, mark);
    }
    return false;
}

static bool lies_in_one(const packer *state, extent piece) {
    return piece.end <= state->old.items[piece.segment].end;
}

static byte_span contents_of(const packer *state, extent piece) {
    const wasm_data_segment *segments = state->module->data.items;
    const extent *old = &state->old.items[piece.segment];
    size_t size = (size_t)(piece.end - piece.start);
    if (lies_in_one(state, piece))
        return (byte_span){segments[old->segment].bytes.data + (piece.start - old->start), size};
    uint8_t *bytes = ARENA_ARRAY(state->memory, uint8_t, size);
    for (; old < state->old.items + state->old.count && old->memory == piece.memory &&
           old->start < piece.end;
         old++) {
        uint64_t start = old->start > piece.start ? old->start : piece.start;
        uint64_t end = old->end < piece.end ? old->end : piece.end;
        if (start < end)
            memcpy(bytes + (start - piece.start),
                   segments[old->segment].bytes.data + (start - old->start), (size_t)(end - start));
    }
    return (byte_span){bytes, size};
}

static wasm_data_segment segment_of(const packer *state, extent piece) {
    wasm_opcode constant =
        state->module->memories.items[piece.memory].is64 ? OP_I64_CONST : OP_I32_CONST;
    return (wasm_data_segment){
        SEGMENT_ACTIVE, piece.memory,
        expression_of(state->memory, constant, (wasm_immediate){.bits = piece.start}),
        contents_of(state, piece)};
}

static uint64_t raw_size_of(extent_vector pieces) {
    uint64_t size = 0;
    for (uint32_t place = 0; place < pieces.count; place++) {
        uint64_t length = pieces.items[place].end - pieces.items[place].start;
        size += header_size(pieces.items[place].start) - 1 + wasm_unsigned_size(length) + length;
    }
    return size;
}

/* Of these pieces or, if that is NULL, of the old segments. */
static size_t cost_of(const packer *state, const extent_vector *pieces, const settings *chosen) {
    arena_mark mark = arena_position(state->memory);
    wasm_module alone = {.start = WASM_NO_INDEX, .data_count = WASM_NO_INDEX};
    for (uint32_t place = 0; place < (pieces != NULL ? pieces->count : state->old.count); place++)
        VECTOR_PUSH(state->memory, &alone.data,
                    pieces != NULL ? segment_of(state, pieces->items[place])
                                   : state->module->data.items[state->old.items[place].segment]);
    byte_span bytes = wasm_write_module(state->memory, &alone);
    int quality = level_of(chosen)->searches ? BROTLI_QUICK_QUALITY : HASTY_QUALITY;
    size_t cost =
        chosen->raw_size
            ? bytes.size
            : brotli_size(state->memory, bytes, quality) * RAW_BYTES_PER_COMPRESSED + bytes.size;
    arena_rewind(state->memory, mark);
    return cost;
}

/* The bytes that the earlier passes have saved, so that the file is never larger than the input. */
static size_t room_in_file(const module_snapshot *snapshot) {
    enum { MARGIN_BYTES = 8 }; /* the sizes and counts of the sections may grow too */
    size_t first = wasm_standard_size(snapshot->input);
    size_t now = wasm_standard_size(snapshot->wasm) + MARGIN_BYTES;
    return first > now ? first - now : 0;
}

/* Returns false if the old segments are best. */
static bool choose_pieces(const packer *state, const settings *chosen, size_t room,
                          extent_vector *best) {
    uint64_t old_size = raw_size_of(state->old);
    uint64_t last_size = old_size;
    size_t least = SIZE_MAX;
    bool has_found = false;
    for (size_t trial = 0; trial < (chosen->raw_size ? 1 : ARRAY_LENGTH(download_gaps)); trial++) {
        extent_vector pieces;
        if (!cut_within_limit(state, chosen->raw_size ? 1 : download_gaps[trial], &pieces))
            continue;
        uint64_t size = raw_size_of(pieces);
        if (size == last_size || size > old_size + room)
            continue;
        last_size = size;
        least = least != SIZE_MAX ? least : cost_of(state, NULL, chosen);
        size_t cost = cost_of(state, &pieces, chosen);
        if (cost >= least)
            continue;
        least = cost;
        *best = pieces;
        has_found = true;
    }
    return has_found;
}

/* An old segment lives on, with its name, in the first piece that lies within it. */
static void replace_segments(const packer *state, module_edit *edit, extent_vector pieces) {
    bool *lives_on = ARENA_ARRAY(edit->memory, bool, state->old.count);
    index_vector order = {0};
    /* The passive ones go first, so that no number in the code grows. */
    for (uint32_t index = 0; index < state->module->data.count; index++)
        if (state->module->data.items[index].mode == SEGMENT_PASSIVE)
            VECTOR_PUSH(edit->memory, &order, index);
    for (uint32_t place = 0; place < pieces.count; place++) {
        extent piece = pieces.items[place];
        bool inherits = !lives_on[piece.segment] && lies_in_one(state, piece);
        uint32_t index =
            inherits ? state->old.items[piece.segment].segment : edit->parts.data.count;
        if (!inherits)
            VECTOR_PUSH(edit->memory, &edit->parts.data, (wasm_data_segment){0});
        edit->parts.data.items[index] = segment_of(state, piece);
        lives_on[piece.segment] |= inherits;
        VECTOR_PUSH(edit->memory, &order, index);
    }
    for (uint32_t place = 0; place < state->old.count; place++)
        if (!lives_on[place])
            edit_remove(edit, SPACE_DATA, state->old.items[place].segment);
    edit_reorder(edit, SPACE_DATA, order);
}

bool pass_data_segments(module_edit *edit, const module_pass_context *context) {
    packer state = {.memory = edit->memory, .module = edit->base->wasm};
    extent_vector pieces = {0};
    if (!list_old_segments(&state, context->settings) || code_names_active_segment(edit->base) ||
        !choose_pieces(&state, context->settings, room_in_file(edit->base), &pieces))
        return false;
    replace_segments(&state, edit, pieces);
    context->counters->data_images_packed++;
    return true;
}
