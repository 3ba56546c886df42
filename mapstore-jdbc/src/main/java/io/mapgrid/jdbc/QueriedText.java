package io.mapgrid.jdbc;

import static java.util.stream.Collectors.joining;

import io.mapgrid.jdbc.Clause.Parameter;
import io.mapgrid.spi.Literal;
import io.mapgrid.spi.QueryableStore.Bounds;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Tests of a text column that go by code points, as a scan does, whatever the column's collation is. They hold for rows
 * where the column is not null.
 */
final class QueriedText {

    /** Not the backslash, whose meaning in MySQL depends on the SQL mode. */
    private static final char ESCAPE = '!';

    private static final int MOST_REPLACEMENTS = 60;

    /** MySQL sorts by the first 1024 bytes only. */
    private static final int LONGEST_SORTED_BY_MYSQL = 255;

    private final Dialect dialect;
    private final Column column;

    /** The column as plain text, just as it is read; null if there is no such expression. */
    private final @Nullable String text;

    QueriedText(Table table, Binding binding) {
        this.dialect = table.dialect();
        this.column = binding.column();
        SqlType type = column.type();
        boolean castable = table.unicode() && (type.isText() || type == SqlType.ENUM || type == SqlType.NATIVE_UUID);
        this.text = !castable
                ? null
                : switch (dialect) {
                    case POSTGRESQL -> "(CAST(" + column.sql() + " AS text) COLLATE \"C\")";
                    case MYSQL -> "(CONVERT(" + column.sql() + " USING utf8mb4) COLLATE utf8mb4_bin)";
                    case H2 -> (type == SqlType.PADDED_TEXT ? "RTRIM" : "") + "(CAST(" + column.sql() + " AS VARCHAR))";
                    case SQLITE, SQL_SERVER, ORACLE, PORTABLE -> null;
                };
    }

    @Nullable
    Clause compare(String operator, Literal literal) {
        if (text == null) {
            return null;
        }
        return literal.as(String.class) instanceof String operand
                ? Clause.of(ordered(text) + " " + operator + " " + ordered("?"), string(operand))
                : null;
    }

    @Nullable
    String sortExpression() {
        boolean cut =
                dialect == Dialect.MYSQL && (column.precision() <= 0 || column.precision() > LONGEST_SORTED_BY_MYSQL);
        return text == null || cut ? null : ordered(text);
    }

    /** The collation's own equality finds at least the same rows, and can use an index. */
    @Nullable
    Bounds<Clause> in(List<Literal> literals) {
        List<String> texts = literals.stream()
                .map(literal -> (String) literal.as(String.class))
                .filter(Objects::nonNull)
                .toList();
        if (texts.size() < literals.size()) {
            return null;
        }
        List<Parameter> values = texts.stream().map(QueriedText::string).toList();
        // A column whose character set lacks one of the operand's characters makes the statement fail.
        boolean encodable = (text != null && dialect != Dialect.MYSQL)
                || texts.stream().flatMapToInt(String::chars).allMatch(c -> c < 0x80);
        // SQL Server and Oracle cannot compare their large texts.
        boolean comparable = column.type().isText()
                && (!(dialect == Dialect.SQL_SERVER || dialect == Dialect.ORACLE)
                        || column.typeName().matches("n?(var)?char2?"));
        Clause indexed = comparable && encodable ? Clause.in(column.sql(), column.operand(), values) : Clause.ALWAYS;
        return text == null
                ? new Bounds<>(indexed, Clause.NEVER)
                : Bounds.exactly(Clause.all(List.of(indexed, Clause.in(ordered(text), ordered("?"), values))));
    }

    /** Case is folded by replacing just the letters that matter, since LOWER follows the database's locale. */
    @Nullable
    Bounds<Clause> like(List<List<String>> segments) {
        if (text == null) {
            return null;
        }
        String folded = text;
        List<Parameter> parameters = new ArrayList<>();
        for (String letter : segments.stream().flatMap(List::stream).distinct().toList()) {
            int[] spellings = letter.codePoints().toArray();
            for (int i = 1; i < spellings.length; i++) {
                folded = "REPLACE(" + folded + ", ?, ?)";
                parameters.add(string(Character.toString(spellings[i])));
                parameters.add(string(Character.toString(spellings[0])));
            }
        }
        if (parameters.size() > 2 * MOST_REPLACEMENTS) {
            return null;
        }
        parameters.add(string(segments.stream()
                .map(segment -> segment.stream().map(this::symbol).collect(joining()))
                .collect(joining("%"))));
        Clause clause = new Clause(folded + " LIKE ? ESCAPE '" + ESCAPE + "'", parameters);
        return dialect == Dialect.H2 ? new Bounds<>(clause, Clause.NEVER) : Bounds.exactly(clause);
    }

    private String symbol(String spellings) {
        if (spellings.isEmpty()) {
            // To H2 a character beyond the basic plane is two.
            return dialect == Dialect.H2 ? "%" : "_";
        }
        int point = spellings.codePointAt(0);
        String literal = Character.toString(point);
        return point == '%' || point == '_' || point == ESCAPE ? ESCAPE + literal : literal;
    }

    /** An expression whose order is that of UTF-8 bytes. */
    private String ordered(String expression) {
        return switch (dialect) {
            case MYSQL -> Dialect.mysqlBytes(expression);
            case H2 -> "STRINGTOUTF8(" + expression + ")";
            case POSTGRESQL, SQLITE, SQL_SERVER, ORACLE, PORTABLE -> expression;
        };
    }

    private static Parameter string(String value) {
        return (statement, index) -> statement.setString(index, value);
    }
}
