/* compile_rules OUTPUT.c FILE.rules...
 *
 * Parses and indexes the built-in rules while the program is built, and writes the set as constant
 * tables, so that no run pays for either. The tables are the same for every platform. */
#include "rules/index.h"
#include "rules/parse.h"
#include "support/attempt.h"
#include "text_file.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    arena memory;
    char **paths; /* the output, then the inputs, then NULL */
    byte_vector text;
} compiler;

#define WRITE(work, ...) text_append(&(work)->memory, &(work)->text, __VA_ARGS__)

/* A word of the language may hold quotes, backslashes and the beginning of a trigraph. */
static void write_string(compiler *work, const char *string) {
    WRITE(work, "\"");
    for (; *string != '\0'; string++)
        WRITE(work, strchr("\"\\?", *string) != NULL ? "\\%c" : "%c", *string);
    WRITE(work, "\"");
}

static void write_expression(compiler *work, const rule_expression *item) {
    WRITE(work, "{%u,%u,%d,%d,{%u,%u,%u},{", item->kind, item->type, item->constant, item->matched,
          item->operands[0], item->operands[1], item->operands[2]);
    if (item->kind == RULE_VARIABLE || item->kind == RULE_CONSTANT) {
        if (strlen(item->name) >= sizeof item->letters)
            arena_fail(&work->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                       "'%s' is too long a name for a built-in rule", item->name);
        WRITE(work, ".letters=");
        write_string(work, item->name);
    } else {
        WRITE(work, "%" PRIu64 "U", item->bits);
    }
    WRITE(work, "}},\n");
}

static void write_rules(compiler *work, const rule_list *rules) {
    const rule *end = rules->items + rules->count;
    WRITE(work, "static const rule_expression expressions[] = {\n");
    for (const rule *next = rules->items; next < end; next++)
        for (expression_id part = 0; part < next->expressions.count; part++)
            write_expression(work, rule_at(next, part));
    WRITE(work, "};\nstatic const rule rules[] = {\n");
    uint32_t first = 0;
    for (const rule *next = rules->items; next < end; first += next++->expressions.count) {
        WRITE(work, "{");
        write_string(work, next->name);
        WRITE(work, ",%u,{(void *)&expressions[%u],%u,0},%u,%u,%u,%u,%u,%u,%u,%d,%d,1},\n",
              next->line, first, next->expressions.count, next->pattern, next->result,
              next->precondition, next->assumption, next->demanded, next->context,
              next->generic_count, next->uses_facts, next->is_numeric);
    }
    WRITE(work, "};\n");
}

static void write_numbers(compiler *work, const uint16_t *numbers, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        WRITE(work, "%u,%s", numbers[i], i % 32 == 31 ? "\n" : "");
}

static void write_tree(compiler *work, const rule_set *set) {
    WRITE(work, "static const index_node nodes[] = {\n");
    for (uint32_t i = 0; i < set->nodes.count; i++) {
        const index_node *node = &set->nodes.items[i];
        WRITE(work, "{{%u,%u,%" PRIu64 "U},%u,%u},\n", node->test.kind, node->test.argument,
              node->test.bits, node->first, node->count);
    }
    WRITE(work, "};\nstatic const index_entry entries[] = {\n");
    for (uint32_t i = 0; i < set->entries.count; i++)
        WRITE(work, "{%u,%u},\n", set->entries.items[i].rule, set->entries.items[i].first_part);
    WRITE(work, "};\nstatic const uint16_t parts[] = {\n");
    write_numbers(work, set->parts.items, set->parts.count);
    WRITE(work, "};\n");
}

static void compile(void *state) {
    compiler *work = state;
    rule_list rules = {0};
    for (char **path = work->paths + 1; *path != NULL; path++)
        rules_parse(&work->memory, *path, text_file_read(&work->memory, *path), &rules);
    const rule_set *set = rule_set_index(&work->memory, rules, NULL);
    WRITE(work, "/* Written by tools/rules/compile.c. */\n#include \"rules/set.h\"\n"
                "#define ALL(array) {(void *)array, ARRAY_LENGTH(array), 0}\n");
    write_rules(work, &rules);
    write_tree(work, set);
    WRITE(work, "const rule_set builtin_rules = {\n"
                "ALL(rules), ALL(nodes), ALL(entries), ALL(parts), NULL, {\n");
    write_numbers(work, set->kinds, WASM_OPCODE_COUNT);
    WRITE(work, "}};\n");
    text_file_write(&work->memory, work->paths[0], work->text);
}

int main(int count, char **arguments) {
    if (count < 3) {
        (void)fputs("usage: compile_rules OUTPUT.c FILE.rules...\n", stderr);
        return 2;
    }
    failure caught;
    compiler work = {.memory = {.failure = &caught}, .paths = arguments + 1};
    bool succeeded = attempt_run(&work.memory, &caught, compile, &work);
    if (!succeeded)
        (void)fprintf(stderr, "%s\n", caught.message);
    arena_release(&work.memory);
    return succeeded ? 0 : 1;
}
