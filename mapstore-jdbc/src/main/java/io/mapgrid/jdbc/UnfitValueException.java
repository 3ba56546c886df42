package io.mapgrid.jdbc;

/** A key or value of the right class that its column cannot keep. */
final class UnfitValueException extends IllegalArgumentException {

    private static final long serialVersionUID = 1L;

    UnfitValueException(String message) {
        super(message);
    }

    UnfitValueException(String message, Throwable cause) {
        super(message, cause);
    }
}
