package io.mapgrid.jdbc;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanInstantiationException;
import org.springframework.dao.DataRetrievalFailureException;

/**
 * The key or the value of an entry, laid out in columns.
 *
 * @param properties the name by which a query knows each column, or none if the object has no named properties
 */
record Part(Shape shape, List<Binding> bindings, List<String> properties) {

    List<Column> columns() {
        return bindings.stream().map(Binding::column).toList();
    }

    /** The binding of the column that holds just this attribute, or null if none does. */
    @Nullable
    Binding find(List<Object> steps) {
        int index = -1;
        if (steps.isEmpty() && shape instanceof Shape.Single) {
            index = 0;
        } else if (steps.size() == 1 && steps.get(0) instanceof String name) {
            index = properties.indexOf(name);
        } else if (steps.size() == 1 && steps.get(0) instanceof Integer position && shape instanceof Shape.Positional) {
            index = position;
        }
        return index >= 0 && index < bindings.size() ? bindings.get(index) : null;
    }

    /**
     * Reads the object from the columns that start at the index.
     *
     * @throws DataRetrievalFailureException if the fault is this row's alone
     */
    @Nullable
    Object read(ResultSet row, int first) throws SQLException {
        return toJava(readStored(row, first));
    }

    @Nullable
    Object[] readStored(ResultSet row, int first) throws SQLException {
        @Nullable Object[] stored = new Object[bindings.size()];
        for (int i = 0; i < stored.length; i++) {
            stored[i] = bindings.get(i).readStored(row, first + i);
        }
        return stored;
    }

    @Nullable
    Object toJava(@Nullable Object[] stored) {
        @Nullable Object[] parts = new Object[stored.length];
        for (int i = 0; i < parts.length; i++) {
            parts[i] = bindings.get(i).toJava(stored[i]);
        }
        try {
            return shape.join(parts);
        } catch (BeanInstantiationException e) {
            throw new DataRetrievalFailureException(
                    "Cannot make a " + shape.type().getName() + " of a row: " + e.getMostSpecificCause(), e);
        }
    }
}
