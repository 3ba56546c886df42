package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Clause.Parameter;
import java.util.ArrayList;
import java.util.List;

/** Selects the rows of given keys, in clauses short enough for every database. */
final class KeyClauses {

    private static final int LONGEST_IN_LIST = 1000;
    private static final int LONGEST_OR_LIST = 100;

    private KeyClauses() {}

    /** Takes rows that start with the columns of a key. */
    static List<Clause> chunks(RowMapping mapping, List<Object[]> rows) {
        boolean composite = mapping.key().bindings().size() > 1;
        int size = composite ? LONGEST_OR_LIST : LONGEST_IN_LIST;
        List<Clause> chunks = new ArrayList<>();
        for (int from = 0; from < rows.size(); from += size) {
            List<Object[]> chunk = rows.subList(from, Math.min(rows.size(), from + size));
            chunks.add(
                    composite
                            ? Clause.any(chunk.stream()
                                    .map(row -> eachColumnIn(mapping, List.<Object[]>of(row)))
                                    .toList())
                            : eachColumnIn(mapping, chunk));
        }
        return chunks;
    }

    private static Clause eachColumnIn(RowMapping mapping, List<Object[]> rows) {
        List<Clause> clauses = new ArrayList<>();
        List<Binding> bindings = mapping.key().bindings();
        for (int i = 0; i < bindings.size(); i++) {
            Binding binding = bindings.get(i);
            List<Parameter> values = new ArrayList<>();
            for (Object[] row : rows) {
                values.add(Parameter.of(binding, row[i]));
            }
            String column = binding.column().sql();
            clauses.add(Clause.in(column, binding.column().operand(), values));
            if (mapping.table().dialect() == Dialect.MYSQL && binding.sqlType().isText()) {
                // The first clause uses the index; this one keeps a delete of "a" away from "A".
                clauses.add(Clause.in(Dialect.mysqlBytes(column), Dialect.mysqlBytes("?"), values));
            }
        }
        return Clause.all(clauses);
    }
}
