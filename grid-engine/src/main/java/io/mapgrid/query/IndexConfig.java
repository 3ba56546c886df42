package io.mapgrid.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.query.AttributePath;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An index on one attribute, or a composite index on several. Immutable. */
public final class IndexConfig {

    private final IndexType type;
    private final List<String> attributes;
    private final String name;

    /**
     * An index that is named after its type and attributes.
     *
     * @throws IllegalArgumentException if there is no attribute, one is not a path or is given twice, or
     *     a composite index has {@code [any]}
     */
    public IndexConfig(IndexType type, String... attributes) {
        this(Objects.requireNonNull(type, "type"), List.of(attributes), null);
    }

    private IndexConfig(IndexType type, List<String> attributes, @Nullable String name) {
        if (attributes.isEmpty() || attributes.stream().anyMatch(String::isBlank)) {
            throw new IllegalArgumentException("An index needs one or more attributes, none blank: " + attributes);
        }
        if (new HashSet<>(attributes).size() < attributes.size()) {
            throw new IllegalArgumentException("An index names an attribute twice: " + attributes);
        }
        for (String attribute : attributes) {
            if (pathOf(attribute).isMultiValued() && attributes.size() > 1) {
                throw new IllegalArgumentException(
                        "A composite index cannot have [any] in an attribute: " + attributes);
            }
        }
        this.type = type;
        this.attributes = attributes;
        this.name = name != null ? name : type.name().toLowerCase(Locale.ROOT) + "_" + String.join("_", attributes);
    }

    private static AttributePath pathOf(String attribute) {
        try {
            return AttributePath.parse(attribute);
        } catch (QueryException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }

    /**
     * The same index under another name.
     *
     * @throws IllegalArgumentException if the name is blank
     */
    public IndexConfig withName(String name) {
        if (name.isBlank()) {
            throw new IllegalArgumentException("An index's name must not be blank");
        }
        return new IndexConfig(type, attributes, name);
    }

    /** The index's name in statistics, such as {@code sorted_price}. */
    public String getName() {
        return name;
    }

    /** How the index arranges its entries. */
    public IndexType getType() {
        return type;
    }

    /** The attributes' paths, the most significant first. */
    public List<String> getAttributes() {
        return attributes;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof IndexConfig that
                && type == that.type
                && attributes.equals(that.attributes)
                && name.equals(that.name);
    }

    @Override
    public int hashCode() {
        return Objects.hash(type, attributes, name);
    }

    @Override
    public String toString() {
        return name + " (" + type + " on " + String.join(", ", attributes) + ")";
    }
}
