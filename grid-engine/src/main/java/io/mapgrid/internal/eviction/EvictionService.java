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
import io.mapgrid.internal.storage.LiveHeap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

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
    private volatile boolean readsCollections;
    private long tickAt;

    public EvictionService(
            Node node, MapDirectory directory, EntryTables tables, Lifecycle lifecycle, LimitsConfig limits) {
        this.node = node;
        this.tables = tables;
        PerMap<HeapAdmission> admissions =
                directory.attach(map -> map.hooks().add(new HeapAdmission(map, node, heapGuard())));
        this.heapGuard = new HeapGuard(node, admissions::all, limits);
        this.maps =
                directory.attach(map -> map.hooks().add(new MapEviction(map, this, admissions.of(map), node, tables)));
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
        for (MapEviction map : maps.all().toList()) {
            if (!readsCollections && map.limit().measuresFreeHeap()) {
                // Until then the estimate counts garbage, as long as the heap is nearly empty.
                LiveHeap.ofJvm().measureNow();
                readsCollections = true;
            }
            map.tick(now);
        }
        returnToCapAfterwards();
    }

    /** Unlimited until the first tick has measured it. */
    long freeHeap() {
        return readsCollections ? LiveHeap.ofJvm().free() : Long.MAX_VALUE;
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
