package io.mapgrid.jdbc;

import io.mapgrid.spi.Attribute;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Query.Order;
import io.mapgrid.spi.QueryableStore;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs the grid's queries on the table. An attribute's name only ever selects one of the mapped columns. */
abstract class TableQueries implements QueryableStore<Object, Object, Clause> {

    private static final int MOST_PARAMETERS = 30_000;
    private static final int MOST_PORTABLE_PARAMETERS = 1000;

    final Database database;
    final RowMapping mapping;
    private final Table table;
    private final String task;

    TableQueries(Database database, RowMapping mapping) {
        this.database = database;
        this.mapping = mapping;
        this.table = mapping.table();
        this.task = "Querying table " + table.name();
    }

    @Override
    public Clause and(List<Clause> filters) {
        return Clause.all(filters);
    }

    @Override
    public Clause or(List<Clause> filters) {
        return Clause.any(filters);
    }

    @Override
    public Clause not(Clause filter) {
        return filter.not();
    }

    @Override
    public @Nullable QueriedColumn translator(Attribute attribute) {
        Binding binding = (attribute.isOnKey() ? mapping.key() : mapping.value()).find(attribute.steps());
        return binding == null || binding.sqlType() == SqlType.JSON ? null : new QueriedColumn(table, binding);
    }

    @Override
    public boolean isTooLarge(Clause filter) {
        return filter.parameters().size()
                > (table.dialect().translatesQueries() ? MOST_PARAMETERS : MOST_PORTABLE_PARAMETERS);
    }

    @Override
    public boolean canSort(Clause filter, List<Order> order) {
        return order.stream().allMatch(by -> sortTerm(by) != null);
    }

    @Override
    public Stream<Map.Entry<Object, Object>> rows(Clause filter, List<Order> order, long offset, int limit) {
        List<String> terms = new ArrayList<>();
        order.forEach(by -> terms.add(Objects.requireNonNull(sortTerm(by))));
        for (Binding key : mapping.key().bindings()) {
            String term = new QueriedColumn(table, key).sortExpression();
            terms.add(term != null ? term : key.column().sql());
        }
        String tail = " ORDER BY " + String.join(", ", terms);
        boolean windowed = table.dialect().translatesQueries() && (offset > 0 || limit != Query.UNLIMITED);
        if (windowed) {
            tail += window(offset, limit);
        }
        Clause select = entries(filter).within(mapping.select() + " WHERE ", tail);
        Stream<Map.Entry<Object, Object>> rows = new Cursor<>(database, task, select, this::entry).stream();
        return windowed ? rows : rows.skip(offset).limit(limit);
    }

    @Override
    public long count(Clause filter) {
        Clause count = entries(filter).within("SELECT COUNT(*) FROM " + table.sql() + " WHERE ", "");
        try (Cursor<Long> rows = new Cursor<>(database, task, count, row -> row.getLong(1))) {
            return rows.next();
        }
    }

    /** Not every database can stop at the first row, and a doubt only sends the query the slower way. */
    @Override
    public boolean mayHaveRows(Clause filter) {
        if (!table.dialect().translatesQueries()) {
            return true;
        }
        Clause any = entries(filter).within("SELECT 1 FROM " + table.sql() + " WHERE ", window(0, 1));
        try (Cursor<Boolean> rows = new Cursor<>(database, task, any, row -> true)) {
            return rows.hasNext();
        }
    }

    private String window(long offset, int limit) {
        return table.dialect() == Dialect.H2
                ? " OFFSET " + offset + " ROWS FETCH FIRST " + limit + " ROWS ONLY"
                : " LIMIT " + limit + " OFFSET " + offset;
    }

    private Clause entries(Clause filter) {
        return Clause.all(List.of(mapping.isEntry(), filter));
    }

    private Map.@Nullable Entry<Object, Object> entry(ResultSet row) throws SQLException {
        Object key = mapping.readKey(row);
        Object value = mapping.readPlainValue(row);
        return value == null ? null : Map.entry(key, value);
    }

    private @Nullable String sortTerm(Order order) {
        QueriedColumn column = translator(Attribute.parse(order.attribute()));
        return column == null ? null : column.sortTerm(order);
    }
}
