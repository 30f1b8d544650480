/* The form is a concatenation of zeros, copies of signs, and loads that are as wide as can be. Each
 * such term remembers its bytes, on which the next instruction works. */
#include "verify/words.h"

#include "verify/names.h"
#include "wasm/integer.h"

typedef struct {
    term load; /* of one byte; TERM_NONE for a zero */
    bool is_sign;
} byte;

typedef struct loaded_word {
    byte bytes[8];
} loaded_word;

bool words_differ(const program *first, const program *second) {
    bool has_more = false, has_fewer = false;
    for (unsigned size = 0; size < ARRAY_LENGTH(first->load_counts); size++) {
        has_more |= first->load_counts[size] > second->load_counts[size];
        has_fewer |= first->load_counts[size] < second->load_counts[size];
    }
    return has_more && has_fewer;
}

static void extend(loaded_word *word, unsigned size, unsigned count, bool is_signed) {
    byte top = word->bytes[size - 1];
    for (unsigned index = size; index < 8; index++)
        word->bytes[index] = is_signed && index < count && top.load != TERM_NONE
                                 ? (byte){top.load, true}
                                 : (byte){0};
}

static bool take_apart(storage *model, term value, loaded_word *out) {
    uint32_t known = map_get(&model->word_numbers, value);
    if (known != 0) {
        *out = *model->words.items[known - 1];
        return true;
    }
    term_node whole = *term_at(model->terms, value);
    bool is_extended = whole.kind == TERM_ZERO_EXTEND || whole.kind == TERM_SIGN_EXTEND;
    term load = is_extended ? whole.operands[0] : value;
    unsigned size = term_width(model->terms, load) / 8;
    if (!is_named(term_at(model->terms, load), NAME_LOAD) ||
        (name_detail(term_at(model->terms, load)) & SPACE_GLOBAL) != 0)
        return false;
    for (unsigned index = 0; index < size; index++)
        out->bytes[index] = (byte){.load = storage_byte_of(model, load, index)};
    extend(out, size, whole.width / 8U, whole.kind == TERM_SIGN_EXTEND);
    return true;
}

static bool follows(term_table *terms, byte low, byte high, unsigned distance) {
    term_node first = *term_at(terms, low.load), second = *term_at(terms, high.load);
    return !low.is_sign && !high.is_sign && is_named(&first, NAME_LOAD) &&
           is_named(&second, NAME_LOAD) && first.bits == second.bits &&
           first.operands[0] == second.operands[0] &&
           term_with_constant(terms, TERM_ADD, first.operands[1], distance) == second.operands[1];
}

/* The longest piece that begins at `start`. */
static term piece_at(storage *model, const loaded_word *word, unsigned start, unsigned count) {
    term_table *terms = model->terms;
    byte first = word->bytes[start];
    if (first.load == TERM_NONE)
        return term_constant(terms, 8, 0);
    if (first.is_sign)
        return term_sign_extend(terms, term_extract(terms, first.load, 7, 1), 8);
    unsigned size = 1;
    while (start + size < count && follows(terms, first, word->bytes[start + size], size))
        size++;
    if (size == 1)
        return first.load;
    term_node load = *term_at(terms, first.load);
    location place = loaded_location(&load);
    place.size = size;
    return storage_load(model, load.operands[0], place);
}

static term put_together(storage *model, const loaded_word *word, unsigned count) {
    term_table *terms = model->terms;
    byte top = word->bytes[count - 1];
    unsigned size = count;
    while (size > 1 && word->bytes[size - 1].load == top.load &&
           (top.load == TERM_NONE ||
            (word->bytes[size - 1].is_sign && word->bytes[size - 2].load == top.load)))
        size--;
    term value = piece_at(model, word, 0, size);
    while (term_width(terms, value) < 8 * size)
        value =
            term_concat(terms, piece_at(model, word, term_width(terms, value) / 8, size), value);
    value = (top.is_sign ? term_sign_extend : term_zero_extend)(terms, value, 8 * count);
    if (map_get(&model->word_numbers, value) == 0) {
        VECTOR_PUSH(terms->memory, &model->words, arena_copy(terms->memory, word, sizeof *word));
        map_put(terms->memory, &model->word_numbers, value, model->words.count);
    }
    return value;
}

static bool unite(loaded_word *word, const loaded_word *other) {
    for (unsigned index = 0; index < 8; index++) {
        if (word->bytes[index].load == TERM_NONE)
            word->bytes[index] = other->bytes[index];
        else if (other->bytes[index].load != TERM_NONE)
            return false;
    }
    return true;
}

static bool mask(loaded_word *word, uint64_t bits) {
    for (unsigned index = 0; index < 8; index++, bits >>= 8) {
        if ((bits & UINT8_MAX) == 0)
            word->bytes[index] = (byte){0};
        else if ((bits & UINT8_MAX) != UINT8_MAX && word->bytes[index].load != TERM_NONE)
            return false;
    }
    return true;
}

static void shift(loaded_word *word, integer_kind kind, unsigned distance, unsigned count) {
    const loaded_word old = *word;
    bool rotates = kind == INTEGER_ROTL || kind == INTEGER_ROTR;
    unsigned down = kind == INTEGER_SHL || kind == INTEGER_ROTL ? count - distance : distance;
    for (unsigned index = 0; index < count; index++)
        word->bytes[index] =
            kind == INTEGER_SHL && index < distance ? (byte){0} : old.bytes[(index + down) % count];
    if (!rotates && kind != INTEGER_SHL)
        extend(word, count - distance, count, kind == INTEGER_SHR_S);
}

term words_compute(storage *model, wasm_opcode opcode, term first, term second) {
    integer_operation operation = integer_operation_of(opcode);
    integer_kind kind = operation.kind;
    bool extends = kind == INTEGER_EXTEND_S || kind == INTEGER_EXTEND_U;
    loaded_word word, other;
    if ((!extends && kind != INTEGER_ADD && kind < INTEGER_AND) || !take_apart(model, first, &word))
        return TERM_NONE;
    uint64_t bits = term_at(model->terms, second)->bits;
    bool is_exact = true;
    if (extends)
        extend(&word, operation.kept / 8U, operation.result_width / 8U, kind == INTEGER_EXTEND_S);
    else if (kind == INTEGER_ADD || kind == INTEGER_OR || kind == INTEGER_XOR)
        is_exact = take_apart(model, second, &other) && unite(&word, &other);
    else if (!term_is_constant(model->terms, second) || (kind != INTEGER_AND && bits % 8 != 0))
        is_exact = false;
    else if (kind == INTEGER_AND)
        is_exact = mask(&word, bits);
    else
        shift(&word, kind, (unsigned)(bits % operation.width) / 8, operation.width / 8U);
    return is_exact ? put_together(model, &word, operation.result_width / 8U) : TERM_NONE;
}
