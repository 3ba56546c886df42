package io.mapgrid.spi;

import io.mapgrid.internal.query.AttributePath;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The path from an entry to one of its attributes, such as {@code address.city} or {@code __key[0]}. Immutable.
 *
 * <p>An attribute is <em>null</em> also where its path meets a null, an empty {@code Optional}, a missing member of a
 * {@code Map} or of JSON, or a position past the end.
 */
public final class Attribute {

    /** The step {@code [any]}, which stands for each element. A store is never asked about a path that has it. */
    public static final Object ANY = new AttributePath.Any();

    private final AttributePath path;

    private Attribute(AttributePath path) {
        this.path = path;
    }

    /**
     * Reads a path as {@link io.mapgrid.query.Predicates} describes it.
     *
     * @throws io.mapgrid.QueryException if the text is not a path
     */
    public static Attribute parse(String path) {
        return new Attribute(AttributePath.parse(path));
    }

    /** Whether the path starts at the entry's key. Otherwise it starts at the value. */
    public boolean isOnKey() {
        return path.isOnKey();
    }

    /**
     * The steps from the key or the value, and none for the key or the value itself. A {@code String} is the name of a
     * property or of a member of a {@code Map} or of JSON, an {@code Integer} is a position that counts from 0, and
     * {@link #ANY} is each element. Treat a step of any other class as leading to an attribute that you do not know.
     *
     * <p>A name is the caller's text. Use it to look up a column or a field, and never put it into a statement as it is.
     */
    public List<Object> steps() {
        return path.steps().stream()
                .map(step -> step.equals(ANY) ? ANY : plain(step))
                .toList();
    }

    private static Object plain(AttributePath.Step step) {
        if (step instanceof AttributePath.Name named) {
            return named.name();
        }
        return step instanceof AttributePath.Position position ? position.index() : step;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Attribute that && toString().equals(that.toString());
    }

    @Override
    public int hashCode() {
        return toString().hashCode();
    }

    /** The one spelling that all ways to write this path share. {@link #parse} reads it back. */
    @Override
    public String toString() {
        return path.toString();
    }
}
