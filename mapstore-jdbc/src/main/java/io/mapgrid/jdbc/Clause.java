package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A piece of SQL, with the values of its placeholders. */
record Clause(String sql, List<Parameter> parameters) {

    static final Clause ALWAYS = of("1 = 1");
    static final Clause NEVER = of("1 = 0");

    @FunctionalInterface
    interface Parameter {
        void bind(PreparedStatement statement, int index) throws SQLException;

        /** A value that {@link Binding#toColumn} gave. */
        static Parameter of(Binding binding, Object stored) {
            return (statement, index) -> binding.bind(statement, index, stored);
        }
    }

    static Clause of(String sql, Parameter... parameters) {
        return new Clause(sql, List.of(parameters));
    }

    static Clause in(String expression, String placeholder, List<Parameter> values) {
        return switch (values.size()) {
            case 0 -> NEVER;
            case 1 -> new Clause(expression + " = " + placeholder, values);
            default ->
                new Clause(
                        expression + " IN (" + String.join(", ", Collections.nCopies(values.size(), placeholder)) + ")",
                        values);
        };
    }

    static Clause all(List<Clause> clauses) {
        return join(clauses, " AND ", ALWAYS, NEVER);
    }

    static Clause any(List<Clause> clauses) {
        return join(clauses, " OR ", NEVER, ALWAYS);
    }

    Clause within(String before, String after) {
        return new Clause(before + sql + after, parameters);
    }

    Clause not() {
        if (equals(ALWAYS) || equals(NEVER)) {
            return equals(ALWAYS) ? NEVER : ALWAYS;
        }
        return new Clause("NOT (" + sql + ")", parameters);
    }

    private static Clause join(List<Clause> clauses, String operator, Clause neutral, Clause decisive) {
        if (clauses.contains(decisive)) {
            return decisive;
        }
        List<Clause> parts = clauses.stream().filter(c -> !c.equals(neutral)).toList();
        if (parts.size() <= 1) {
            return parts.isEmpty() ? neutral : parts.get(0);
        }
        List<Parameter> parameters = new ArrayList<>();
        parts.forEach(part -> parameters.addAll(part.parameters));
        return new Clause(parts.stream().map(Clause::sql).collect(joining(operator, "(", ")")), parameters);
    }

    void bind(PreparedStatement statement) throws SQLException {
        for (int i = 0; i < parameters.size(); i++) {
            parameters.get(i).bind(statement, i + 1);
        }
    }
}
