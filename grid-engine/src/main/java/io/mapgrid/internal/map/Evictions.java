package io.mapgrid.internal.map;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.storage.EntryTables;
import io.mapgrid.internal.storage.Evictor;
import io.mapgrid.internal.storage.FreeHeap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The member's part in keeping maps within their limits: what they share, which is its heap and its native memory. */
final class Evictions implements Feature {

    private static final long TICK = 50;

    /** Forced eviction frees this part of the cap beyond what is needed, so that the next writes need not wait for it. */
    private static final int HEADROOM_DIVISOR = 200;

    private static final long MOST_HEADROOM = 256 * 1024;

    private final GridMember member;
    private final EntryTables tables;
    private final MaxSizes maxSizes;
    private final AtomicBoolean returningToCap = new AtomicBoolean();

    private volatile int dataMembers = 1;
    private volatile List<MapEviction> limitedByFreeHeap = List.of();
    private volatile @Nullable FreeHeap freeHeap;
    private long tickAt;

    Evictions(GridMember member) {
        this.member = member;
        this.tables = member.tables();
        this.maxSizes = new MaxSizes(member);
        member.node().peers().listen(ClusterCount.TOPIC, (sender, notice) -> {
            In in = new In(notice);
            member.context(in.readBytes()).eviction().clusterCount().heard(sender, in.readLong(), in.readLong());
        });
    }

    MapEviction forMap(MapContext map) {
        return new MapEviction(map, this);
    }

    @Override
    public void termStarted(Term term) {
        dataMembers = (int)
                Math.max(1, term.members().stream().filter(Member::holdsData).count());
    }

    @Override
    public void tick(long now) {
        if (now < tickAt) {
            return;
        }
        tickAt = now + TICK;
        List<MapEviction> limited = new ArrayList<>();
        for (MapContext map : member.contexts()) {
            map.eviction().tick(now);
            if (map.eviction().limit().measuresFreeHeap()) {
                limited.add(map.eviction());
            }
        }
        limitedByFreeHeap = limited;
        if (!limited.isEmpty()) {
            measureHeap();
        }
        returnToCapAfterwards();
    }

    private void measureHeap() {
        FreeHeap gauge = freeHeap;
        if (gauge == null) {
            freeHeap = new FreeHeap(this::bytesLimitedByFreeHeap);
        } else {
            gauge.measure();
        }
    }

    private long bytesLimitedByFreeHeap() {
        long bytes = 0;
        for (MapEviction map : limitedByFreeHeap) {
            bytes += map.bytesHeld();
        }
        return bytes;
    }

    long freeHeap() {
        FreeHeap gauge = freeHeap;
        return gauge == null ? Long.MAX_VALUE : gauge.bytes();
    }

    /** Whether evicting all that may be evicted would leave this much native memory free. */
    boolean couldFree(long bytes) {
        return freeNativeMemory()
                        + nativeEvictors().stream()
                                .mapToLong(Evictor::ownedBytes)
                                .sum()
                >= bytes;
    }

    /** On a worker: evicts from the native maps that allow it, the largest first, and says whether that was enough. */
    boolean free(long bytes) {
        long wanted = bytes + Math.min(MOST_HEADROOM, tables.nativeCap() / HEADROOM_DIVISOR);
        BooleanSupplier needed = () -> freeNativeMemory() < wanted;
        List<Evictor> evictors = nativeEvictors();
        while (!evictors.isEmpty()) {
            Evictor largest = evictors.stream()
                    .max(Comparator.comparingLong(Evictor::ownedBytes))
                    .orElseThrow();
            if (!needed.getAsBoolean()) {
                return true;
            }
            if (!largest.force(needed) && needed.getAsBoolean()) {
                evictors.remove(largest);
            }
        }
        return freeNativeMemory() >= bytes;
    }

    /** Backups and loaded entries are taken past the cap; this makes up for them. Safe under a partition's monitor. */
    void returnToCapAfterwards() {
        if (freeNativeMemory() < 0 && !nativeEvictors().isEmpty() && returningToCap.compareAndSet(false, true)) {
            member.node()
                    .afterwards(() -> member.node().workers().execute(() -> {
                        try {
                            free(0);
                        } finally {
                            returningToCap.set(false);
                        }
                        member.node().flush();
                    }));
        }
    }

    long freeNativeMemory() {
        return tables.nativeCap() - tables.nativeUsed();
    }

    private List<Evictor> nativeEvictors() {
        List<Evictor> evictors = new ArrayList<>();
        for (MapContext map : member.contexts()) {
            Evictor evictor = map.eviction().nativeEvictor();
            if (evictor != null) {
                evictors.add(evictor);
            }
        }
        return evictors;
    }

    int dataMembers() {
        return dataMembers;
    }

    MaxSizes maxSizes() {
        return maxSizes;
    }
}
