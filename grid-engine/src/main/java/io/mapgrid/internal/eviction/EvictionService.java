package io.mapgrid.internal.eviction;

import io.mapgrid.Member;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Term;
import io.mapgrid.internal.shard.Feature;
import io.mapgrid.internal.shard.MapDirectory;
import io.mapgrid.internal.shard.PerMap;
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
public final class EvictionService implements Feature {

    private static final long TICK = 50;

    /** Forced eviction frees this part of the cap beyond what is needed, so that the next writes need not wait for it. */
    private static final int HEADROOM_DIVISOR = 200;

    private static final long MOST_HEADROOM = 256 * 1024;

    private final Node node;
    private final PerMap<MapEviction> maps;
    private final EntryTables tables;
    private final RuntimeLimits runtimeLimits;
    private final HeapGuard heapGuard;
    private final AtomicBoolean returningToCap = new AtomicBoolean();

    private volatile int dataMembers = 1;
    private volatile List<MapEviction> limitedByFreeHeap = List.of();
    private volatile @Nullable FreeHeap freeHeap;
    private long tickAt;

    public EvictionService(
            Node node, MapDirectory directory, EntryTables tables, Lifecycle lifecycle, LimitsConfig limits) {
        this.node = node;
        this.tables = tables;
        this.maps = directory.attach(map -> map.hooks().add(new MapEviction(map, this, node, tables)));
        this.heapGuard = new HeapGuard(node, maps::all, limits);
        this.runtimeLimits = new RuntimeLimits(node, maps, lifecycle);
        node.peers().listen(ClusterCount.TOPIC, (sender, notice) -> {
            In in = new In(notice);
            maps.of(in.readBytes()).clusterCount().heard(sender, in.readLong(), in.readLong());
        });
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
        heapGuard.tick();
        List<MapEviction> limited = new ArrayList<>();
        for (MapEviction map : maps.all().toList()) {
            map.tick(now);
            if (map.limit().measuresFreeHeap()) {
                limited.add(map);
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
        if (freeNativeMemory() < 0 && !nativeEvictors().isEmpty() && !returningToCap.get()) {
            node.afterwards(() -> node.workers().execute(returningToCap, () -> {
                free(0);
                node.flush();
            }));
        }
    }

    long freeNativeMemory() {
        return tables.nativeCap() - tables.nativeUsed();
    }

    private List<Evictor> nativeEvictors() {
        List<Evictor> evictors = new ArrayList<>();
        for (MapEviction map : maps.all().toList()) {
            Evictor evictor = map.nativeEvictor();
            if (evictor != null) {
                evictors.add(evictor);
            }
        }
        return evictors;
    }

    int dataMembers() {
        return dataMembers;
    }

    public RuntimeLimits runtimeLimits() {
        return runtimeLimits;
    }

    public HeapGuard heapGuard() {
        return heapGuard;
    }
}
