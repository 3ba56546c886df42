package io.mapgrid.jdbc;

import io.mapgrid.internal.query.Condition.Compare;
import io.mapgrid.internal.query.Condition.In;
import io.mapgrid.internal.query.Condition.Like;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Kind;
import io.mapgrid.internal.query.PushDown;
import io.mapgrid.internal.query.PushDown.Bounds;
import io.mapgrid.jdbc.Clause.Parameter;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tests of a text column that go by code points, as a scan does, whatever the column's collation is. */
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
                    case PORTABLE -> null;
                };
    }

    /** For rows where the column is not null. */
    @Nullable
    Bounds<Clause> translate(OnAttribute test) {
        if (test instanceof In in) {
            return oneOf(in.operands());
        }
        if (text == null) {
            return null;
        }
        if (test instanceof Compare compare) {
            String operand = (String) Kind.TEXT.coerce(compare.operand());
            if (operand == null) {
                return Bounds.exactly(Clause.NEVER);
            }
            String sql = ordered(text) + " " + QueriedColumn.symbol(compare.operator(), true) + " " + ordered("?");
            return PushDown.isSendable(operand) ? Bounds.exactly(Clause.of(sql, string(operand))) : null;
        }
        return test instanceof Like like && PushDown.isSendable(like.pattern()) ? like(text, like) : null;
    }

    @Nullable
    String sortExpression() {
        boolean cut =
                dialect == Dialect.MYSQL && (column.precision() <= 0 || column.precision() > LONGEST_SORTED_BY_MYSQL);
        return text == null || cut ? null : ordered(text);
    }

    /** The collation's own equality finds at least the same rows, and can use an index. */
    private @Nullable Bounds<Clause> oneOf(List<Object> operands) {
        List<String> texts = operands.stream()
                .map(operand -> (String) Kind.TEXT.coerce(operand))
                .filter(Objects::nonNull)
                .toList();
        if (!texts.stream().allMatch(PushDown::isSendable)) {
            return null;
        }
        List<Parameter> values = texts.stream().map(QueriedText::string).toList();
        // A column whose character set lacks one of the operand's characters makes the statement fail.
        boolean encodable = (text != null && dialect != Dialect.MYSQL)
                || texts.stream().flatMapToInt(String::chars).allMatch(c -> c < 0x80);
        Clause indexed = column.type().isText() && encodable ? Clause.in(column.sql(), "?", values) : Clause.ALWAYS;
        return text == null
                ? new Bounds<>(indexed, Clause.NEVER)
                : Bounds.exactly(Clause.all(List.of(indexed, Clause.in(ordered(text), ordered("?"), values))));
    }

    /** Case is folded by replacing just the letters that matter, since LOWER follows the database's locale. */
    private @Nullable Bounds<Clause> like(String subject, Like like) {
        StringBuilder pattern = new StringBuilder();
        Set<Integer> letters = new LinkedHashSet<>();
        boolean escaped = false;
        for (int point : like.pattern().codePoints().toArray()) {
            if (!escaped && point == '\\') {
                escaped = true;
                continue;
            }
            if (!escaped && (point == '%' || point == '_')) {
                // To H2 a character beyond the basic plane is two.
                pattern.append(dialect == Dialect.H2 ? '%' : (char) point);
            } else {
                int literal = like.ignoreCase() ? Character.toLowerCase(point) : point;
                if (literal == '%' || literal == '_' || literal == ESCAPE) {
                    pattern.append(ESCAPE);
                }
                pattern.appendCodePoint(literal);
                if (like.ignoreCase()) {
                    letters.add(literal);
                }
            }
            escaped = false;
        }
        String folded = subject;
        List<Parameter> parameters = new ArrayList<>();
        for (int letter : letters) {
            int[] spellings = PushDown.spellings(letter);
            for (int i = 1; i < spellings.length; i++) {
                folded = "REPLACE(" + folded + ", ?, ?)";
                parameters.add(string(Character.toString(spellings[i])));
                parameters.add(string(Character.toString(letter)));
            }
        }
        if (parameters.size() > 2 * MOST_REPLACEMENTS) {
            return null;
        }
        parameters.add(string(pattern.toString()));
        Clause clause = new Clause(folded + " LIKE ? ESCAPE '" + ESCAPE + "'", parameters);
        return dialect == Dialect.H2 ? new Bounds<>(clause, Clause.NEVER) : Bounds.exactly(clause);
    }

    /** An expression whose order is that of UTF-8 bytes. */
    private String ordered(String expression) {
        return switch (dialect) {
            case MYSQL -> Dialect.mysqlBytes(expression);
            case H2 -> "STRINGTOUTF8(" + expression + ")";
            case POSTGRESQL, PORTABLE -> expression;
        };
    }

    private static Parameter string(String value) {
        return (statement, index) -> statement.setString(index, value);
    }
}
