package io.mapgrid.jdbc;

import io.mapgrid.jdbc.Clause.Parameter;
import io.mapgrid.jdbc.Column.Trait;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataRetrievalFailureException;

/**
 * Iterates a table's keys, and holds no connection between two pages: whoever takes the keys needs connections for
 * their rows. A page starts after the last key of the one before, so that a row which stays is never missed. Keys whose
 * order cannot be relied on are read in one page.
 */
final class KeyPages implements Iterator<Object> {

    private static final Logger log = LoggerFactory.getLogger(KeyPages.class);

    static final int PAGE = 10_000;

    /** Each page of a view may cost a scan, so this many are read as one. */
    private static final int PAGES_WITHOUT_INDEX = 10;

    private final Database database;
    private final RowMapping mapping;
    private final Table table;
    private final String task;
    private final List<Column> columns;
    private final List<Column> order;
    private final int size;

    private Iterator<Object> page = Collections.emptyIterator();
    private @Nullable Object @Nullable [] last;
    private int rowsInPage;
    private boolean ended;

    KeyPages(Database database, RowMapping mapping, String task) {
        this(database, mapping, task, PAGE);
    }

    KeyPages(Database database, RowMapping mapping, String task, int pageSize) {
        this.database = database;
        this.mapping = mapping;
        this.table = mapping.table();
        this.task = task;
        this.columns = mapping.key().columns();
        Optional<List<Column>> index = table.uniqueKey(columns);
        this.order = index.orElse(columns);
        this.size = columns.stream().anyMatch(column -> column.is(Trait.UNORDERED))
                ? 0
                : index.isPresent() ? pageSize : PAGES_WITHOUT_INDEX * pageSize;
    }

    @Override
    public boolean hasNext() {
        while (!page.hasNext() && !ended) {
            readPage();
        }
        return page.hasNext();
    }

    @Override
    public Object next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        return page.next();
    }

    private void readPage() {
        @Nullable Object[] start = last;
        Clause select = Clause.all(List.of(mapping.isEntry(), start == null ? Clause.ALWAYS : after(start)))
                .within(
                        "SELECT " + Column.selectList(columns) + " FROM " + table.sql() + " WHERE ",
                        size == 0
                                ? ""
                                : " ORDER BY " + Column.sqlList(order)
                                        + table.dialect().firstRows(size));
        List<Object> keys = new ArrayList<>();
        rowsInPage = 0;
        try (Cursor<Object> rows = new Cursor<>(database, task, select, size, this::readKey)) {
            rows.forEachRemaining(keys::add);
        }
        ended = size == 0 || rowsInPage < size;
        if (!ended && Arrays.deepEquals(last, start)) {
            throw new DataRetrievalFailureException(task + ": none of " + size + " keys in a row can be read");
        }
        page = keys.iterator();
    }

    private @Nullable Object readKey(ResultSet row) throws SQLException {
        rowsInPage++;
        @Nullable Object[] stored;
        try {
            stored = mapping.key().readStored(row, 1);
        } catch (DataRetrievalFailureException e) {
            log.warn("{}: a row is left out, since no key can stand for it. {}", task, e.getMessage());
            return null;
        }
        last = stored;
        // A key that only the key's class cannot hold is an error of the settings.
        return mapping.key().toJava(stored);
    }

    /** MySQL uses an index only for the long form, and the others use it best for the short one. */
    private Clause after(@Nullable Object[] key) {
        List<Parameter> values = order.stream()
                .map(columns::indexOf)
                .map(i -> Parameter.of(mapping.key().bindings().get(i), Objects.requireNonNull(key[i])))
                .toList();
        if (order.size() > 1
                && Set.of(Dialect.POSTGRESQL, Dialect.SQLITE, Dialect.H2).contains(table.dialect())) {
            String row = String.join(", ", Collections.nCopies(order.size(), "?"));
            return new Clause("(" + Column.sqlList(order) + ") > (" + row + ")", values);
        }
        List<Clause> alternatives = new ArrayList<>();
        List<Clause> same = new ArrayList<>();
        for (int i = 0; i < order.size(); i++) {
            Clause greater = Clause.of(order.get(i).sql() + " > ?", values.get(i));
            alternatives.add(Clause.all(List.of(Clause.all(same), greater)));
            same.add(Clause.of(order.get(i).sql() + " = ?", values.get(i)));
        }
        return Clause.any(alternatives);
    }
}
