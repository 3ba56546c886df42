package io.mapgrid;

import org.jspecify.annotations.Nullable;

/**
 * A query is malformed, names an attribute that the entries do not have, passes a limit, or needs rows that the map's
 * store cannot search.
 */
public class QueryException extends GridException {

    private static final long serialVersionUID = 1L;

    public QueryException(String message) {
        super(message);
    }

    public QueryException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
