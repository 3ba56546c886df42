package io.mapgrid.internal.store;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A map's write-behind writer, made when first needed: any map may come to have pending writes, and few do. */
final class LazyWriter {

    private final Supplier<WriteBehind> factory;
    private volatile @Nullable WriteBehind writer;

    LazyWriter(Supplier<WriteBehind> factory) {
        this.factory = factory;
    }

    @Nullable
    WriteBehind ifMade() {
        return writer;
    }

    WriteBehind get() {
        WriteBehind known = writer;
        return known != null ? known : make();
    }

    private synchronized WriteBehind make() {
        WriteBehind known = writer;
        if (known == null) {
            known = factory.get();
            writer = known;
        }
        return known;
    }
}
