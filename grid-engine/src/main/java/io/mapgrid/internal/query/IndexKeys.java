package io.mapgrid.internal.query;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What an index files entries under, and in which order: canonical values, and for a composite index lists of them. A
 * value of the user's own type is filed under its hash, so no {@code equals} or {@code compareTo} can corrupt an index.
 */
final class IndexKeys {

    /** A place between kinds. */
    private record Edge(int rank) {}

    private record Hashed(int hash) {}

    static final Object NULL = new Edge(-1);
    static final Object TOP = new Edge(Integer.MAX_VALUE);

    /** Each kind has a rank for its values, with one for an edge on either side. */
    private static final int RANKS_PER_KIND = 3;

    private IndexKeys() {}

    static Object of(@Nullable Object value) {
        if (value == null) {
            return NULL;
        }
        Kind kind = Kind.of(value);
        return kind == Kind.OTHER ? new Hashed(Arrays.deepHashCode(new Object[] {value})) : kind.canonical(value);
    }

    /** Whether the key stands for a value that cannot be told from it. */
    static boolean isHashed(Object key) {
        return key instanceof Hashed;
    }

    static Object below(Kind kind) {
        return new Edge(kind.ordinal() * RANKS_PER_KIND);
    }

    static Object above(Kind kind) {
        return new Edge(kind.ordinal() * RANKS_PER_KIND + 2);
    }

    /** The bit of a single key's kind; none for null. */
    static int kindBit(Object key) {
        return key instanceof Edge ? 0 : 1 << Kind.of(key).ordinal();
    }

    /** A list that is the start of another is less than it. */
    static int compareComposite(Object left, Object right) {
        List<?> a = (List<?>) left;
        List<?> b = (List<?>) right;
        for (int i = 0; i < a.size() && i < b.size(); i++) {
            int order = compare(a.get(i), b.get(i));
            if (order != 0) {
                return order;
            }
        }
        return Integer.compare(a.size(), b.size());
    }

    static int compare(Object left, Object right) {
        if (left instanceof Number a && right instanceof Number b) {
            return Numbers.compare(a, b);
        }
        if (left instanceof Hashed a && right instanceof Hashed b) {
            return Integer.compare(a.hash(), b.hash());
        }
        int order = Integer.compare(rank(left), rank(right));
        return order != 0 || left instanceof Edge ? order : Kind.of(left).compare(left, right);
    }

    private static int rank(Object key) {
        return key instanceof Edge edge ? edge.rank() : Kind.of(key).ordinal() * RANKS_PER_KIND + 1;
    }
}
