package io.mapgrid;

import org.jspecify.annotations.Nullable;

/** A result would hold more entries than {@code grid.limits.query-result-size} allows. Iterators have no such limit. */
public class QueryResultSizeExceededException extends GridException {

    private static final long serialVersionUID = 1L;

    public QueryResultSizeExceededException(String message) {
        super(message);
    }

    public QueryResultSizeExceededException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
