package io.mapgrid.spring.actuate;

import io.mapgrid.internal.map.MemberFigures;
import java.time.Duration;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Lets all the meters of a scrape share one count of the member's shards. */
final class RecentFigures {

    static final Duration KEPT = Duration.ofMillis(500);

    private final Supplier<MemberFigures> count;
    private final LongSupplier nanoTime;
    private @Nullable MemberFigures figures;
    private long countedAt;

    RecentFigures(Supplier<MemberFigures> count, LongSupplier nanoTime) {
        this.count = count;
        this.nanoTime = nanoTime;
    }

    synchronized MemberFigures get() {
        if (figures == null || nanoTime.getAsLong() - countedAt > KEPT.toNanos()) {
            figures = count.get();
            countedAt = nanoTime.getAsLong();
        }
        return figures;
    }

    synchronized void expire() {
        figures = null;
    }
}
