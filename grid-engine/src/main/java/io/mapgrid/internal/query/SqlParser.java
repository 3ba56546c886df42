package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.query.Condition.Operator;
import io.mapgrid.internal.query.SqlTokens.Token;
import io.mapgrid.internal.query.SqlTokens.TokenType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Turns a SQL condition into a tree.
 *
 * <pre>
 * or     = and {OR and}
 * and    = factor {AND factor}
 * factor = NOT factor | "(" or ")" | TRUE | FALSE | attribute [test]
 * test   = operator value | IS [NOT] NULL | [NOT] (BETWEEN range | IN list | (LIKE | ILIKE) like | REGEX value)
 * range  = value AND value | "(" value "," value ")"
 * list   = "(" [value {"," value}] ")" | parameter
 * like   = value [ESCAPE value]
 * value  = quoted | word | NULL | parameter
 * </pre>
 *
 * A literal stays text until it meets an attribute, which decides whether {@code 007} is a number. A parameter is
 * always a value and is never parsed.
 */
public final class SqlParser {

    private static final Map<String, Operator> OPERATORS = Map.of(
            "=", Operator.EQUAL,
            "==", Operator.EQUAL,
            "!=", Operator.NOT_EQUAL,
            "<>", Operator.NOT_EQUAL,
            "<", Operator.LESS,
            "<=", Operator.LESS_OR_EQUAL,
            ">", Operator.GREATER,
            ">=", Operator.GREATER_OR_EQUAL);

    private final SqlTokens tokens;
    private final List<? extends @Nullable Object> positional;
    private final Map<String, ? extends @Nullable Object> named;
    private final PredicateSize size = PredicateSize.ofSql();
    private int nextPosition;
    private boolean explicitParameters;

    private SqlParser(
            String sql, List<? extends @Nullable Object> positional, Map<String, ? extends @Nullable Object> named) {
        this.tokens = new SqlTokens(Objects.requireNonNull(sql, "expression"));
        this.positional = positional;
        this.named = named;
    }

    /**
     * @param positional the values of {@code ?} in order, and of {@code ?1}, {@code ?2} and so on
     * @param named the values of {@code :name}
     * @throws QueryException with the position of the mistake
     */
    public static Condition parse(
            String sql, List<? extends @Nullable Object> positional, Map<String, ? extends @Nullable Object> named) {
        SqlParser parser = new SqlParser(sql, positional, named);
        Condition condition = parser.or(1);
        Token last = parser.tokens.peek();
        if (last.type() != TokenType.END) {
            throw parser.tokens.error(last.start(), "expected AND, OR or the end");
        }
        if (!parser.explicitParameters && parser.nextPosition < positional.size()) {
            throw parser.tokens.error(
                    last.start(), positional.size() + " parameters were given for " + parser.nextPosition + " '?'");
        }
        return condition;
    }

    private Condition or(int depth) {
        List<Condition> alternatives = new ArrayList<>();
        do {
            List<Condition> factors = new ArrayList<>();
            do {
                factors.add(factor(depth));
            } while (tokens.skip("AND"));
            alternatives.add(Conditions.and(factors));
        } while (tokens.skip("OR"));
        return Conditions.or(alternatives);
    }

    private Condition factor(int depth) {
        Token token = tokens.next();
        if (depth > Conditions.DEEPEST) {
            throw tokens.error(token.start(), Conditions.tooDeep(Conditions.DEEPEST));
        }
        size.addConditions(1);
        if (token.is("NOT")) {
            return Conditions.not(factor(depth + 1));
        }
        if (token.is("(")) {
            Condition inner = or(depth + 1);
            tokens.expect(")");
            return inner;
        }
        if (token.is("TRUE") || token.is("FALSE")) {
            return token.is("TRUE") ? Conditions.ALL : Conditions.NONE;
        }
        if (!isText(token)) {
            throw tokens.error(token.start(), "expected an attribute");
        }
        return test(at(token, () -> AttributePath.parse(token.text())).toString());
    }

    private Condition test(String attribute) {
        Token token = tokens.peek();
        Operator operator = token.type() == TokenType.SYMBOL ? OPERATORS.get(token.text()) : null;
        if (operator != null) {
            tokens.next();
            Object operand = value();
            return at(token, () -> Conditions.compare(attribute, operator, operand));
        }
        if (tokens.skip("IS")) {
            Operator sense = tokens.skip("NOT") ? Operator.NOT_EQUAL : Operator.EQUAL;
            tokens.expect("NULL");
            return Conditions.compare(attribute, sense, null);
        }
        boolean negated = tokens.skip("NOT");
        Condition test = keywordTest(attribute);
        if (test != null) {
            return negated ? Conditions.not(test) : test;
        }
        if (negated) {
            throw tokens.error(tokens.peek().start(), "expected BETWEEN, IN, LIKE, ILIKE or REGEX");
        }
        return Conditions.compare(attribute, Operator.EQUAL, true);
    }

    private @Nullable Condition keywordTest(String attribute) {
        Token keyword = tokens.peek();
        if (tokens.skip("BETWEEN")) {
            boolean bracketed = tokens.skip("(");
            Object from = value();
            tokens.expect(bracketed ? "," : "AND");
            Object to = value();
            if (bracketed) {
                tokens.expect(")");
            }
            return at(keyword, () -> Conditions.between(attribute, from, to));
        }
        if (tokens.skip("IN")) {
            return Conditions.in(attribute, list());
        }
        if (tokens.skip("LIKE") || tokens.skip("ILIKE")) {
            String pattern = text();
            return Conditions.like(attribute, LikePattern.normalize(pattern, escape()), keyword.is("ILIKE"));
        }
        if (tokens.skip("REGEX")) {
            Token start = tokens.peek();
            String pattern = text();
            return at(start, () -> Conditions.regex(attribute, pattern));
        }
        return null;
    }

    private char escape() {
        if (!tokens.skip("ESCAPE")) {
            return '\\';
        }
        int start = tokens.peek().start();
        String escape = text();
        if (escape.length() != 1) {
            throw tokens.error(start, "expected one character");
        }
        return escape.charAt(0);
    }

    private List<@Nullable Object> list() {
        List<@Nullable Object> values = new ArrayList<>();
        if (tokens.peek().type() == TokenType.PARAMETER) {
            addValues(values);
            return values;
        }
        tokens.expect("(");
        if (!tokens.skip(")")) {
            do {
                addValues(values);
            } while (tokens.skip(","));
            tokens.expect(")");
        }
        return values;
    }

    private void addValues(List<@Nullable Object> values) {
        size.addOperands(1);
        Object value = value();
        if (value instanceof Collection<?> many) {
            values.addAll(many);
        } else if (value instanceof Object[] many) {
            values.addAll(Arrays.asList(many));
        } else {
            values.add(value);
        }
    }

    private String text() {
        int start = tokens.peek().start();
        if (value() instanceof String text) {
            return text;
        }
        throw tokens.error(start, "expected text");
    }

    private @Nullable Object value() {
        Token token = tokens.next();
        if (token.type() == TokenType.PARAMETER) {
            return parameter(token);
        }
        if (!isText(token)) {
            throw tokens.error(token.start(), "expected a value");
        }
        return token.is("NULL") ? null : token.text();
    }

    private @Nullable Object parameter(Token token) {
        String name = token.text().substring(1);
        explicitParameters |= !name.isEmpty();
        if (token.text().startsWith(":")) {
            if (named.containsKey(name)) {
                return named.get(name);
            }
        } else if (name.matches("[0-9]{0,9}")) {
            int index = name.isEmpty() ? nextPosition++ : Integer.parseInt(name) - 1;
            if (index >= 0 && index < positional.size()) {
                return positional.get(index);
            }
        }
        throw tokens.error(token.start(), "no value was given for this parameter");
    }

    private static boolean isText(Token token) {
        return token.type() == TokenType.QUOTED
                || (token.type() == TokenType.WORD && !token.is("AND") && !token.is("OR") && !token.is("NOT"));
    }

    /** Gives a refusal from outside the parser the position of the token that caused it. */
    private <T> T at(Token token, Supplier<T> step) {
        try {
            return step.get();
        } catch (QueryException | IllegalArgumentException e) {
            throw tokens.error(token.start(), String.valueOf(e.getMessage()));
        }
    }
}
