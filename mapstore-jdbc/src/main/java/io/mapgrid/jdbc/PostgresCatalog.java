package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Column.Trait;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** PostgreSQL's {@code pg_catalog}. */
final class PostgresCatalog extends Catalog {

    private static final String TABLE = "CAST(format('%I.%I', CAST(? AS text), CAST(? AS text)) AS regclass)";

    /** Follows each column's domains down to a base type. A collation has no such flag before version 12. */
    private static final String COLUMNS = """
            WITH RECURSIVE c AS (
              SELECT attname, attidentity, attcollation, atttypid AS id, atttypmod AS modifier, false AS required,
                     false AS defaulted
              FROM pg_attribute WHERE attrelid = $table AND attnum > 0 AND NOT attisdropped
              UNION ALL
              SELECT attname, attidentity, attcollation, typbasetype, typtypmod, required OR typnotnull,
                     defaulted OR typdefault IS NOT NULL
              FROM c JOIN pg_type t ON t.oid = id AND typtype = 'd')
            SELECT attname AS name, attidentity, id, typname, typtype, format_type(id, modifier) AS declared, required,
                   defaulted, (SELECT to_jsonb(o) ->> 'collisdeterministic' FROM pg_collation o
                               WHERE o.oid = attcollation) AS deterministic
            FROM c JOIN pg_type t ON t.oid = id AND typtype <> 'd'""".replace("$table", TABLE);

    private static final Pattern MODIFIERS = Pattern.compile("\\((\\d+)(?:,(-?\\d+))?\\)");
    private static final int MICROS = 6;
    private static final int FIRST_YEAR = -4712;

    /** Types that the server prints but does not read. */
    private static final Set<String> OUTPUT_ONLY = Set.of(
            "pg_node_tree",
            "pg_ndistinct",
            "pg_dependencies",
            "pg_mcv_list",
            "pg_brin_bloom_summary",
            "pg_brin_minmax_multi_summary",
            "gtsvector");

    /** The driver's forms of {@code infinity}, {@code -infinity} and {@code 24:00:00}. */
    private static final Set<Object> ENDS = Set.of(
            LocalDate.MIN,
            LocalDate.MAX,
            LocalDateTime.MIN,
            LocalDateTime.MAX,
            OffsetDateTime.MIN,
            OffsetDateTime.MAX,
            LocalTime.MAX);

    private final String encoding;

    PostgresCatalog(Connection connection) throws SQLException {
        super(connection);
        this.encoding = rows("SHOW server_encoding").get(0).text("server_encoding");
    }

    @Override
    List<String> searchPath() throws SQLException {
        return rows("SELECT unnest(current_schemas(false)) AS name").stream()
                .map(row -> row.text("name"))
                .toList();
    }

    @Override
    Map<String, Facts> columns(Location table) throws SQLException {
        return byName(rows(COLUMNS, table));
    }

    @Override
    void refine(ColumnBuilder column, Facts facts) throws SQLException {
        String name = facts.text("typname");
        column.declared = facts.text("declared");
        column.set(Trait.IDENTITY_ALWAYS, facts.text("attidentity").equals("a"));
        column.set(Trait.NULLABLE, column.is(Trait.NULLABLE) && !facts.flag("required"));
        column.set(Trait.DEFAULTED, column.is(Trait.DEFAULTED) || facts.flag("defaulted"));
        if (facts.text("typtype").equals("e")) {
            column.enumOf(rows(
                            "SELECT enumlabel FROM pg_enum WHERE enumtypid = CAST(? AS oid) ORDER BY enumsortorder",
                            facts.text("id"))
                    .stream()
                    .map(row -> row.text("enumlabel"))
                    .toList());
            return;
        }
        if (OUTPUT_ONLY.contains(name)) {
            column.set(Trait.COMPUTED, true);
        }
        if (column.type == SqlType.UNSUPPORTED
                || Set.of("money", "timetz", "bit", "varbit").contains(name)) {
            column.type = SqlType.TEXT_FORM;
        }
        if (Set.of("timetz", "point", "box").contains(name)) {
            // Once a statement is prepared, the driver gets these in binary and prints them its own way.
            column.selected = "CAST(" + column.sql + " AS text)";
        }
        if (name.matches("reg(class|collation|config|dictionary|namespace|oper|operator|proc|procedure|role|type)")) {
            // These compare as numbers, so the server would take a parameter for one.
            column.operand = "CAST(? AS " + name + ")";
        }
        boolean ownEquality =
                column.type == SqlType.TEXT_FORM || column.type == SqlType.JSON || column.type == SqlType.ARRAY;
        column.set(Trait.UNORDERED, ownEquality || name.equals("char"));
        column.set(
                Trait.INEXACT_EQUALITY,
                ownEquality || facts.text("deterministic").equals("false"));
        if (column.type == SqlType.ARRAY) {
            ColumnBuilder element = new ColumnBuilder(column.name, column.sql, name, Types.OTHER, 0, 0);
            addLimits(element, name.substring(1), column.declared);
            column.limit(Limit.elements(element.limits()));
        } else {
            addLimits(column, name, column.declared);
        }
    }

    private void addLimits(ColumnBuilder column, String name, String declared) {
        Matcher modifiers = MODIFIERS.matcher(declared);
        boolean sized = modifiers.find();
        int size = sized ? Integer.parseInt(modifiers.group(1)) : Integer.MAX_VALUE;
        int digits = sized ? size : MICROS;
        column.limit(TextLimits.NO_NUL);
        column.limit(TextLimits.UNICODE);
        Charset charset = isUnicode() ? null : TextLimits.charset(encoding.replace("WIN", "windows-"));
        if (charset != null) {
            column.limit(TextLimits.encodable(charset));
        }
        switch (name) {
            case "int2" -> column.limit(NumberLimits.bits(Short.SIZE, true));
            case "int4" -> column.limit(NumberLimits.bits(Integer.SIZE, true));
            case "oid" -> column.limit(NumberLimits.bits(Integer.SIZE, false));
            case "numeric" -> {
                if (sized) {
                    column.decimal(size, Integer.parseInt(Objects.requireNonNullElse(modifiers.group(2), "0")));
                } else {
                    column.decimal(131_072 + 16_383, 16_383);
                }
            }
            case "varchar", "bpchar" -> column.limit(TextLimits.characters(size));
            case "name" ->
                column.limit(TextLimits.bytes(63, Objects.requireNonNullElse(charset, StandardCharsets.UTF_8)));
            case "char" -> column.limit(TextLimits.bytes(1, StandardCharsets.UTF_8));
            case "bit" ->
                column.limit(
                        TextLimits.matching(sized ? "[01]{" + size + "}" : "[01]*", "the digits of a " + declared));
            case "varbit" -> column.limit(TextLimits.matching("[01]{0," + size + "}", "the digits of a " + declared));
            case "json" -> column.limit(TextLimits.json());
            case "jsonb" -> column.limit(TextLimits.json(TextLimits.NO_NUL, TextLimits.UNICODE));
            case "date" -> column.limit(exceptEnds(TimeLimits.years(FIRST_YEAR, 5_874_897, 9)));
            case "time" -> column.rounding(exceptEnds(TimeLimits.fraction(digits)));
            case "timestamp", "timestamptz" -> {
                column.limit(exceptEnds(TimeLimits.years(FIRST_YEAR, 294_276, digits)));
                column.rounding(exceptEnds(TimeLimits.fraction(digits)));
            }
            default -> {}
        }
    }

    private static Limit exceptEnds(Limit limit) {
        return stored -> ENDS.contains(stored) ? null : limit.violation(stored);
    }

    @Override
    boolean hasTriggers(Location table) throws SQLException {
        // The bits of BEFORE and INSTEAD OF. A partition may have triggers of its own.
        return !rows(
                        "WITH RECURSIVE r AS (SELECT CAST(" + TABLE + " AS oid) AS id"
                                + " UNION SELECT inhrelid FROM pg_inherits JOIN r ON inhparent = id)"
                                + " SELECT 1 FROM pg_trigger JOIN r ON tgrelid = id WHERE tgtype & 66 <> 0",
                        table)
                .isEmpty();
    }

    @Override
    List<String> primaryKey(Location table) throws SQLException {
        return indexes(table, "indisprimary").stream().findFirst().orElse(List.of());
    }

    @Override
    Collection<List<String>> uniqueIndexes(Location table) throws SQLException {
        return indexes(table, "true");
    }

    @Override
    Collection<List<String>> keysWithoutUpsert(Location table) throws SQLException {
        return indexes(
                table,
                "(NOT indimmediate OR EXISTS (SELECT FROM pg_rewrite WHERE ev_class = indrelid AND ev_type IN ('2', '3')))");
    }

    /** The columns that an index only includes come last, and have no operator class. */
    private Collection<List<String>> indexes(Location table, String condition) throws SQLException {
        return byIndex(rows(
                "SELECT indexrelid AS index_name, attname AS name FROM pg_index"
                        + " CROSS JOIN generate_series(0, array_length(indclass, 1) - 1) n"
                        + " LEFT JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[n]"
                        + " WHERE indrelid = " + TABLE + " AND indisunique AND indisvalid AND indpred IS NULL AND "
                        + condition + " ORDER BY indexrelid, n",
                table));
    }

    @Override
    boolean isUnicode() {
        return encoding.equals("UTF8");
    }
}
