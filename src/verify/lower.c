/* Lowers a body to actions. Until the end, a jump's target is the number of a label. */
#include "verify/lanes.h"
#include "verify/program.h"
#include "wasm/validate.h"

enum { UNFOLDING_DEPTH_LIMIT = 8, UNFOLDED_ACTION_LIMIT = 200000 };

#define NO_LABEL UINT32_MAX

typedef struct {
    wasm_opcode opcode;
    uint32_t base;    /* the slot of its first parameter or result */
    uint32_t arity;   /* of a branch to it */
    uint32_t target;  /* of a branch to it */
    uint32_t other;   /* the else arm, or the next test of an exception's tag; or NO_LABEL */
    uint32_t handler; /* where an exception thrown inside goes */
    uint32_t catch_count;
    const wasm_catch *catches;
    uint32_t table, stub; /* the last br_table that named it, and the label that it used */
} scope;

typedef struct {
    arena *memory;
    program *code;
    lowering_options options;
    index_vector labels; /* their positions */
    uint32_t offset;
} output;

/* Where a function's body stands. */
typedef struct {
    uint32_t locals;  /* the variable of local 0; the results end up there too */
    uint32_t handler; /* where an exception that leaves it goes */
    uint32_t depth;   /* of unfolding */
    bool is_last;     /* no frame waits for it, so its tail calls are still tail calls */
} call_context;

typedef struct {
    output *out;
    VECTOR(scope) scopes;
    call_context context;
    uint32_t height;  /* the first free slot */
    uint32_t skipped; /* scopes opened in unreachable code */
    bool reachable;
} lowering;

static const value_type condition_type = TYPE_I32;

static void lower_function(output *out, function_source source, call_context context);

static void emit(output *out, action next) {
    uint32_t end = next.slot + (next.pops > next.pushes ? next.pops : next.pushes);
    if (end > out->code->variable_count)
        out->code->variable_count = end;
    next.offset = out->offset;
    VECTOR_PUSH(out->memory, &out->code->actions, next);
}

static uint32_t new_label(output *out) {
    VECTOR_PUSH(out->memory, &out->labels, 0);
    return out->labels.count - 1;
}

static void place(output *out, uint32_t label) {
    out->labels.items[label] = out->code->actions.count;
}

static void copy(output *out, uint32_t to, uint32_t from, uint32_t count) {
    for (uint32_t index = 0; to != from && index < count; index++) {
        uint32_t next = to < from ? index : count - 1 - index;
        emit(out,
             (action){.kind = ACTION_COPY, .slot = to + next, .pushes = 1, .operand = from + next});
    }
}

static void jump(output *out, uint32_t label) {
    emit(out, (action){.kind = ACTION_JUMP, .operand = label});
}

static void branch(output *out, uint32_t slot, bool on_zero, uint32_t label) {
    emit(out,
         (action){
             .kind = ACTION_BRANCH, .slot = slot, .pops = 1, .on_zero = on_zero, .operand = label});
}

static scope *scope_at(lowering *at, uint32_t depth) {
    return &at->scopes.items[at->scopes.count - 1 - depth];
}

/* Leaves for a scope's label with the values that end at `height`. */
static void leave(lowering *at, const scope *to, uint32_t height) {
    copy(at->out, to->base, height - to->arity, to->arity);
    jump(at->out, to->target);
}

static bool needs_copies(const scope *to, uint32_t height) {
    return to->arity > 0 && to->base != height - to->arity;
}

/* The condition is in the first free slot. */
static void leave_if(lowering *at, const scope *to, bool on_zero, uint32_t height) {
    if (!needs_copies(to, height)) {
        branch(at->out, at->height, on_zero, to->target);
        return;
    }
    uint32_t stay = new_label(at->out);
    branch(at->out, at->height, !on_zero, stay);
    leave(at, to, height);
    place(at->out, stay);
}

static void lower_table(lowering *at, const wasm_instruction *instruction) {
    uint32_t count = instruction->list_count + 1;
    uint32_t *targets = ARENA_ARRAY(at->out->memory, uint32_t, count);
    emit(at->out, (action){.kind = ACTION_SWITCH,
                           .slot = --at->height,
                           .pops = 1,
                           .operand = count,
                           .targets = targets});
    uint32_t table = at->out->code->actions.count;
    for (uint32_t index = 0; index < count; index++) {
        scope *to = scope_at(at, index + 1 < count ? instruction->labels[index]
                                                   : instruction->immediate.index);
        if (needs_copies(to, at->height) && to->table != table) {
            to->table = table;
            to->stub = new_label(at->out);
            place(at->out, to->stub);
            leave(at, to, at->height);
        }
        targets[index] = to->table == table ? to->stub : to->target;
    }
}

static void lower_reference_branch(lowering *at, const wasm_instruction *instruction) {
    wasm_opcode opcode = instruction->opcode;
    action test = {.kind = ACTION_COMPUTE,
                   .opcode = OP_REF_IS_NULL,
                   .slot = at->height,
                   .pops = 1,
                   .pushes = 1,
                   .types = &condition_type};
    if (opcode == OP_BR_ON_CAST || opcode == OP_BR_ON_CAST_FAIL) {
        test.opcode = OP_REF_TEST;
        test.immediate.bits = instruction->immediate.second;
    }
    copy(at->out, at->height, at->height - 1, 1);
    emit(at->out, test);
    leave_if(at, scope_at(at, instruction->immediate.index),
             opcode == OP_BR_ON_NON_NULL || opcode == OP_BR_ON_CAST_FAIL,
             at->height - (opcode == OP_BR_ON_NULL));
    at->height -= opcode == OP_BR_ON_NON_NULL;
}

/* Goes to `otherwise` unless the exception has the tag. Returns the height above its payload. */
static uint32_t unpack_exception(output *out, uint32_t tag, uint32_t slot, uint32_t otherwise) {
    type_list payload = wasm_tag_signature(out->code->module, tag).parameters;
    emit(out, (action){.kind = ACTION_MATCH, .slot = slot, .pushes = 1, .immediate.index = tag});
    branch(out, slot, true, otherwise);
    emit(out, (action){.kind = ACTION_PAYLOAD,
                       .slot = slot,
                       .pushes = (uint16_t)payload.count,
                       .types = payload.items,
                       .immediate.index = tag});
    return slot + payload.count;
}

static uint32_t current_handler(lowering *at) {
    return at->scopes.count > 0 ? scope_at(at, 0)->handler : at->context.handler;
}

static void open_scope(lowering *at, const wasm_step *step) {
    wasm_opcode opcode = step->instruction.opcode;
    at->height -= opcode == OP_IF;
    scope opened = {
        .opcode = opcode,
        .base = at->height - step->block.parameters.count,
        .arity = opcode == OP_LOOP ? step->block.parameters.count : step->block.results.count,
        .target = new_label(at->out),
        .other = opcode == OP_BLOCK || opcode == OP_LOOP ? NO_LABEL : new_label(at->out),
        .handler = current_handler(at),
        .catch_count = opcode == OP_TRY_TABLE ? step->instruction.list_count : 0,
        .catches = step->instruction.catches};
    if (opcode == OP_LOOP)
        place(at->out, opened.target);
    else if (opcode == OP_IF)
        branch(at->out, at->height, true, opened.other);
    else if (opcode != OP_BLOCK)
        opened.handler = opened.other;
    VECTOR_PUSH(at->out->memory, &at->scopes, opened);
}

/* A legacy handler keeps its exception in the scope's first slot, for `rethrow`. */
static void divide_scope(lowering *at, const wasm_step *step) {
    scope *divided = scope_at(at, 0);
    if (at->reachable)
        leave(at, divided, at->height);
    at->reachable = true;
    place(at->out, divided->other);
    divided->other = NO_LABEL;
    if (step->instruction.opcode == OP_ELSE) {
        at->height = divided->base + step->block.parameters.count;
        return;
    }
    divided->handler = scope_at(at, 1)->handler;
    copy(at->out, divided->base, VARIABLE_EXCEPTION, 1);
    at->height = divided->base + 1;
    if (step->instruction.opcode == OP_CATCH) {
        divided->other = new_label(at->out);
        at->height = unpack_exception(at->out, step->instruction.immediate.index, at->height,
                                      divided->other);
    }
}

static void lower_catches(lowering *at, const scope *closed) {
    for (uint32_t index = 0; index < closed->catch_count; index++) {
        wasm_catch clause = closed->catches[index];
        uint32_t next = new_label(at->out);
        uint32_t height = closed->base;
        if (clause.kind == CATCH_TAG || clause.kind == CATCH_TAG_REF)
            height = unpack_exception(at->out, clause.tag, height, next);
        if (clause.kind == CATCH_TAG_REF || clause.kind == CATCH_ALL_REF)
            copy(at->out, height++, VARIABLE_EXCEPTION, 1);
        leave(at, scope_at(at, clause.label), height);
        place(at->out, next);
    }
}

static void close_scope(lowering *at, const wasm_step *step) {
    scope closed = VECTOR_POP(&at->scopes);
    bool is_try = closed.opcode == OP_TRY || closed.opcode == OP_TRY_TABLE;
    if (at->reachable && closed.opcode != OP_LOOP)
        copy(at->out, closed.base, at->height - closed.arity, closed.arity);
    if (is_try && closed.other != NO_LABEL) {
        if (at->reachable)
            jump(at->out, closed.target);
        place(at->out, closed.other);
        lower_catches(at, &closed);
        bool delegates = step->instruction.opcode == OP_DELEGATE;
        jump(at->out, scope_at(at, delegates ? step->instruction.immediate.index : 0)->handler);
    } else if (closed.other != NO_LABEL) {
        place(at->out, closed.other);
    }
    if (closed.opcode != OP_LOOP) {
        place(at->out, closed.target);
        at->reachable = true;
    }
    at->height =
        closed.base + (closed.opcode == OP_LOOP ? step->block.results.count : closed.arity);
}

static action_kind classify(const wasm_opcode_info *info) {
    uint32_t changes = EFFECT_THROWS | EFFECT_WRITES_OTHER | EFFECT_ORDERED | EFFECT_CALLS;
    /* A relaxed vector instruction is one fixed function in any one engine. */
    if (info->feature != FEATURE_RELAXED_SIMD)
        changes |= EFFECT_FRESH;
    if ((info->effects & changes) != 0)
        return ACTION_EVENT;
    if ((info->effects & EFFECT_WRITES_MEMORY) != 0)
        return info->access_size != 0 ? ACTION_WRITE : ACTION_EVENT;
    return (info->effects & EFFECT_WRITES_GLOBALS) != 0 ? ACTION_WRITE : ACTION_COMPUTE;
}

static bool unfolds(const lowering *at, wasm_opcode opcode, uint32_t callee) {
    const output *out = at->out;
    return is_direct_call(opcode) && out->options.unfolded != NULL &&
           at->context.depth < UNFOLDING_DEPTH_LIMIT &&
           out->code->actions.count < UNFOLDED_ACTION_LIMIT &&
           map_get(out->options.unfolded, callee) != 0 &&
           !out->code->module->functions.items[callee].imported;
}

static void lower_plain(lowering *at, const wasm_step *step, wasm_opcode opcode, type_list results,
                        uint32_t handler) {
    output *out = at->out;
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    uint32_t slot = at->height - step->pop_count;
    uint32_t callee = step->instruction.immediate.index;
    at->height = slot + results.count;
    if (unfolds(at, opcode, callee)) {
        const wasm_module *module = out->code->module;
        function_source source = {module, callee, module->functions.items[callee].body};
        lower_function(
            out, source,
            (call_context){slot, handler, at->context.depth + 1, opcode == OP_RETURN_CALL});
        return;
    }
    emit(out, (action){.kind = (uint8_t)classify(info),
                       .opcode = (uint16_t)opcode,
                       .slot = slot,
                       .pops = (uint16_t)step->pop_count,
                       .pushes = (uint16_t)results.count,
                       .immediate = step->instruction.immediate,
                       .types = info->fixed ? &info->result
                                            : arena_copy(out->memory, results.items,
                                                         results.count * sizeof *results.items)});
    if (out->options.exceptions && (info->effects & EFFECT_CALLS) != 0)
        branch(out, VARIABLE_THREW, false, handler);
}

/* In a body that a frame waits for, a tail call is an ordinary call as far as that can tell. */
static void lower_tail_call(lowering *at, const wasm_step *step, type_list results) {
    wasm_opcode opcode = step->instruction.opcode;
    if (!at->context.is_last)
        opcode = opcode == OP_RETURN_CALL            ? OP_CALL
                 : opcode == OP_RETURN_CALL_INDIRECT ? OP_CALL_INDIRECT
                                                     : OP_CALL_REF;
    lower_plain(at, step, opcode, results, at->context.handler);
    leave(at, &at->scopes.items[0], at->height);
}

static void lower_throw(lowering *at, const wasm_step *step) {
    wasm_opcode opcode = step->instruction.opcode;
    if (opcode == OP_RETHROW) {
        copy(at->out, VARIABLE_EXCEPTION, scope_at(at, step->instruction.immediate.index)->base, 1);
    } else {
        lower_plain(at, step, opcode, (type_list){0}, current_handler(at));
    }
    jump(at->out, current_handler(at));
}

/* Returns whether control can go on to the next instruction. */
static bool lower_instruction(lowering *at, const wasm_step *step, type_list function_results) {
    const wasm_instruction *instruction = &step->instruction;
    uint32_t index = instruction->immediate.index;
    switch (instruction->opcode) {
    case OP_NOP:
        return true;
    case OP_DROP:
        at->height--;
        return true;
    case OP_LOCAL_GET:
        copy(at->out, at->height++, at->context.locals + index, 1);
        return true;
    case OP_LOCAL_SET:
    case OP_LOCAL_TEE:
        copy(at->out, at->context.locals + index, at->height - 1, 1);
        at->height -= instruction->opcode == OP_LOCAL_SET;
        return true;
    case OP_GLOBAL_SET:
        if (at->out->options.dead_globals != NULL && at->out->options.dead_globals[index])
            at->height--;
        else
            lower_plain(at, step, OP_GLOBAL_SET, step->pushed, current_handler(at));
        return true;
    case OP_BR_IF:
        at->height--;
        leave_if(at, scope_at(at, index), false, at->height);
        return true;
    case OP_BR_ON_NULL:
    case OP_BR_ON_NON_NULL:
    case OP_BR_ON_CAST:
    case OP_BR_ON_CAST_FAIL:
        lower_reference_branch(at, instruction);
        return true;
    case OP_UNREACHABLE:
        emit(at->out, (action){.kind = ACTION_TRAP});
        return false;
    case OP_BR:
    case OP_RETURN:
        leave(at, instruction->opcode == OP_BR ? scope_at(at, index) : &at->scopes.items[0],
              at->height);
        return false;
    case OP_BR_TABLE:
        lower_table(at, instruction);
        return false;
    case OP_THROW:
    case OP_THROW_REF:
    case OP_RETHROW:
        lower_throw(at, step);
        return false;
    case OP_RETURN_CALL:
    case OP_RETURN_CALL_INDIRECT:
    case OP_RETURN_CALL_REF:
        lower_tail_call(at, step, function_results);
        return false;
    default:
        lower_plain(at, step, instruction->opcode, step->pushed, current_handler(at));
        return true;
    }
}

static void lower_step(lowering *at, const wasm_step *step, type_list function_results) {
    switch (step->instruction.opcode) {
    case OP_BLOCK:
    case OP_LOOP:
    case OP_IF:
    case OP_TRY:
    case OP_TRY_TABLE:
        if (at->reachable)
            open_scope(at, step);
        else
            at->skipped++;
        break;
    case OP_ELSE:
    case OP_CATCH:
    case OP_CATCH_ALL:
        if (at->skipped == 0)
            divide_scope(at, step);
        break;
    case OP_END:
    case OP_DELEGATE:
        if (at->skipped == 0)
            close_scope(at, step);
        else
            at->skipped--;
        break;
    default:
        if (at->reachable)
            at->reachable = lower_instruction(at, step, function_results);
    }
}

static void lower_function(output *out, function_source source, call_context context) {
    uint32_t base = context.locals;
    wasm_signature signature = wasm_function_signature(source.module, source.index);
    wasm_walker *walker = wasm_walk_body(out->memory, source.module, source.index, source.body,
                                         source.module->functions.items[source.index].offset);
    type_list locals = wasm_walker_locals(walker);
    for (uint32_t local = signature.parameters.count; local < locals.count; local++)
        emit(out, (action){.kind = ACTION_DEFAULT,
                           .slot = base + local,
                           .pushes = 1,
                           .types = &locals.items[local]});
    lowering at = {
        .out = out, .context = context, .height = base + locals.count, .reachable = true};
    scope body = {.opcode = OP_BLOCK,
                  .base = at.height,
                  .arity = signature.results.count,
                  .target = new_label(out),
                  .other = NO_LABEL,
                  .handler = context.handler};
    VECTOR_PUSH(out->memory, &at.scopes, body);
    for (wasm_step step; wasm_walk_next(walker, &step);) {
        if (context.depth == 0)
            out->offset = step.instruction.offset;
        lower_step(&at, &step, signature.results);
    }
    copy(out, base, body.base, body.arity);
    if (at.height > out->code->variable_count)
        out->code->variable_count = at.height;
}

program *program_lower(arena *memory, function_source source, lowering_options options) {
    program *code = ARENA_NEW(memory, program);
    code->module = source.module;
    VECTOR_RESERVE(memory, &code->actions, source.body.size / 2 + 8);
    output out = {.memory = memory, .code = code, .options = options};
    uint32_t escape = new_label(&out);
    lower_function(&out, source, (call_context){VARIABLE_FIRST_LOCAL, escape, 0, true});
    uint32_t results = wasm_function_signature(source.module, source.index).results.count;
    emit(&out,
         (action){.kind = ACTION_RETURN, .slot = VARIABLE_FIRST_LOCAL, .pops = (uint16_t)results});
    place(&out, escape);
    emit(&out, (action){.kind = ACTION_ESCAPE, .slot = VARIABLE_EXCEPTION, .pops = 1});
    emit(&out, (action){.kind = ACTION_TRAP});
    for (uint32_t position = 0; position < code->actions.count; position++) {
        action *next = &code->actions.items[position];
        code->vector_digest += lanes_digest(next);
        if (next->opcode >= OP_I32_LOAD && next->opcode <= OP_I64_LOAD32_U)
            code->load_counts[__builtin_ctz(wasm_opcode_describe(next->opcode)->access_size)]++;
        if (next->kind == ACTION_JUMP || next->kind == ACTION_BRANCH)
            next->operand = out.labels.items[next->operand];
        for (uint32_t index = 0; next->kind == ACTION_SWITCH && index < next->operand; index++)
            next->targets[index] = out.labels.items[next->targets[index]];
    }
    program_find_blocks(memory, code);
    return code;
}
