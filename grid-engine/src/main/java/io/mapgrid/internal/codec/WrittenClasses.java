package io.mapgrid.internal.codec;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.fory.context.RefWriter;
import org.apache.fory.memory.MemoryBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Notes the classes in a value that need a {@linkplain ClassFingerprints fingerprint}, as one Fory instance writes it.
 * Only the writer sees what {@code writeReplace} returns and what {@code writeObject} adds. Public, since the code that
 * Fory generates names this class.
 */
public final class WrittenClasses implements RefWriter {

    private final RefWriter references;

    /** How many objects of each class were written as themselves. */
    private final Map<Class<?>, Integer> counts = new LinkedHashMap<>();

    WrittenClasses(RefWriter references) {
        this.references = references;
    }

    /** Those written since the last call, in the order of their first objects. */
    List<Class<?>> drain() {
        if (counts.isEmpty()) {
            return List.of();
        }
        counts.values().removeIf(count -> count <= 0);
        List<Class<?>> classes = List.copyOf(counts.keySet());
        counts.clear();
        return classes;
    }

    @Override
    public boolean writeRefOrNull(MemoryBuffer buffer, @Nullable Object object) {
        boolean complete = references.writeRefOrNull(buffer, object);
        count(complete ? null : object, 1);
        return complete;
    }

    @Override
    public boolean writeRefValueFlag(MemoryBuffer buffer, Object object) {
        boolean first = references.writeRefValueFlag(buffer, object);
        count(first ? object : null, 1);
        return first;
    }

    @Override
    public boolean writeNullFlag(MemoryBuffer buffer, @Nullable Object object) {
        count(object, 1);
        return references.writeNullFlag(buffer, object);
    }

    @Override
    public void replaceRef(Object original, Object replacement) {
        references.replaceRef(original, replacement);
        count(original, -1);
    }

    @Override
    public void reset() {
        references.reset();
    }

    private void count(@Nullable Object object, int change) {
        if (object != null && ClassFingerprints.isNeededFor(object.getClass())) {
            counts.merge(object.getClass(), change, Integer::sum);
        }
    }
}
