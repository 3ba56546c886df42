package io.mapgrid.query;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A JSON text whose members can be queried and indexed like the attributes of an object.
 *
 * <p>The text is stored as it is and not validated. In a text that is not JSON, every attribute is null.
 */
public final class JsonValue {

    private final String value;

    /** Wraps a JSON text. */
    public JsonValue(String value) {
        this.value = Objects.requireNonNull(value, "value");
    }

    /** The text as it was given. */
    public String getValue() {
        return value;
    }

    /** Compares the texts character by character, so spacing and the order of members count. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof JsonValue that && value.equals(that.value);
    }

    @Override
    public int hashCode() {
        return value.hashCode();
    }

    @Override
    public String toString() {
        return value;
    }
}
