#!/usr/bin/python3
"""Finds expressions whose result depends on the compiler's order of evaluation.

C leaves open the order of a call's arguments and of most operators' operands, and GCC and Clang
differ. Terms and nodes are numbered as they are made, and those numbers reach the output. So at most
one operand of an expression may make any, directly or through the functions that it calls.

Usage: check-order.py BUILD    where BUILD holds compile_commands.json
"""

import os
import sys
from dataclasses import dataclass

from clang import cindex
from clang.cindex import Cursor, CursorKind

# Beside these, a maker is any function that pushes onto a vector called `nodes`.
MAKERS = ("Z3_mk_", "graph_new_block", "intern", "random_bits")
PUSHES_A_NODE = "pushes a node"
SEQUENCING_OPERATORS = ("&&", "||", ",")


@dataclass(frozen=True)
class Expression:
    place: str
    operands: tuple[frozenset[str], ...]  # what each of them calls


def pushes_a_node(cursor: Cursor, children: list[Cursor]) -> bool:
    """Whether this is the `nodes.count++` of VECTOR_PUSH."""
    if cursor.kind != CursorKind.UNARY_OPERATOR or children[0].spelling != "count":
        return False
    return any(part.spelling == "nodes" for part in children[0].walk_preorder())


def calls_in(cursor: Cursor, unordered: set[Expression]) -> frozenset[str]:
    """Names what the code calls, and notes each expression with calls in several operands."""
    children = list(cursor.get_children())
    parts = [calls_in(child, unordered) for child in children]
    operands: list[frozenset[str]] = []
    own = {PUSHES_A_NODE} if pushes_a_node(cursor, children) else set()
    if cursor.kind == CursorKind.CALL_EXPR and cursor.referenced is not None:
        own, operands = {cursor.referenced.get_usr()}, parts
    elif cursor.kind == CursorKind.BINARY_OPERATOR and cursor.spelling not in SEQUENCING_OPERATORS:
        operands = parts
    if sum(map(bool, operands)) > 1:
        place = f"{os.path.relpath(cursor.location.file.name)}:{cursor.location.line}"
        unordered.add(Expression(place, tuple(operands)))
    return frozenset(own).union(*parts)


def read_functions(build: str, unordered: set[Expression]) -> dict[str, frozenset[str]]:
    """What each function of src calls."""
    callees: dict[str, frozenset[str]] = {}
    source = os.path.abspath("src") + "/"
    for command in cindex.CompilationDatabase.fromDirectory(build).getAllCompileCommands():
        if not command.filename.startswith(source):
            continue
        flags = [flag for flag in command.arguments if flag.startswith(("-I", "-D", "-std"))]
        unit = cindex.Index.create().parse(command.filename, flags)
        for problem in unit.diagnostics:
            if problem.severity >= problem.Error:
                sys.exit(str(problem))
        for cursor in unit.cursor.get_children():
            is_ours = cursor.is_definition() and cursor.location.file.name.startswith(source)
            if is_ours and cursor.kind == CursorKind.FUNCTION_DECL and cursor.get_usr() not in callees:
                callees[cursor.get_usr()] = calls_in(cursor, unordered)
    return callees


def find_makers(callees: dict[str, frozenset[str]]) -> set[str]:
    """The makers, and all that lead to one."""
    called = set().union(*callees.values())
    makers = {PUSHES_A_NODE}
    for prefix in MAKERS:
        named = {function for function in called if function.split("@")[-1].startswith(prefix)}
        makers |= named or sys.exit(f"Nothing is called {prefix} any more: correct MAKERS.")
    while more := {name for name in callees.keys() - makers if callees[name] & makers}:
        makers |= more
    return makers


def main() -> None:
    unordered: set[Expression] = set()
    makers = find_makers(read_functions(sys.argv[1], unordered))
    places = {e.place for e in unordered if sum(bool(calls & makers) for calls in e.operands) > 1}
    for place in sorted(places):
        print(f"{place}: two operands make terms or nodes; give one a statement of its own")
    if places:
        sys.exit(1)
    print("No expression in src depends on the order of its operands.")


main()
