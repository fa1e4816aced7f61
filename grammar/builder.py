"""Turn each rule of hex.lark, as it is reduced, into a node of the syntax tree."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from lark import Token, Transformer

from hexdsl.grammar import tree
from hexdsl.grammar.errors import HexError, Span
from hexdsl.grammar.habits import maple_call

Children = list[Any]

_KINDS = {"[": "list", "{": "set"}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "'": "'"}
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)")


class Word(Token):
    """A token that knows its place in the text and, once it is parsed, its span."""

    start: int
    end: int
    span: Span
    # A string in a `matches` clause keeps the escapes that only a regular expression knows.
    in_pattern = False


@dataclass
class _Child:
    """A part of a node, with its full extent: brackets or a leading keyword included."""

    span: Span
    value: Any


def _span(children: Children) -> Span:
    present = [child for child in children if child is not None]
    return present[0].span.to(present[-1].span)


def _value(part: _Child | None) -> Any:
    return part and part.value


def _nodes(children: Children) -> list[Any]:
    return [child for child in children if isinstance(child, tree.Node)]


def _phrase(words: Children) -> str:
    return " ".join(words).replace("relabeling", "relabelling")


def _unescape(word: Word) -> str:
    def character(match: re.Match[str]) -> str:
        code = match[1]
        if code in _ESCAPES:
            return _ESCAPES[code]
        if word.in_pattern and len(code) == 1:
            return match[0]
        number = int(code[1:], 16) if len(code) > 1 else -1
        if not 0 <= number <= 0x10FFFF or 0xD800 <= number <= 0xDFFF:
            hint = "write \\\\ for a backslash, or / in a path"
            raise HexError(f"unknown escape \\{code} in a string", word.span, hint)
        return chr(number)

    return _ESCAPE.sub(character, word[1:-1])


def _integer(digits: str) -> int:
    """int() refuses long input, and is quadratic; halving is neither."""
    if len(digits) <= 600:
        return int(digits)
    low = len(digits) // 2
    return _integer(digits[:-low]) * 10**low + _integer(digits[-low:])


class Builder(Transformer[Token, Any]):
    def start(self, children: Children) -> list[tree.Statement]:
        return _nodes(children)

    def let(self, children: Children) -> tree.Let:
        return tree.Let(_span(children), children[1], children[3])

    def function(self, children: Children) -> tree.Definition:
        _, name, parameters, _, body = children
        return tree.Definition(_span(children), str(name), parameters.value, body)

    def symbols(self, children: Children) -> tree.Symbols:
        return tree.Symbols(_span(children), [str(name) for name in children[1::2]])

    def import_(self, children: Children) -> tree.Import:
        word, alias = children[2 if children[1] == "(" else 1], children[-1]
        text = str(word) if word.type == "NAME" else _unescape(word)
        # A path has its ending, so a bare name is a bundled program's, in quotes too.
        is_name = word.type == "NAME" or text.isidentifier()
        target = tree.Name(word.span, text) if is_name else tree.Literal(word.span, text)
        return tree.Import(_span(children), target, alias and str(alias))

    def assert_(self, children: Children) -> tree.Assert:
        return tree.Assert(_span(children), children[1])

    def show(self, children: Children) -> tree.Show:
        return tree.Show(_span(children), children[0])

    def parameters(self, children: Children) -> _Child:
        return _Child(_span(children), _nodes(children))

    def block(self, children: Children) -> tree.BlockStatement:
        kind, name, parameters = children[:3]
        clauses = _nodes(children)
        return tree.BlockStatement(
            _span(children), str(kind), str(name), _value(parameters), clauses
        )

    def letter(self, children: Children) -> tree.Letter:
        _, pattern, _, source, where = children
        return tree.Letter(_span(children), pattern, source, _value(where))

    def follow(self, children: Children) -> tree.FollowClause:
        *window, edges, where, weight = children
        return tree.FollowClause(
            _span(children), _nodes(window), edges, _value(where), _value(weight)
        )

    def where(self, children: Children) -> _Child:
        return _Child(_span(children), children[1])

    edge_weight = step = finish = where

    def avoid(self, children: Children) -> tree.AvoidClause:
        factors = [node for node in children if isinstance(node, tree.Expression)]
        loops = [node for node in children if isinstance(node, tree.Loop)]
        return tree.AvoidClause(_span(children), factors, loops)

    def phrase(self, children: Children) -> tree.Phrase:
        return tree.Phrase(_span(children), _phrase(children))

    def total(self, children: Children) -> tree.TotalClause:
        term, allowed, *loops = _nodes(children)
        return tree.TotalClause(_span(children), term, allowed, loops, False)

    def piece_total(self, children: Children) -> tree.TotalClause:
        term, allowed, *loops = _nodes(children)
        return tree.TotalClause(_span(children), term, allowed, loops, True)

    def line_track(self, children: Children) -> tree.LineTrack:
        _, pattern, _, direction, _, initial, _, update, where, finish = children
        parts = (pattern, direction, initial, update, _value(where), _value(finish))
        return tree.LineTrack(_span(children), *parts)

    def track(self, children: Children) -> tree.TrackClause:
        _, pattern, _, initial, _, update, where = children
        return tree.TrackClause(_span(children), pattern, initial, update, _value(where))

    def connect(self, children: Children) -> tree.ConnectClause:
        return tree.ConnectClause(_span(children), *_nodes(children))

    def plain_clause(self, children: Children) -> tree.PlainClause:
        return tree.PlainClause(_span(children), str(children[0]), children[1])

    def lattice_clause(self, children: Children) -> tree.LatticeClause:
        values = _nodes(children)
        words = [child for child in children if isinstance(child, Word)]
        into = values.pop() if "into" in words else None
        otherwise = values.pop() if "else" in words else None
        word = _phrase([each for each in words if each not in (",", "in", "mod", "into", "else")])
        word = word.removesuffix(" via") if word.startswith("up to") else word
        pattern = values.pop(0) if word in ("site", "tile", "position") else None
        word = word.replace("weight per", "per")
        return tree.LatticeClause(_span(children), word, pattern, values, into, otherwise)

    def tuple_pattern(self, children: Children) -> tree.TuplePattern:
        return tree.TuplePattern(_span(children), _nodes(children))

    def bracketed(self, children: Children) -> tree.Node:
        inner: tree.Node = children[1]
        inner.span = _span(children)
        return inner

    def conditional(self, children: Children) -> tree.Conditional:
        return tree.Conditional(_span(children), *children[::2])

    def logic(self, children: Children) -> tree.Logic:
        return tree.Logic(_span(children), str(children[1]), children[::2])

    def unary(self, children: Children) -> tree.Unary:
        return tree.Unary(_span(children), str(children[0]), children[1])

    def comparator(self, children: Children) -> str:
        return " ".join(children)

    def comparison(self, children: Children) -> tree.Comparison:
        return tree.Comparison(_span(children), children[::2], children[1::2])

    def chain(self, children: Children) -> tree.Chain:
        operators = ["^" if word == "**" else str(word) for word in children[1::2]]
        return tree.Chain(_span(children), children[::2], operators)

    def call(self, children: Children) -> tree.Call:
        function, *given = _nodes(children)
        arguments = [node for node in given if not isinstance(node, tree.Keyword)]
        keywords = [node for node in given if isinstance(node, tree.Keyword)]
        call = tree.Call(_span(children), function, arguments, keywords)
        if keywords and arguments and arguments[-1].span.start > keywords[0].span.start:
            hint = maple_call(call) or "write the named arguments last"
            message = "an argument without a name follows a named one"
            raise HexError(message, arguments[-1].span, hint)
        named = set()
        for keyword in keywords:
            if keyword.name in named:
                raise HexError(f"the argument {keyword.name} is given twice", keyword.span)
            named.add(keyword.name)
        return call

    def keyword(self, children: Children) -> tree.Keyword:
        return tree.Keyword(_span(children), str(children[0]), children[2])

    def index(self, children: Children) -> tree.Index:
        return tree.Index(_span(children), children[0], children[2])

    def slice(self, children: Children) -> tree.Slice:
        sequence, _, low, _, high, step, _ = children
        return tree.Slice(_span(children), sequence, [low, high, _value(step)])

    def member(self, children: Children) -> tree.Attribute:
        return tree.Attribute(_span(children), children[0], str(children[2]))

    def generator(self, children: Children) -> tree.Comprehension:
        return tree.Comprehension(_span(children), "generator", children[0], children[1:])

    def loop(self, children: Children) -> tree.Loop:
        pattern, source, *conditions = _nodes(children)
        return tree.Loop(_span(children), pattern, source, conditions)

    edges = loop

    def comprehension(self, children: Children) -> tree.Comprehension:
        bracket, inner, _ = children
        kind = _KINDS.get(bracket, "list")
        return tree.Comprehension(_span(children), kind, inner.item, inner.loops)

    def number(self, children: Children) -> tree.Literal:
        whole, _, decimals = children[0].partition(".")
        value = Fraction(_integer(whole + decimals), 10 ** len(decimals))
        return tree.Literal(_span(children), value.numerator if value.denominator == 1 else value)

    def string(self, children: Children) -> tree.Literal:
        return tree.Literal(_span(children), _unescape(children[0]))

    def constant(self, children: Children) -> tree.Literal:
        value = {"true": True, "false": False, "none": None}[str(children[0])]
        return tree.Literal(_span(children), value)

    def name(self, children: Children) -> tree.Name:
        return tree.Name(_span(children), str(children[0]))

    name_pattern = name

    def collection(self, children: Children) -> tree.Collection:
        return tree.Collection(_span(children), _KINDS.get(children[0], "tuple"), _nodes(children))
